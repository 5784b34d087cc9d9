package repeatsales

import (
	"cmp"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// pair is two consecutive sales of one property.
type pair struct {
	first, second calendar.Month
	p1, p2        float64
}

func (p pair) interval() int { return int(p.second - p.first) }

// sample is what the sales give the estimator.
type sample struct {
	start  calendar.Month               // the first with a selected sale
	pairs  []pair                       // in an order that does not depend on the rows': by second month, first month and prices
	prices map[calendar.Month][]float64 // of the selected sales, if there are tiers
	tally  tally
}

// tally accounts for every sale and every pair.
type tally struct {
	Sales         int            `json:"sales"`
	Paired        int            `json:"sales_paired"` // in at least one pair that was kept
	SalesExcluded map[string]int `json:"sales_excluded"`
	Pairs         int            `json:"pairs"` // kept
	PairsExcluded map[string]int `json:"pairs_excluded"`

	acrossCounties int
}

// ineligible returns the reason for which a sale may be in no pair, or "".
func (x *index) ineligible(sales *market.Sales, i int) string {
	if reason := sales.NotMarket(i); reason != "" {
		return reason
	}
	if sales.Price.At(i) <= x.PriceFloor {
		return "price_floor"
	}
	if sales.Ruling.At(i) == market.Yes {
		return ""
	}
	return x.parties.objection(sales.Buyer.At(i), sales.Seller.At(i))
}

// pairUp pairs the sales through a month. The selection applies only afterwards, to the second sale.
func (x *index) pairUp(sales *market.Sales, last calendar.Month, watch watcher) sample {
	s := sample{start: last + 1, prices: map[calendar.Month][]float64{}}
	s.tally = tally{Sales: sales.Len(), SalesExcluded: map[string]int{}, PairsExcluded: map[string]int{}}
	selected, end := x.selection.In(sales), last.Last()
	exclude := func(i int, reason string) {
		if !selected(i) {
			reason = "not_selected"
		}
		s.tally.SalesExcluded[reason]++
		if reason != "no_pair_kept" { // The watcher is told of each pair.
			watch.Exclude(sales, i, reason)
		}
	}
	observe := func(i int) {
		if selected(i) {
			month := sales.Date.At(i).Month()
			if s.start = min(s.start, month); x.Tiers {
				s.prices[month] = append(s.prices[month], sales.Price.At(i))
			}
		}
	}

	var homes properties
	for i := range sales.Len() {
		if sales.Date.At(i) > end {
			exclude(i, "after_last_month")
		} else if reason := x.ineligible(sales, i); reason != "" {
			exclude(i, reason)
		} else if !homes.add(sales, i) {
			observe(i)
			exclude(i, "no_property_id_or_address")
		}
	}
	for rows := range homes.histories(sales) {
		history := rows[:0]
		for _, i := range rows {
			if n := len(history); n > 0 && sales.Date.At(history[n-1]) == sales.Date.At(i) {
				exclude(i, "cheaper_on_same_day")
			} else {
				observe(i)
				history = append(history, i)
			}
		}
		closes := false // whether the sale is the second of a pair
		for n, i := range history {
			opens := false
			if n+1 < len(history) {
				reason := "not_selected"
				if selected(history[n+1]) {
					reason = x.tryPair(&s, sales, i, history[n+1])
				}
				opens = reason == ""
				watch.pair(sales, i, history[n+1], reason)
			}
			switch {
			case opens || closes:
				s.tally.Paired++
			case len(history) == 1:
				exclude(i, "sold_once")
			default:
				exclude(i, "no_pair_kept")
			}
			closes = opens
		}
	}
	s.tally.Pairs = len(s.pairs)
	slices.SortFunc(s.pairs, func(a, b pair) int {
		if a.second != b.second {
			return int(a.second - b.second)
		}
		return cmp.Or(int(a.first-b.first), cmp.Compare(a.p1, b.p1), cmp.Compare(a.p2, b.p2))
	})
	return s
}

// tryPair keeps a pair, or counts and returns why not.
func (x *index) tryPair(s *sample, sales *market.Sales, i, j int) (reason string) {
	p1, p2, day1, day2 := sales.Price.At(i), sales.Price.At(j), sales.Date.At(i), sales.Date.At(j)
	switch {
	case sales.Type.At(i) != sales.Type.At(j):
		reason = "type_changed"
	case (p2 >= x.MaxRatio*p1 || p1 >= x.MaxRatio*p2) && sales.Ruling.At(i) != market.Yes && sales.Ruling.At(j) != market.Yes:
		reason = "price_ratio"
	case day2 < day1.AddMonths(x.MinMonths):
		reason = "resold_too_soon"
	default:
		if a, b := sales.County.At(i), sales.County.At(j); a != b && market.State(a) != "" && market.State(b) != "" { // Names change, and codes seldom.
			s.tally.acrossCounties++
		}
		s.pairs = append(s.pairs, pair{first: day1.Month(), second: day2.Month(), p1: p1, p2: p2})
		return ""
	}
	s.tally.PairsExcluded[reason]++
	return reason
}

// soldBy returns the pairs whose second sale is in or before a month, and the rest.
func soldBy(pairs []pair, month calendar.Month) (by, later []pair) {
	n, _ := slices.BinarySearchFunc(pairs, month+1, func(p pair, m calendar.Month) int { return int(p.second - m) })
	return pairs[:n], pairs[n:]
}

// startingFrom returns the pairs whose first sale is in or after a month.
func startingFrom(pairs []pair, month calendar.Month) []pair {
	early := func(p pair) bool { return p.first < month }
	if !slices.ContainsFunc(pairs, early) {
		return pairs
	}
	return slices.DeleteFunc(slices.Clone(pairs), early)
}
