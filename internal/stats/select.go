package stats

import (
	"math"
	"slices"
)

// Select is [Quantile] for values in any order, which it changes. It takes linear time.
func Select(x []float64, p float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	// Quantile looks at no place but these two.
	k := int(float64(len(x)-1) * p)
	if place(x, k); k+1 < len(x) {
		place(x[k+1:], 0)
	}
	return Quantile(x, p)
}

// place puts at k the value that a sort would, with none larger before it and none smaller after. It is
// Hoare's FIND, and sorts what is left if that takes too many rounds.
func place(x []float64, k int) {
	for round := 0; len(x) > 16 && round < 64; round++ {
		a, b, c := x[0], x[len(x)/2], x[len(x)-1]
		pivot, i, j := max(min(a, b), min(max(a, b), c)), 0, len(x)-1
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case k <= j:
			x = x[:j+1]
		case k >= i:
			x, k = x[i:], k-i
		default:
			return
		}
	}
	slices.Sort(x)
}
