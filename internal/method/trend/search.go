package trend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// search chooses a prior by its evidence. Each coordinate of a point is the logarithm of a parameter over its usual value.
type search struct {
	priorAt  func(at []float64) prior
	evidence func(prior) float64
}

// pull is the deviation of a faint pull towards 0, which keeps a coordinate from wandering where the pairs say nothing.
const pull = 1.0

// cost is what the search makes least.
func (s search) cost(at []float64) float64 {
	const bound = 7
	if floats.Norm(at, math.Inf(1)) > bound {
		return math.MaxFloat64
	}
	return min(floats.Dot(at, at)/(2*pull*pull)-s.evidence(s.priorAt(at)), math.MaxFloat64)
}

// best returns the best point. It starts from another, in steps of a given size.
func (s search) best(from []float64, step float64) (at []float64, converged bool) {
	const tolerance = 0.02
	settings := &optimize.Settings{FuncEvaluations: 150 * len(from), Converger: &optimize.FunctionConverge{Absolute: tolerance, Iterations: 3 * len(from)}}
	result, err := optimize.Minimize(optimize.Problem{Func: s.cost}, from, settings, &optimize.NelderMead{SimplexSize: step})
	if err != nil || result.F == math.MaxFloat64 {
		return from, false
	}
	return result.X, result.Status != optimize.FunctionEvaluationLimit
}

// likely is a prior, with its share of the belief.
type likely struct {
	prior
	share float64
}

// around returns priors on each side of the best point, as far out as the pairs leave it in doubt. A band that took the best one
// for certain would be too narrow. These are the points of the unscented transform, reweighed by their real evidence.
func (s search) around(best []float64) (priors []likely) {
	const probe = 0.5
	least, total := s.cost(best), 0.0
	moved := func(k int, by float64) []float64 {
		at := slices.Clone(best)
		at[k] += by
		return at
	}
	for k := range best {
		curvature := (s.cost(moved(k, probe)) + s.cost(moved(k, -probe)) - 2*least) / (probe * probe)
		reach := math.Sqrt(float64(len(best)) / max(curvature, 1/(pull*pull)))
		for _, at := range [][]float64{moved(k, reach), moved(k, -reach)} {
			if share := math.Exp(least - s.cost(at)); share > 0 {
				priors, total = append(priors, likely{s.priorAt(at), share}), total+share
			}
		}
	}
	for i := range priors {
		priors[i].share /= total
	}
	if len(priors) == 0 {
		return []likely{{s.priorAt(best), 1}}
	}
	return priors
}
