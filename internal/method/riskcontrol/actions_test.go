package riskcontrol_test

import (
	"math"
	"testing"

	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

func TestASplitMovesNoLevel(t *testing.T) {
	for name, c := range map[string]struct {
		ratio                   float64
		split, paid, unreported int // days
	}{
		"two for one":               {2, 3, 1, 99},
		"one for ten":               {0.1, 3, 5, 99},
		"before the base":           {3, -10, 2, 99},
		"with a dividend that day":  {2, 3, 3, 99},
		"on a day that lacks a NAV": {2, 3, 3, 3},
	} {
		history := func(ratio float64) []market.Observation {
			unit := func(n int) float64 {
				if n >= c.split {
					return 1 / ratio
				}
				return 1
			}
			return append(fund(8, func(n int) float64 {
				if n == c.unreported {
					return 0
				}
				return (100 + 2*math.Sin(float64(n))) * unit(n)
			}),
				market.Observation{Series: simulate.Dividend, Date: day(c.paid), Value: 1.5 * unit(c.paid)},
				market.Observation{Series: simulate.NAV + ".split", Date: day(c.split), Value: ratio})
		}
		want, got := methodtest.Values(testenv.Must(determine(history(1)))), methodtest.Values(testenv.Must(determine(history(c.ratio))))
		if distance := methodtest.Distance(want, got); distance > 1e-12 {
			t.Errorf("%s: the levels differ by %g", name, distance)
		}
	}
}
