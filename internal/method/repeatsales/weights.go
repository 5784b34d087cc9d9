package repeatsales

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/stats"
)

// rounds is how often robust weights are set anew from the index that they gave.
const rounds = 10

// weighting gives a pair its weight from its interval in months and its residual
// e = ln(P2/P1) - ln(I2/I1):
//
//	s² = Intercept + Slope × interval,  z = e/s
//	w  = 1/s² × 1/(1 + (max(|z| - K1, 0) / (K2 - K1))²)
//
// The zero weighting gives every pair 1.
type weighting struct {
	Intercept float64 `json:"variance_intercept"`
	Slope     float64 `json:"variance_slope"`
	K1        float64 `json:"k1"`
	K2        float64 `json:"k2"`
}

func (m weighting) variance(interval int) float64 {
	if m.Intercept == 0 && m.Slope == 0 {
		return 1
	}
	return m.Intercept + m.Slope*float64(interval)
}

func (m weighting) isRobust() bool { return m.K2 > m.K1 }

// scale is a weighting for the pairs of one interval, with its roots and quotients taken once.
type scale struct{ full, slope, offset float64 }

// scales returns the scale of each interval up to a number of months.
func (m weighting) scales(months int) []scale {
	scales := make([]scale, months+1)
	for interval := range scales {
		s2 := m.variance(interval)
		if scales[interval].full = 1 / s2; m.isRobust() {
			scales[interval].slope, scales[interval].offset = 1/math.Sqrt(s2)/(m.K2-m.K1), m.K1/(m.K2-m.K1)
		}
	}
	return scales
}

// excess returns max(|z| - K1, 0) / (K2 - K1), without a branch.
func (s scale) excess(e float64) float64 {
	over := math.Abs(e)*s.slope - s.offset
	return (over + math.Abs(over)) / 2
}

func (s scale) weight(e float64) float64 {
	excess := s.excess(e)
	return s.full / (1 + excess*excess)
}

// weigh sets the weight for each residual.
func (s scale) weigh(w, e []float64) {
	for n := range w {
		w[n] = s.weight(e[n])
	}
}

// roundingNoise is the size of residual that an exact fit leaves.
const roundingNoise = 1e-12

// fitVariance regresses e², capped at a quantile, on the interval. A falling line is replaced by the
// mean, and one that starts below zero by a line through the origin. It overwrites spare.
func fitVariance(pairs []pair, e, spare []float64, capAt float64) weighting {
	intervals, squares := make([]float64, len(e)), make([]float64, len(e))
	for n, p := range pairs {
		intervals[n], squares[n] = float64(p.interval()), e[n]*e[n]
	}
	limit := stats.Select(append(spare[:0], squares...), capAt)
	if limit <= roundingNoise*roundingNoise {
		return weighting{}
	}
	for n := range squares {
		squares[n] = min(squares[n], limit)
	}
	intercept, slope := stat.LinearRegression(intervals, squares, nil, false)
	switch {
	case !(slope >= 0) || slices.Min(intervals) == slices.Max(intervals):
		intercept, slope = stat.Mean(squares, nil), 0
	case intercept < 0:
		intercept, slope = stat.LinearRegression(intervals, squares, nil, true)
	}
	return weighting{Intercept: intercept, Slope: slope}
}

// withBounds returns m with K1 and K2 at two quantiles of |z|.
func (m weighting) withBounds(pairs []pair, e []float64, full, half float64) weighting {
	if m == (weighting{}) { // There is no variance to measure z by.
		return m
	}
	z := make([]float64, len(e))
	for n, p := range pairs {
		z[n] = math.Abs(e[n]) / math.Sqrt(m.variance(p.interval()))
	}
	m.K1, m.K2 = stats.Select(z, full), stats.Select(z, half)
	if m.K2-m.K1 <= roundingNoise*m.K2 {
		m.K2 = m.K1
	}
	return m
}
