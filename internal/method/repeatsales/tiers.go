package repeatsales

import (
	"maps"
	"math"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/stats"
)

// thirds has the 1/3 and 2/3 quantiles of each month's selected sales.
type thirds map[calendar.Month][2]float64

// restate sets the months from one on anew.
func (q thirds) restate(sales *market.Sales, s sample, from, to calendar.Month) {
	maps.DeleteFunc(q, func(month calendar.Month, _ [2]float64) bool { return month >= from })
	from = max(from, s.start)
	// The months are taken a few years at a time, so that their prices need little memory.
	const years = 6
	for ; from <= to; from += 12 * years {
		first, prices := from.First(), make([][]float64, 12*years)
		monthOf := make([]uint8, (from+12*years).First()-first)
		for day := range monthOf {
			monthOf[day] = uint8(first.Add(day).Month() - from)
		}
		for i := range s.roles {
			if day := uint(sales.Date.At(i) - first); day < uint(len(monthOf)) && s.counted(i) {
				prices[monthOf[day]] = append(prices[monthOf[day]], sales.Price.At(i))
			}
		}
		for n, sold := range prices {
			if len(sold) > 0 {
				q[from+calendar.Month(n)] = [2]float64{stats.Select(sold, 1.0/3), stats.Select(sold, 2.0/3)}
			}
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

// inTier returns the pairs of one tier, from 0 to 2, by their first price in their first month. A price
// on a breakpoint goes down.
func inTier(pairs []pair, breakpoints map[calendar.Month][2]float64, tier int) []pair {
	chosen := make([]pair, 0, len(pairs)*2/5)
	var month calendar.Month
	var bounds [4]float64 // of the tiers in that month, or all 0
	for _, p := range pairs {
		if p.first() != month {
			month, bounds = p.first(), [4]float64{}
			if points, ok := breakpoints[month]; ok {
				bounds = [4]float64{0, points[0], points[1], math.Inf(1)}
			}
		}
		if bounds[tier] < p.p1 && p.p1 <= bounds[tier+1] {
			chosen = append(chosen, p)
		}
	}
	return chosen
}
