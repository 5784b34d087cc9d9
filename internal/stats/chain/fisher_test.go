package chain

import (
	"math"
	"testing"
)

func TestFisher(t *testing.T) {
	// Laspeyres is (2×1 + 3×2) / (1×1 + 2×2) = 8/5, and Paasche (2×3 + 3×1) / (1×3 + 2×1) = 9/5.
	got := Fisher([]float64{1, 2}, []float64{1, 2}, []float64{2, 3}, []float64{3, 1})
	if want := math.Sqrt(72) / 5; math.Abs(got-want) > 1e-15 {
		t.Errorf("got %v, want %v", got, want)
	}
}
