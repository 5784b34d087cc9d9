package x13

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"lintel/internal/stats"
)

// maxOutliers is the Census program's limit on regressors.
const maxOutliers = 80

// Outlier is one month that stands out, or from which the level shifts.
type Outlier struct {
	Shift  bool    // a level shift; otherwise it is additive
	At     int     // its place in the series, from 0
	Effect float64 // on the logarithm
	T      float64 // Effect over its standard error
}

// pattern visits the entries of the outlier's differenced regressor, among n months.
func (o Outlier) pattern(n int, visit func(t int, sign float64)) {
	for _, entry := range [...]struct {
		lag  int
		sign float64
	}{{0, 1}, {year, -1}, {1, -1}, {lags, 1}} {
		if o.Shift && entry.lag == 1 {
			return
		}
		if t := o.At + entry.lag; t < n {
			visit(t, entry.sign)
		}
	}
}

func (o Outlier) addTo(w []float64, size float64) {
	o.pattern(len(w), func(t int, sign float64) { w[t] += sign * size })
}

// times returns the inner product of the differenced regressor and s.
func (o Outlier) times(s []float64) float64 {
	step := func(t int) float64 {
		switch {
		case t+year < len(s):
			return s[t] - s[t+year]
		case t < len(s):
			return s[t]
		}
		return 0
	}
	if o.Shift {
		return step(o.At)
	}
	return step(o.At) - step(o.At+1)
}

// criticalValue returns the |t| that an outlier must pass in a series of n months, so that 5% of clean
// series show one. It is a + b·u(n) + c·v(n), in the terms of Ljung's (1993) extreme-value formula,
// through the exact value at n = 2 and Ljung's at 100 and 200.
func criticalValue(n int) float64 {
	const alpha = 0.05
	terms := func(n float64) (u, v float64) {
		v = math.Sqrt(2 * math.Log(n))
		return (math.Log(math.Log(n)) + math.Log(4*math.Pi)) / (2 * v), v
	}
	u0, v0 := terms(2)
	y0 := distuv.UnitNormal.Quantile((1 + math.Sqrt(1-alpha)) / 2)
	anchor := func(n float64) (du, dv, dy float64) {
		u, v := terms(n)
		return u - u0, v - v0, v - u - math.Log(-math.Log(2-math.Sqrt(1+alpha))/2)/v - y0
	}
	u1, v1, y1 := anchor(100)
	u2, v2, y2 := anchor(200)
	u, v := terms(float64(n))
	return y0 + ((y1*v2-y2*v1)*(u-u0)+(u1*y2-u2*y1)*(v-v0))/(u1*v2-u2*v1)
}

// search fits the model. It adds the most significant outlier and fits again, until none passes; and
// then drops the least significant, until all do.
func (m *model) search() error {
	critical := criticalValue(len(m.w))
	for {
		if err := m.fit(); err != nil {
			return err
		}
		deviation := m.robustDeviation()
		if deviation < roundingNoise {
			return Constant
		}
		best, size := m.strongest()
		if size <= critical*deviation {
			break
		}
		if len(m.outliers) == maxOutliers {
			return TooManyOutliers
		}
		m.outliers = append(m.outliers, best)
	}
	for len(m.outliers) > 0 {
		m.test()
		weakest := slices.MinFunc(m.outliers, func(a, b Outlier) int { return cmp.Compare(math.Abs(a.T), math.Abs(b.T)) })
		if math.Abs(weakest.T) >= critical {
			break
		}
		m.outliers = slices.DeleteFunc(m.outliers, func(o Outlier) bool { return o == weakest })
		if err := m.fit(); err != nil {
			return err
		}
	}
	return nil
}

// robustDeviation estimates the innovations' deviation from their median size.
func (m *model) robustDeviation() float64 {
	sizes := slices.Clone(m.a[lags:])
	for t, a := range sizes {
		sizes[t] = math.Abs(a)
	}
	return m.inflated * stats.Median(sizes) / 0.6745
}

// strongest returns the outlier that would explain most, and its t-statistic times the innovations'
// deviation. For a differenced regressor x and the residual r, that is
//
//	|x'Σ⁻¹r| / √(x'Σ⁻¹x - x'Σ⁻¹X (X'Σ⁻¹X)⁻¹ X'Σ⁻¹x)
//
// Since x has at most four entries, all candidates together take time in line with the series' length.
func (m *model) strongest() (best Outlier, size float64) {
	n, f := len(m.w), m.filter
	residual := f.precision(m.cleared)
	// x'Σ⁻¹x is |M⁻¹x|², less the part that the columns of G explain.
	starts := make([][]float64, lags)
	for j := range starts {
		starts[j] = make([]float64, n)
		copy(starts[j][j:], f.pi)
		f.undoTransposed(starts[j])
	}
	lengths := map[bool][]float64{}
	for _, shift := range []bool{false, true} {
		response := make([]float64, n)
		Outlier{Shift: shift}.addTo(response, 1)
		f.undo(response)
		for t, sum := 0, 0.0; t < n; t++ {
			sum += response[t] * response[t]
			response[t] = sum
		}
		lengths[shift] = response
	}
	products := make([]float64, max(lags, len(m.outliers)))
	explained := func(o Outlier, l cholesky, columns [][]float64) float64 {
		for j, column := range columns {
			products[j] = o.times(column)
		}
		l.forward(products)
		return dot(products[:len(l)], products)
	}

	for t := range n {
		for _, o := range [...]Outlier{{At: t}, {At: t, Shift: true}} {
			if o.Shift && (t < 2 || t == n-1) { // It would be no shift, or the same as an additive outlier.
				continue
			}
			whole := lengths[o.Shift][n-1-t]
			left := whole - explained(o, f.gram, starts) - explained(o, m.normal, m.precisions)
			if left < 1e-9*whole { // The model has it already.
				continue
			}
			// Beside a shift, two candidates may be the same but for rounding. The earlier is taken.
			if s := math.Abs(o.times(residual)) / math.Sqrt(left); s > size*(1+1e-9) {
				best, size = o, s
			}
		}
	}
	return best, size
}

// test sets each outlier's t-statistic.
func (m *model) test() {
	for i, o := range m.outliers {
		unit := make([]float64, len(m.outliers))
		unit[i] = 1
		m.normal.forward(unit)
		m.outliers[i].T = o.Effect / math.Sqrt(dot(unit, unit)*m.variance())
	}
}

// found returns the outliers in order of time.
func (m *model) found() []Outlier {
	key := func(o Outlier) int {
		if o.Shift {
			return 2*o.At + 1
		}
		return 2 * o.At
	}
	return slices.SortedFunc(slices.Values(m.outliers), func(a, b Outlier) int { return key(a) - key(b) })
}

// effects returns the sum of the outliers' effects on each month's logarithm.
func (m *model) effects() []float64 { return effectsOf(m.outliers, len(m.w)) }

// effectsOf measures a shift from the level after it, so that the end of a series keeps its own.
func effectsOf(outliers []Outlier, n int) []float64 {
	sum := make([]float64, n)
	for _, o := range outliers {
		if !o.Shift {
			sum[o.At] += o.Effect
			continue
		}
		for t := range o.At {
			sum[t] -= o.Effect
		}
	}
	return sum
}
