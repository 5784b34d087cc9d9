package stats

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// HoltFit is Holt's linear smoothing of a series at given parameters.
type HoltFit struct {
	Alpha, Beta float64
	Level       float64 // after the last value
	SSE         float64 // the sum of squared one-step errors
	// Unconverged says that a search reached its limit of iterations, so a slightly better fit may exist.
	Unconverged bool
}

// Holt smooths x by Holt-Winters without seasons, the model of R's HoltWinters(x, gamma=FALSE).
// From level l = x[1] and trend b = x[1]-x[0], each later value makes the step
//
//	e = x[t] - (l + b),  l ← l + b + αe,  b ← b + αβe
//
// and α and β are those in [0, 1] with the least Σe². The surface can have several basins, so each
// one that a grid shows is searched. Where the data cannot tell parameters apart, as with three
// values, α is 0.3 and β is 0.1, the point at which R's search starts. With one or two values the
// level is the last of them. The values must be finite.
func Holt(x []float64) (HoltFit, error) { return new(Smoother).Fit(x) }

// Smoother is [Holt] for a series that is fitted again each time that it has grown. It goes on with its grid from where that stood.
type Smoother struct {
	seen []float64
	grid [holtSteps + 1][holtSteps + 1]struct{ level, trend, sse float64 }
}

// Fit is [Holt].
func (s *Smoother) Fit(x []float64) (HoltFit, error) {
	fits, err := FitEach([]*Smoother{s}, [][]float64{x})
	if err != nil {
		return HoltFit{}, err
	}
	return fits[0], nil
}

// FitEach is [Smoother.Fit] for some series of one length, each with its smoother. Together they take less time.
func FitEach(smoothers []*Smoother, series [][]float64) ([]HoltFit, error) {
	const alpha0, beta0 = 0.3, 0.1
	best, starts := make([]HoltFit, len(series)), make([][]holtStart, len(series))
	for i, x := range series {
		switch len(x) {
		case 0:
			return nil, errors.New("no values to smooth")
		case 1, 2:
			best[i] = HoltFit{Alpha: alpha0, Beta: beta0, Level: x[len(x)-1]}
			continue
		}
		if best[i] = holtAt(x, alpha0, beta0); math.IsNaN(best[i].SSE) || math.IsInf(best[i].SSE, 0) {
			return nil, errors.New("fitting Holt-Winters: the values are too large, or no numbers")
		}
		smoothers[i].advance(x)
		starts[i] = smoothers[i].basins()
	}
	for i, fits := range holtDescend(series, starts, holtIterations) {
		unconverged := false
		for _, fit := range fits {
			if unconverged = unconverged || fit.Unconverged; fit.SSE < best[i].SSE*(1-1e-12) {
				best[i] = fit
			}
		}
		best[i].Unconverged = unconverged
	}
	return best, nil
}

func holtAt(x []float64, alpha, beta float64) HoltFit {
	l, b, sse, gain := x[1], x[1]-x[0], 0.0, alpha*beta
	for _, v := range x[2:] {
		e := v - (l + b)
		sse += e * e
		l += b + alpha*e
		b += gain * e
	}
	return HoltFit{Alpha: alpha, Beta: beta, Level: l, SSE: sse}
}

// The search runs over angles, with α = sin²u and β = sin²v. That removes the bounds, and an even
// grid of angles is finest near 0 and 1, where the surface changes fastest.
const (
	holtSteps      = 40
	holtStep       = math.Pi / 2 / holtSteps
	holtStarts     = 8
	holtIterations = 2000
)

func sin2(u float64) float64 {
	s := math.Sin(u)
	return s * s
}

type holtStart struct{ u, v, sse float64 }

// advance is holtAt for every point of the grid.
func (s *Smoother) advance(x []float64) {
	var at [holtSteps + 1]float64
	for i := range at {
		at[i] = sin2(float64(i) * holtStep)
	}
	anew := len(s.seen) == 0 || len(s.seen) > len(x) || !slices.Equal(s.seen, x[:len(s.seen)])
	if anew {
		s.seen = x[:2]
	}
	for i, alpha := range at {
		row := &s.grid[i]
		for j := 0; anew && j < len(row); j++ {
			row[j].level, row[j].trend, row[j].sse = x[1], x[1]-x[0], 0
		}
		for _, v := range x[len(s.seen):] {
			for j := range row {
				p := &row[j]
				e := v - (p.level + p.trend)
				p.sse += e * e
				p.level += p.trend + alpha*e
				p.trend += alpha * at[j] * e
			}
		}
	}
	s.seen = slices.Clone(x)
}

// basins returns the lowest grid points among those that no neighbour undercuts.
func (s *Smoother) basins() []holtStart {
	var sse [holtSteps + 1][holtSteps + 1]float64
	for i := range sse {
		for j := range sse[i] {
			sse[i][j] = s.grid[i][j].sse
		}
	}
	var starts []holtStart
	for i := range sse {
		for j, here := range sse[i] {
			lowest := true
			for k := max(i-1, 0); lowest && k <= min(i+1, holtSteps); k++ {
				lowest = here <= slices.Min(sse[k][max(j-1, 0):min(j+1, holtSteps)+1])
			}
			// At α = 0 every β gives the same fit, so that edge is one basin; β = 1 stands for it.
			if lowest && (i > 0 || j == holtSteps) {
				starts = append(starts, holtStart{float64(i) * holtStep, float64(j) * holtStep, here})
			}
		}
	}
	// The edge can undercut all its neighbours and yet fail the test at β = 1.
	starts = append(starts, holtStart{0, 0, sse[0][0]})
	slices.SortStableFunc(starts, func(a, b holtStart) int { return cmp.Compare(a.sse, b.sse) })
	return starts[:min(len(starts), holtStarts)]
}

// holtDescend follows each basin of each series down to its floor.
func holtDescend(series [][]float64, starts [][]holtStart, iterations int) [][]HoltFit {
	var from []vertex
	for i := range starts {
		for _, start := range starts[i] {
			from = append(from, vertex{u: start.u, v: start.v, of: i})
		}
	}
	fits := make([][]HoltFit, len(series))
	for _, s := range descend(from, holtStep/2, iterations, func(points []*vertex) { holtErrors(series, points) }) {
		p := s.best()
		fit := holtAt(series[p.of], sin2(p.u), sin2(p.v))
		fit.Unconverged = !s.converged()
		fits[p.of] = append(fits[p.of], fit)
	}
	return fits
}

// holtErrors gives each point the SSE of holtAt. Each step there waits for the one before, so four at once take hardly longer.
func holtErrors(series [][]float64, points []*vertex) {
	for chunk := range slices.Chunk(points, lanes) {
		var x [lanes][]float64
		var alpha, gain [lanes]float64
		for i := range x {
			x[i] = series[chunk[0].of]
		}
		for i, p := range chunk {
			x[i], alpha[i] = series[p.of], sin2(p.u)
			gain[i] = alpha[i] * sin2(p.v)
		}
		sse := holtLanes(&x, &alpha, &gain)
		for i, p := range chunk {
			p.value = sse[i]
		}
	}
}

const lanes = 4

func holtLanes(x *[lanes][]float64, alpha, gain *[lanes]float64) [lanes]float64 {
	n := len(x[0])
	x0, x1, x2, x3 := x[0], x[1][:n], x[2][:n], x[3][:n]
	l0, l1, l2, l3 := x0[1], x1[1], x2[1], x3[1]
	b0, b1, b2, b3 := l0-x0[0], l1-x1[0], l2-x2[0], l3-x3[0]
	var s0, s1, s2, s3 float64
	for t := 2; t < n; t++ {
		e := x0[t] - (l0 + b0)
		s0, l0, b0 = s0+e*e, l0+(b0+alpha[0]*e), b0+gain[0]*e
		e = x1[t] - (l1 + b1)
		s1, l1, b1 = s1+e*e, l1+(b1+alpha[1]*e), b1+gain[1]*e
		e = x2[t] - (l2 + b2)
		s2, l2, b2 = s2+e*e, l2+(b2+alpha[2]*e), b2+gain[2]*e
		e = x3[t] - (l3 + b3)
		s3, l3, b3 = s3+e*e, l3+(b3+alpha[3]*e), b3+gain[3]*e
	}
	return [lanes]float64{s0, s1, s2, s3}
}
