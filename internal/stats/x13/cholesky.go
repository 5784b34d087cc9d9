package x13

import "math"

// cholesky is the lower triangular L of a symmetric matrix LL', by rows. The matrices here are so small
// and so many that a general library's checks would cost more than the arithmetic.
type cholesky [][]float64

// newCholesky returns the space for a matrix of order n, whose lower triangle the caller fills.
func newCholesky(n int) cholesky {
	l, cells := make(cholesky, n), make([]float64, n*(n+1)/2)
	for i := range l {
		l[i], cells = cells[:i+1], cells[i+1:]
	}
	return l
}

// factor replaces the matrix by L, and reports whether it was positive definite.
func (l cholesky) factor() bool {
	for i, row := range l {
		l[:i].forward(row[:i])
		row[i] -= dot(row[:i], row[:i])
		if !(row[i] > 0) {
			return false
		}
		row[i] = math.Sqrt(row[i])
	}
	return true
}

// forward replaces b by L⁻¹b.
func (l cholesky) forward(b []float64) {
	for i, row := range l {
		b[i] = (b[i] - dot(row[:i], b)) / row[i]
	}
}

// solve replaces b by (LL')⁻¹b.
func (l cholesky) solve(b []float64) {
	l.forward(b)
	for i := len(l) - 1; i >= 0; i-- {
		b[i] /= l[i][i]
		for j, v := range l[i][:i] {
			b[j] -= v * b[i]
		}
	}
}

// dot returns the inner product of a and the start of b.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
