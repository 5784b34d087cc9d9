package stats_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"lintel/internal/stats"
)

func TestSelectIsTheQuantileOfTheSortedValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		x, distinct := make([]float64, 1+random.IntN(300)), 1+random.IntN(400)
		for i := range x {
			x[i] = float64(random.IntN(distinct))
		}
		p := []float64{0, 1.0 / 3, 0.33, 0.875, 1, random.Float64()}[random.IntN(6)]
		if want := stats.Quantile(slices.Sorted(slices.Values(x)), p); stats.Select(x, p) != want {
			t.Fatalf("the %g quantile of %v is %g", p, x, want)
		}
	}
}
