// Package stats contains the numerical routines that the methods share: numbers in, numbers out.
package stats

import (
	"math"
	"slices"
)

// Quantile returns the p-quantile of the ascending values x, by Hyndman and Fan's definition 7
// (the default in R and NumPy):
//
//	h = (n-1)p,  Q = x[⌊h⌋] + (h-⌊h⌋)(x[⌊h⌋+1] - x[⌊h⌋])
//
// p must lie in [0, 1]. The quantile of no values is NaN.
func Quantile(x []float64, p float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	h := float64(len(x)-1) * p
	// Rules say "at or below the 33rd percentile", so a quantile that is a sample value on paper
	// must be that value here, though p has no exact binary form.
	if nearest := math.Round(h); math.Abs(h-nearest) <= 1e-15*h {
		return x[int(nearest)]
	}
	i := int(h)
	return x[i] + (h-float64(i))*(x[i+1]-x[i])
}

// Median returns the median of x, which it leaves in its order.
func Median(x []float64) float64 {
	sorted := slices.Clone(x)
	slices.Sort(sorted)
	return Quantile(sorted, 0.5)
}
