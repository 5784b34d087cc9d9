package repeatsales

import (
	"maps"
	"math"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/stats"
)

// thirds has the 1/3 and 2/3 quantiles of each month's selected sales.
type thirds map[calendar.Ordinal][2]float64

// restate sets the months from one on anew.
func (q thirds) restate(x *index, sales *market.Sales, s sample, from, to calendar.Ordinal) {
	maps.DeleteFunc(q, func(month calendar.Ordinal, _ [2]float64) bool { return month >= from })
	from = max(from, s.Start)
	// The months are taken a few years at a time, so that their prices need little memory.
	for taken := 6 * x.perYear(); from <= to; from += taken {
		first, prices := from.First(), make([][]float64, taken)
		monthOf := make([]uint8, (from+taken).First()-first)
		for day := range monthOf {
			monthOf[day] = uint8(x.monthOf(first.Add(day)) - from)
		}
		for i := range s.Roles {
			if day := uint(sales.Date.At(i) - first); day < uint(len(monthOf)) && s.Counted(i) {
				prices[monthOf[day]] = append(prices[monthOf[day]], sales.Price.At(i))
			}
		}
		for n, sold := range prices {
			if len(sold) > 0 {
				q[from+calendar.Ordinal(n)] = [2]float64{stats.Select(sold, 1.0/3), stats.Select(sold, 2.0/3)}
			}
		}
	}
}

// breakpoints averages the thirds of the year that ends with each month, where there are any.
func (q thirds) breakpoints(from, to, perYear calendar.Ordinal) map[calendar.Ordinal][2]float64 {
	smooth := map[calendar.Ordinal][2]float64{}
	for month := from; month <= to; month++ {
		var low, high, n float64
		for m := month - perYear + 1; m <= month; m++ {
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
func inTier(pairs []pair, breakpoints map[calendar.Ordinal][2]float64, tier int) []pair {
	chosen := make([]pair, 0, len(pairs)*2/5)
	var month calendar.Ordinal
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
