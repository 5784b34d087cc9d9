package trend

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lintel/internal/parallel"
)

// districtPrior has the deviations of the monthly steps of any district's departure from the market.
type districtPrior struct {
	Noise float64 `json:"noise"`
	Slope float64 `json:"slope"`
}

func districtPriorAt(at []float64) districtPrior {
	return districtPrior{Noise: 0.003 * math.Exp(at[0]), Slope: 0.0005 * math.Exp(at[1])}
}

// A departure is slow, so it has a knot only every three months. That takes a twenty-seventh of the work.
const knotMonths = 3

func (d districtPrior) forKnots() prior {
	const persistence = 0.99
	return prior{noise: d.Noise * math.Sqrt(knotMonths), slope: d.Slope * knotMonths, persistence: math.Pow(persistence, knotMonths)}
}

// districtsFit is the model of the districts' departures.
type districtsFit struct {
	Prior     districtPrior `json:"prior"`
	Noise     noise         `json:"errors"`
	Converged bool          `json:"converged"`

	layout *layout
	// These are by district, and then by period. A district without a pair has none.
	departures, variances [][]float64
}

// fitDistricts fits each district's departure to what the market leaves of its pairs. Runs has each one's pairs, end to end in
// all; the first are those of no district. Its variances are those about the mean of the periods from one to another.
func fitDistricts(market *marketFit, all []pair, runs [][]pair, l *layout, from, to int) (*districtsFit, error) {
	const rounds = 3
	f := &districtsFit{Noise: market.Noise, layout: l, departures: make([][]float64, len(runs)), variances: make([][]float64, len(runs))}
	starts, left := make([]int, len(runs)), slices.Clone(market.residuals) // of what the departures leave
	var fitted []int
	for d := 1; d < len(runs); d++ {
		if starts[d] = starts[d-1] + len(runs[d-1]); len(runs[d]) > 0 {
			fitted = append(fitted, d)
		}
	}
	equationsOf := func(d int) *equations {
		return l.equations(runs[d], func(i int) (float64, float64) {
			return f.Noise.Information * f.Noise.weight(&runs[d][i], left[starts[d]+i]), market.residuals[starts[d]+i]
		})
	}
	at, contrasts, failures := make([]float64, 2), l.contrasts(from, to), make([]error, len(runs))
	for round := range rounds {
		if round > 0 {
			f.Noise = f.Noise.refitted(all, left)
		}
		if round != 1 {
			at, f.Converged = f.search(at, 1/float64(1+round), fitted, equationsOf)
		}
		f.Prior = districtPriorAt(at)
		precision, logDeterminant := f.Prior.forKnots().precision(l)
		parallel.Each(len(fitted), func(_, n int) {
			d := fitted[n]
			p, err := equationsOf(d).solve(precision, logDeterminant)
			if failures[d] = err; err != nil {
				return
			}
			if f.departures[d] = l.levels(p.mean); round == rounds-1 {
				f.variances[d] = p.variances(contrasts)
			}
			for i, pair := range runs[d] {
				left[starts[d]+i] = market.residuals[starts[d]+i] - (f.departures[d][pair.to] - f.departures[d][pair.from])
			}
		})
		if err := cmp.Or(failures...); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// search looks for the prior that suits the districts best. Of many, an even choice is enough.
func (f *districtsFit) search(from []float64, step float64, districts []int, equationsOf func(int) *equations) ([]float64, bool) {
	const enough = 150
	chosen := make([]*equations, min(len(districts), enough))
	parallel.Each(len(chosen), func(_, n int) { chosen[n] = equationsOf(districts[n*len(districts)/len(chosen)]) })
	evidence := make([]float64, len(chosen))
	return search(from, step, func(at []float64) float64 {
		precision, logDeterminant := districtPriorAt(at).forKnots().precision(f.layout)
		parallel.Each(len(chosen), func(_, n int) {
			p, _ := chosen[n].solve(precision, logDeterminant) // One that fails has no evidence.
			evidence[n] = p.evidence
		})
		return floats.Sum(evidence)
	})
}
