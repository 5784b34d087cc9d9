package trend

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// prior is the normal distribution of the unknowns. A step is the sum of white noise and of a slope that fades.
type prior struct {
	noise, slope float64   // their deviations
	persistence  float64   // the slope's correlation from one step to the next
	others       []float64 // the deviation of each unknown that is no step
}

// precision writes the upper triangle of the inverse of the prior's covariance into a matrix, and returns the logarithm of its determinant.
//
// The slopes' correlations have a tridiagonal inverse Q. With M = noise² Q + slope² I, the steps' precision is Q M⁻¹, which
// is also (I - slope² M⁻¹) / noise². So it takes no longer to work out than to write down.
func (p prior) precision(l *layout, matrix []float64) (logDeterminant float64) {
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
	clear(matrix)
	logDeterminant = -float64(n-1) * math.Log(1-rho*rho)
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
	return logDeterminant
}

// posterior is the distribution of the unknowns, given some pairs.
type posterior struct {
	factor blas64.Triangular // U, where U′U is the precision
	mean   []float64
	// evidence is the logarithm of the pairs' marginal likelihood, but for a term that no prior changes.
	evidence float64
}

var errUnsolvable = errors.New("the pairs cannot be solved: look for absurd prices")

// solve returns the posterior under a prior. It keeps its factor in a matrix that it is given, since a search solves many times.
func (e *equations) solve(before prior, sum []float64) (posterior, error) {
	size, logDeterminant := e.size(), before.precision(e.layout, sum)
	floats.Add(sum, e.normal)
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

// addSquaredErrors adds a multiple of each level's mean squared distance from the path of some other unknowns. It takes the
// layout's contrasts.
func (p posterior) addSquaredErrors(squares []float64, times float64, unknowns, contrasts []float64) {
	periods := len(squares)
	rows, apart := slices.Clone(contrasts), make([]float64, periods)
	for k, v := range unknowns {
		floats.AddScaled(apart, p.mean[k]-v, rows[k*periods:][:periods])
	}
	blas64.Trsm(blas.Left, blas.Trans, 1, p.factor, blas64.General{Rows: p.factor.N, Cols: periods, Stride: periods, Data: rows})
	for row := range slices.Chunk(append(rows, apart...), periods) {
		for t, v := range row {
			squares[t] += times * v * v
		}
	}
}

// variances returns that of each level about the path of some unknowns, where the prior may be any of several.
func (e *equations) variances(priors []likely, unknowns, contrasts []float64) ([]float64, error) {
	variances, matrix := make([]float64, e.periods), e.newMatrix()
	for _, one := range priors {
		p, err := e.solve(one.prior, matrix)
		if err != nil {
			return nil, err
		}
		p.addSquaredErrors(variances, one.share, unknowns, contrasts)
	}
	return variances, nil
}
