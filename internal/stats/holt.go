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
	const alpha0, beta0 = 0.3, 0.1
	switch len(x) {
	case 0:
		return HoltFit{}, errors.New("no values to smooth")
	case 1, 2:
		return HoltFit{Alpha: alpha0, Beta: beta0, Level: x[len(x)-1]}, nil
	}
	best, unconverged := holtAt(x, alpha0, beta0), false
	if math.IsNaN(best.SSE) || math.IsInf(best.SSE, 0) {
		return HoltFit{}, errors.New("fitting Holt-Winters: the values are too large, or no numbers")
	}
	s.advance(x)
	for _, fit := range holtDescend(x, s.basins(), holtIterations) {
		if unconverged = unconverged || fit.Unconverged; fit.SSE < best.SSE*(1-1e-12) {
			best = fit
		}
	}
	best.Unconverged = unconverged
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

// holtDescend follows each basin down to its floor.
func holtDescend(x []float64, starts []holtStart, iterations int) (fits []HoltFit) {
	var from []vertex
	for _, start := range starts {
		from = append(from, vertex{u: start.u, v: start.v})
	}
	for _, s := range descend(from, holtStep/2, iterations, func(points []*vertex) { holtErrors(x, points) }) {
		fit := holtAt(x, sin2(s.best().u), sin2(s.best().v))
		fit.Unconverged = !s.converged()
		fits = append(fits, fit)
	}
	return fits
}

// holtErrors gives each point the SSE of holtAt. Each step there waits for the one before, so three at once take hardly longer.
func holtErrors(x []float64, points []*vertex) {
	for ; len(points) > 0; points = points[min(len(points), 3):] {
		p, q, r := points[0], points[min(len(points)-1, 1)], points[min(len(points)-1, 2)]
		alpha := []float64{sin2(p.u), sin2(q.u), sin2(r.u)}
		gain := []float64{alpha[0] * sin2(p.v), alpha[1] * sin2(q.v), alpha[2] * sin2(r.v)}
		lp, lq, lr, bp, bq, br := x[1], x[1], x[1], x[1]-x[0], x[1]-x[0], x[1]-x[0]
		var sp, sq, sr float64
		for _, v := range x[2:] {
			e := v - (lp + bp)
			sp, lp, bp = sp+e*e, lp+(bp+alpha[0]*e), bp+gain[0]*e
			e = v - (lq + bq)
			sq, lq, bq = sq+e*e, lq+(bq+alpha[1]*e), bq+gain[1]*e
			e = v - (lr + br)
			sr, lr, br = sr+e*e, lr+(br+alpha[2]*e), br+gain[2]*e
		}
		p.value, q.value, r.value = sp, sq, sr
	}
}
