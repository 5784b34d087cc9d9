package x13

import "math"

// lags is the order of the airline model's moving average, and the number of months that differencing costs.
const lags = year + 1

// difference returns w = (1-B)(1-B¹²)y, with zeros where it is not defined.
func difference(y []float64) []float64 {
	w := make([]float64, len(y))
	for t := lags; t < len(y); t++ {
		w[t] = (y[t] - y[t-1]) - (y[t-year] - y[t-lags])
	}
	return w
}

// airline is the exact likelihood of w = (1-θB)(1-ΘB¹²)a for one pair of parameters, after Hillmer and
// Tiao (1979).
//
// Let M be that moving average as a triangular matrix. The first 13 values of w are unknown; G, the
// first 13 columns of M⁻¹, is their effect on a = M⁻¹w. Choosing them by least squares gives the
// innovations E[a|w]. Their sum of squares is w'Σ⁻¹w, and |Σ| is |G'G|.
type airline struct {
	theta   [2]float64
	pi      []float64 // the first column of M⁻¹
	gram    cholesky  // G'G
	scratch []float64
}

func newAirline(months int) *airline {
	return &airline{pi: make([]float64, months), gram: newCholesky(lags), scratch: make([]float64, months)}
}

// set takes new parameters, and reports whether the likelihood is defined for them.
func (f *airline) set(theta [2]float64) bool {
	f.theta = theta
	clear(f.pi)
	f.pi[0] = 1
	f.undo(f.pi)
	copy(f.scratch, f.pi)
	f.undoTransposed(f.scratch)
	// Each step down a diagonal of G'G loses the last term of its sum.
	last := len(f.pi) - 1
	for i, row := range f.gram {
		row[0] = f.scratch[i]
		for j := 1; j <= i; j++ {
			row[j] = f.gram[i-1][j-1] - f.pi[last-i+1]*f.pi[last-j+1]
		}
	}
	return f.gram.factor()
}

// undo replaces v by M⁻¹v.
func (f *airline) undo(v []float64) {
	theta, seasonal, carry := f.theta[0], f.theta[1], 0.0
	for t := range v {
		carry = v[t] + theta*carry
		if v[t] = carry; t >= year {
			v[t] += seasonal * v[t-year]
		}
	}
}

// undoTransposed replaces v by (M')⁻¹v.
func (f *airline) undoTransposed(v []float64) {
	theta, seasonal, carry := f.theta[0], f.theta[1], 0.0
	for t := len(v) - 1; t >= 0; t-- {
		carry = v[t] + theta*carry
		if v[t] = carry; t+year < len(v) {
			v[t] += seasonal * v[t+year]
		}
	}
}

// innovations sets a to E[a|w].
func (f *airline) innovations(a, w []float64) {
	g := f.scratch
	copy(g, w)
	clear(g[:lags])
	f.undo(g)
	f.undoTransposed(g)
	f.gram.solve(g[:lags])
	copy(a, w)
	for t := range lags {
		a[t] = -g[t]
	}
	f.undo(a)
}

// precision returns Σ⁻¹w.
func (f *airline) precision(w []float64) []float64 {
	s := make([]float64, len(w))
	f.innovations(s, w)
	f.undoTransposed(s)
	clear(s[:lags])
	return s
}

// inflation returns |Σ|^(1/2n). The likelihood is greatest where the innovations, times this, have the
// least sum of squares.
func (f *airline) inflation() float64 {
	product := 1.0
	for i, row := range f.gram {
		product *= row[i]
	}
	return math.Pow(product, 1/float64(len(f.pi)-lags))
}
