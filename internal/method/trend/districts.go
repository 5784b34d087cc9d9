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
	var round int
	for d := 1; d < len(runs); d++ {
		if starts[d] = starts[d-1] + len(runs[d-1]); len(runs[d]) > 0 {
			fitted = append(fitted, d)
		}
	}
	equationsOf := func(d int) *equations {
		return l.equations(runs[d], func(i int) (float64, float64) {
			e := left[starts[d]+i]
			weight, counted := f.Noise.observe(&runs[d][i], e, round == 0)
			return weight, market.residuals[starts[d]+i] - e + counted
		})
	}
	at, contrasts, failures := make([]float64, 2), l.contrasts(from, to), make([]error, len(runs))
	for round = range rounds {
		if round > 0 {
			f.Noise = f.Noise.refitted(all, left)
		}
		var s search
		if round > 0 {
			s = f.search(fitted, equationsOf)
			at, f.Converged = s.best(at, 1/float64(round*round))
		}
		f.Prior = districtPriorAt(at)
		priors := []likely{{f.Prior.forKnots(), 1}}
		if round == rounds-1 && len(fitted) < mostSearched { // More leave little doubt of it.
			priors = s.around(at)
		}
		parallel.Each(len(fitted), func(_, n int) {
			d := fitted[n]
			e := equationsOf(d)
			p, err := e.solve(f.Prior.forKnots(), l.newMatrix())
			if failures[d] = err; err != nil {
				return
			}
			if f.departures[d] = l.levels(p.mean); round == rounds-1 {
				f.variances[d], failures[d] = e.variances(priors, p.mean, contrasts)
			}
			for i, pair := range runs[d] {
				left[starts[d]+i] = market.residuals[starts[d]+i] - (f.departures[d][pair.to] - f.departures[d][pair.from])
			}
		})
		if err := cmp.Or(failures...); err != nil {
			return nil, err
		}
	}
	for _, d := range fitted {
		f.addWandering(f.variances[d], from, to)
	}
	return f, nil
}

// addWandering adds the variance of a departure's noise between its knots, which a straight line misses.
func (f *districtsFit) addWandering(variances []float64, from, to int) {
	// It is that of a Brownian bridge, averaged over the places between two knots.
	stride := float64(f.layout.stride)
	each := f.Prior.Noise * f.Prior.Noise * knotMonths * (stride*stride - 1) / (6 * stride * stride)
	for t := range variances {
		if from < to || t != from {
			variances[t] += each + each/float64(to-from+1)
		}
	}
}

// mostSearched is the number of districts that are enough to choose the prior by.
const mostSearched = 150

// search is that for the prior which suits some districts best, or an even choice of them.
func (f *districtsFit) search(districts []int, equationsOf func(int) *equations) search {
	chosen := make([]*equations, min(len(districts), mostSearched))
	parallel.Each(len(chosen), func(_, n int) { chosen[n] = equationsOf(districts[n*len(districts)/len(chosen)]) })
	evidence, matrices := make([]float64, len(chosen)), make([][]float64, parallel.Workers())
	for worker := range matrices {
		matrices[worker] = f.layout.newMatrix()
	}
	return search{
		priorAt: func(at []float64) prior { return districtPriorAt(at).forKnots() },
		evidence: func(before prior) float64 {
			parallel.Each(len(chosen), func(worker, n int) {
				p, _ := chosen[n].solve(before, matrices[worker]) // One that fails has no evidence.
				evidence[n] = p.evidence
			})
			return floats.Sum(evidence)
		},
	}
}
