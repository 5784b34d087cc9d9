package trend

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/optimize"
)

// prior is the normal distribution of the unknowns. A step is the sum of white noise and of a slope that fades.
type prior struct {
	noise, slope float64   // their deviations
	persistence  float64   // the slope's correlation from one step to the next
	others       []float64 // the deviation of each unknown that is no step
}

// precision returns the upper triangle of the inverse of the prior's covariance, and the logarithm of its determinant.
//
// The slopes' correlations have a tridiagonal inverse Q. With M = noise² Q + slope² I, the steps' precision is Q M⁻¹, which
// is also (I - slope² M⁻¹) / noise². So it takes no longer to work out than to write down.
func (p prior) precision(l *layout) (matrix []float64, logDeterminant float64) {
	n, size := l.steps, l.size()
	noise, slope, rho := p.noise*p.noise, p.slope*p.slope, p.persistence
	q, beside := slices.Repeat([]float64{(1 + rho*rho) / (1 - rho*rho)}, n), -rho/(1-rho*rho)
	if q[0], q[n-1] = 1/(1-rho*rho), 1/(1-rho*rho); n == 1 {
		q[0] = 1
	}
	// These are what M's pivots lose when it is eliminated from the top, and from the bottom.
	down, up, off := make([]float64, n), make([]float64, n), noise*beside
	diagonal := func(i int) float64 { return noise*q[i] + slope }
	for i := 1; i < n; i++ {
		down[i], up[n-1-i] = off*off/(diagonal(i-1)-down[i-1]), off*off/(diagonal(n-i)-up[n-i])
	}
	decay := make([]float64, n)
	for j := range decay {
		decay[j] = -off / (diagonal(j) - up[j])
	}
	matrix, logDeterminant = make([]float64, size*size), -float64(n-1)*math.Log(1-rho*rho)
	for i := range n {
		logDeterminant -= math.Log(diagonal(i) - down[i])
		inverse := 1 / (diagonal(i) - down[i] - up[i])
		matrix[i*size+i] = (q[i] - (down[i]+up[i])/noise) * inverse
		for j, entry := i+1, inverse; j < n && entry > 1e-20*inverse; j++ {
			entry *= decay[j]
			matrix[i*size+j] = -slope / noise * entry
		}
	}
	for k, deviation := range p.others {
		matrix[(n+k)*size+n+k], logDeterminant = 1/(deviation*deviation), logDeterminant-2*math.Log(deviation)
	}
	return matrix, logDeterminant
}

// posterior is the distribution of the unknowns, given some pairs.
type posterior struct {
	factor blas64.Triangular // U, where U′U is the precision
	mean   []float64
	// evidence is the logarithm of the pairs' marginal likelihood, but for a term that no prior changes.
	evidence float64
}

var errUnsolvable = errors.New("the pairs cannot be solved: look for absurd prices")

// solve takes a prior's precision and the logarithm of its determinant.
func (e *equations) solve(precision []float64, logDeterminant float64) (posterior, error) {
	size := e.size()
	sum := floats.AddTo(make([]float64, size*size), e.normal, precision)
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: size, Data: sum})
	if !ok {
		return posterior{evidence: math.Inf(-1)}, errUnsolvable
	}
	p := posterior{factor: factor, mean: slices.Clone(e.right)}
	mean := blas64.Vector{N: size, Inc: 1, Data: p.mean}
	blas64.Trsv(blas.Trans, factor, mean)
	p.evidence = (floats.Dot(p.mean, p.mean) + logDeterminant) / 2
	blas64.Trsv(blas.NoTrans, factor, mean)
	for i := range size {
		p.evidence -= math.Log(sum[i*size+i])
	}
	return p, nil
}

// variances returns that of each period's level, given the layout's contrasts.
func (p posterior) variances(contrasts []float64) []float64 {
	periods := len(contrasts) / p.factor.N
	rows, variances := slices.Clone(contrasts), make([]float64, periods)
	blas64.Trsm(blas.Left, blas.Trans, 1, p.factor, blas64.General{Rows: p.factor.N, Cols: periods, Stride: periods, Data: rows})
	for row := range slices.Chunk(rows, periods) {
		for t, v := range row {
			variances[t] += v * v
		}
	}
	return variances
}

// search looks for the point at which the evidence is greatest, in steps of a given size at first. Each coordinate is the
// logarithm of a parameter over its usual value. A faint pull towards 0 keeps it from wandering where the pairs say nothing.
func search(from []float64, step float64, evidence func(at []float64) float64) (best []float64, converged bool) {
	const spread, bound, tolerance = 2.0, 7.0, 0.02
	problem := optimize.Problem{Func: func(at []float64) float64 {
		if floats.Norm(at, math.Inf(1)) > bound {
			return math.MaxFloat64
		}
		return min(floats.Dot(at, at)/(2*spread*spread)-evidence(at), math.MaxFloat64)
	}}
	settings := &optimize.Settings{FuncEvaluations: 150 * len(from), Converger: &optimize.FunctionConverge{Absolute: tolerance, Iterations: 3 * len(from)}}
	result, err := optimize.Minimize(problem, from, settings, &optimize.NelderMead{SimplexSize: step})
	if err != nil || result.F == math.MaxFloat64 {
		return from, false
	}
	return result.X, result.Status != optimize.FunctionEvaluationLimit
}
