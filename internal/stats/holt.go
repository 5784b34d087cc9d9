package stats

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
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
func Holt(x []float64) (HoltFit, error) {
	const alpha0, beta0 = 0.3, 0.1
	switch len(x) {
	case 0:
		return HoltFit{}, errors.New("no values to smooth")
	case 1, 2:
		return HoltFit{Alpha: alpha0, Beta: beta0, Level: x[len(x)-1]}, nil
	}
	best, unconverged := holtAt(x, alpha0, beta0), false
	for _, start := range holtBasins(x) {
		fit, err := holtDescend(x, start, holtIterations)
		if err != nil {
			return HoltFit{}, fmt.Errorf("fitting Holt-Winters: %w", err)
		}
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

// holtBasins returns the lowest grid points among those that no neighbour undercuts.
func holtBasins(x []float64) []holtStart {
	var (
		at  [holtSteps + 1]float64
		sse [holtSteps + 1][holtSteps + 1]float64
	)
	for i := range at {
		at[i] = sin2(float64(i) * holtStep)
	}
	for i, alpha := range at {
		for j, beta := range at {
			sse[i][j] = holtAt(x, alpha, beta).SSE
		}
	}
	var starts []holtStart
	for i := range sse {
		for j, here := range sse[i] {
			lowest := true
			for k := max(i-1, 0); k <= min(i+1, holtSteps); k++ {
				lowest = lowest && here <= slices.Min(sse[k][max(j-1, 0):min(j+1, holtSteps)+1])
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

// holtDescend follows one basin down to its floor.
func holtDescend(x []float64, from holtStart, iterations int) (HoltFit, error) {
	at := func(angles []float64) HoltFit { return holtAt(x, sin2(angles[0]), sin2(angles[1])) }
	result, err := optimize.Minimize(
		optimize.Problem{Func: func(angles []float64) float64 { return at(angles).SSE }},
		[]float64{from.u, from.v},
		&optimize.Settings{
			Converger:       &optimize.FunctionConverge{Relative: 1e-15, Iterations: 25},
			MajorIterations: iterations,
		},
		&optimize.NelderMead{SimplexSize: holtStep / 2},
	)
	if err != nil {
		return HoltFit{}, err
	}
	fit := at(result.X)
	fit.Unconverged = result.Status != optimize.FunctionConvergence
	return fit, nil
}
