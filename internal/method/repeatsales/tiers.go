package repeatsales

import (
	"maps"
	"math"
	"sort"

	"lintel/internal/calendar"
	"lintel/internal/large"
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
	taken := 4 * x.perYear()
	prices, spans := make([][]float64, taken), sales.DateSpans()
	for ; from <= to; from += taken {
		first := from.First()
		monthOf := make([]uint8, (from+taken).First()-first)
		for day := range monthOf {
			monthOf[day] = uint8(x.monthOf(first.Add(day)) - from)
		}
		for start, end := range spans.Between(first, first.Add(len(monthOf)-1)) {
			for i := start; i < end; i++ {
				if day := uint(sales.Date.At(i) - first); day < uint(len(monthOf)) && s.Counted(i) {
					prices[monthOf[day]] = append(prices[monthOf[day]], sales.Price.At(i))
				}
			}
		}
		for n, sold := range prices {
			if prices[n] = sold[:0]; len(sold) > 0 {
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

// tier has, by month, the bounds of the first prices of a tier's pairs. A price on a breakpoint goes down. Nil stands for all pairs.
type tier struct {
	from   calendar.Ordinal
	bounds [][2]float64
}

// tierOf returns one of the tiers 0 to 2.
func tierOf(breakpoints map[calendar.Ordinal][2]float64, n int, from, to calendar.Ordinal) *tier {
	t := &tier{from: from, bounds: make([][2]float64, max(to-from+1, 0))}
	for month, points := range breakpoints {
		all := [4]float64{0, points[0], points[1], math.Inf(1)}
		t.bounds[month-from] = [2]float64(all[n:])
	}
	return t
}

func (t *tier) has(p *pair) bool {
	if t == nil {
		return true
	}
	month := uint(p.first() - t.from)
	return month < uint(len(t.bounds)) && t.bounds[month][0] < p.p1 && p.p1 <= t.bounds[month][1]
}

// eachRun visits the tier's pairs among some that are sorted. Those with the same two months lie together, since they are in the order of their first prices.
func (t *tier) eachRun(pairs []pair, visit func([]pair)) {
	for len(pairs) > 0 {
		run := firstRun(pairs)
		if month := int(run[0].first() - t.from); 0 <= month && month < len(t.bounds) {
			low, high := t.bounds[month][0], t.bounds[month][1]
			from := sort.Search(len(run), func(n int) bool { return run[n].p1 > low })
			visit(run[from:max(from, sort.Search(len(run), func(n int) bool { return run[n].p1 > high }))])
		}
		pairs = pairs[len(run):]
	}
}

func (t *tier) appendPairs(chosen, pairs []pair) []pair {
	t.eachRun(pairs, func(run []pair) { chosen = append(chosen, run...) })
	return chosen
}

// count returns the number of the tier's pairs among some.
func (t *tier) count(pairs []pair) (n int) {
	if t == nil {
		return len(pairs)
	}
	t.eachRun(pairs, func(run []pair) { n += len(run) })
	return n
}

// of returns the tier's pairs among some.
func (t *tier) of(pairs []pair) []pair {
	if t == nil {
		return pairs
	}
	return t.appendPairs(large.Make[pair](0, t.count(pairs)), pairs)
}
