package x13

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// over returns a/b, term by term.
func over(a, b []float64) []float64 { return floats.DivTo(make([]float64, len(a)), a, b[:len(a)]) }

// smooth applies symmetric weights wherever they fit, so the result lacks len(weights)/2 at each end.
func smooth(x, weights []float64) []float64 {
	y := make([]float64, max(len(x)-len(weights)+1, 0))
	for t := range y {
		y[t] = dot(weights, x[t:])
	}
	return y
}

// composed returns the weights of an m-term mean of n-term means.
func composed(m, n int) []float64 {
	weights := make([]float64, m+n-1)
	for i := range m {
		for j := range n {
			weights[i+j] += 1 / float64(m*n)
		}
	}
	return weights
}

var centred = composed(2, year)

// column returns every twelfth value, from the given one on.
func column(x []float64, first int) []float64 {
	values := make([]float64, 0, len(x)/year+1)
	for t := first; t < len(x); t += year {
		values = append(values, x[t])
	}
	return values
}

// movingAverage has symmetric weights, and others for the ends. Ends[d] serves a point with d values
// after it, and its weights run back from the last value.
type movingAverage struct {
	name    string
	weights []float64
	ends    [][]float64
}

// apply smooths x. A point for whose weights x is too short gets the mean.
func (f movingAverage) apply(x []float64) []float64 {
	n, half := len(x), len(f.ends)
	y, reversed := make([]float64, n), slices.Clone(x)
	slices.Reverse(reversed)
	for t := range y {
		switch d := min(t, n-1-t); {
		case half == 0 || d < half && len(f.ends[d]) > n:
			y[t] = stat.Mean(x, nil)
		case d >= half:
			y[t] = dot(f.weights, x[t-half:])
		case d == t:
			y[t] = dot(f.ends[d], x)
		default:
			y[t] = dot(f.ends[d], reversed)
		}
	}
	return y
}

// seasonalAverage returns a 3×n average with X-11's tabled end weights, each row scaled to sum to 1.
func seasonalAverage(name string, n int, ends ...[]float64) movingAverage {
	for _, row := range ends {
		floats.Scale(1/floats.Sum(row), row)
	}
	return movingAverage{name: name, weights: composed(3, n), ends: ends}
}

var (
	stable   = movingAverage{name: "stable"}
	threeBy3 = seasonalAverage("3x3", 3, []float64{11, 11, 5}, []float64{7, 10, 7, 3})
	threeBy5 = seasonalAverage("3x5", 5, []float64{17, 17, 17, 9}, []float64{15, 15, 15, 11, 4}, []float64{9, 13, 13, 13, 8, 4})
	threeBy9 = seasonalAverage("3x9", 9,
		[]float64{246, 221, 197, 173, 112, 51},
		[]float64{208, 192, 176, 160, 144, 92, 28},
		[]float64{173, 163, 154, 143, 133, 123, 79, 32},
		[]float64{141, 137, 132, 128, 123, 117, 113, 75, 34},
		[]float64{84, 120, 118, 117, 116, 114, 113, 111, 73, 34})
)

// forSpan returns the filter, or a stable one for under five years of months.
func (f movingAverage) forSpan(months int) movingAverage {
	if months < 5*year {
		return stable
	}
	return f
}

// factors smooths each calendar month's ratios over the years, and scales the results so that any
// twelve months average about 1.
func (f movingAverage) factors(ratios []float64) []float64 {
	raw := make([]float64, len(ratios))
	for month := range year {
		for i, v := range f.forSpan(len(ratios)).apply(column(ratios, month)) {
			raw[month+i*year] = v
		}
	}
	level := smooth(raw, centred)
	for t := range raw {
		raw[t] /= level[min(max(t-year/2, 0), len(level)-1)]
	}
	return raw
}

// hendersonWeights returns the weights that keep a cubic and are the smoothest to do so. With p = (n+3)/2,
//
//	w(j) ∝ ((p-1)² - j²) (p² - j²) ((p+1)² - j²) (3p² - 16 - 11j²)
func hendersonWeights(n int) []float64 {
	weights, p := make([]float64, n), float64(n+3)/2
	for i := range weights {
		j2 := float64((i - n/2) * (i - n/2))
		weights[i] = ((p-1)*(p-1) - j2) * (p*p - j2) * ((p+1)*(p+1) - j2) * (3*p*p - 16 - 11*j2)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// henderson returns the n-term trend filter with Musgrave's end weights, which least revise a straight
// line with noise at the given I/C ratio. Of m weights that remain, with c their middle and D = 4/(π·ratio²),
//
//	u(i) = w(i) + Σw(j)/m + (i-c) D / (1 + D·m(m²-1)/12) × Σ(j-c)w(j),  summing over those that are lost
func henderson(n int, ratio float64) movingAverage {
	f, d := movingAverage{weights: hendersonWeights(n)}, 4/(math.Pi*ratio*ratio)
	for m := n/2 + 1; m < n; m++ {
		var lost, moment float64
		size, middle := float64(m), float64(m-1)/2
		for j := m; j < n; j++ {
			lost, moment = lost+f.weights[j], moment+(float64(j)-middle)*f.weights[j]
		}
		row := make([]float64, m)
		for i := range row {
			row[m-1-i] = f.weights[i] + lost/size + (float64(i)-middle)*d/(1+d*size*(size*size-1)/12)*moment
		}
		f.ends = append(f.ends, row)
	}
	return f
}

// movement returns the sum of the sizes of the relative changes over a lag.
func movement(x []float64, lag int) (sum float64) {
	for t := lag; t < len(x); t++ {
		sum += math.Abs(x[t]-x[t-lag]) / x[t-lag]
	}
	return sum
}
