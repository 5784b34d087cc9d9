// Package chain has the formulas that link one period's prices to another's.
package chain

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Fisher returns the Fisher price link from prices p0 with quantities q0 to prices p1 with
// quantities q1, the geometric mean of the Laspeyres and Paasche links:
//
//	F = √( Σp1·q0/Σp0·q0 × Σp1·q1/Σp0·q1 )
//
// The slices must have one length. It is NaN if either period has no quantity at all.
func Fisher(p0, q0, p1, q1 []float64) float64 {
	laspeyres := floats.Dot(p1, q0) / floats.Dot(p0, q0)
	paasche := floats.Dot(p1, q1) / floats.Dot(p0, q1)
	return math.Sqrt(laspeyres * paasche)
}
