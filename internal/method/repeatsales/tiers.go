package repeatsales

import (
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/stats"
)

// thirds has the 1/3 and 2/3 quantiles of each month's selected sales.
type thirds map[calendar.Month][2]float64

// restate sets the months from one on anew.
func (q thirds) restate(prices map[calendar.Month][]float64, from calendar.Month) {
	maps.DeleteFunc(q, func(month calendar.Month, _ [2]float64) bool { return month >= from })
	for month, sold := range prices {
		if month >= from {
			slices.Sort(sold)
			q[month] = [2]float64{stats.Quantile(sold, 1.0/3), stats.Quantile(sold, 2.0/3)}
		}
	}
}

// breakpoints averages the thirds of the 12 months that end with each month, where there are any.
func (q thirds) breakpoints(from, to calendar.Month) map[calendar.Month][2]float64 {
	smooth := map[calendar.Month][2]float64{}
	for month := from; month <= to; month++ {
		var low, high, n float64
		for m := month - 11; m <= month; m++ {
			if third, ok := q[m]; ok {
				low, high, n = low+third[0], high+third[1], n+1
			}
		}
		if n > 0 {
			smooth[month] = [2]float64{low / n, high / n}
		}
	}
	return smooth
}

// byTier splits pairs by their first price in their first month. A price on a breakpoint goes down.
func byTier(pairs []pair, breakpoints map[calendar.Month][2]float64) [][]pair {
	tiers := make([][]pair, 3)
	for _, p := range pairs {
		points, ok := breakpoints[p.first]
		if !ok {
			continue
		}
		tier := 0
		for tier < 2 && p.p1 > points[tier] {
			tier++
		}
		tiers[tier] = append(tiers[tier], p)
	}
	return tiers
}
