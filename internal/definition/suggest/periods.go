package suggest

import (
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
)

// periods is the sales that a method counts, by the frequency that suits them.
type periods struct {
	frequency calendar.Frequency
	why       string
	sold      map[calendar.Period]int
	usual     int // the sales of the period that the median sale is in
	last      calendar.Period
}

func countBy(f calendar.Frequency, byMonth map[calendar.Month]int) periods {
	p, all := periods{frequency: f, sold: map[calendar.Period]int{}}, 0
	for month, n := range byMonth {
		period := f.Containing(month.First())
		if p.sold[period], all = p.sold[period]+n, all+n; p.last.Before(period) {
			p.last = period
		}
	}
	counted := 0
	for _, n := range slices.Sorted(maps.Values(p.sold)) {
		if p.usual, counted = n, counted+n; 2*counted >= all {
			break
		}
	}
	return p
}

// good lists the periods that have so many sales.
func (p periods) good(least int) []calendar.Period {
	all := slices.SortedFunc(maps.Keys(p.sold), func(a, b calendar.Period) int { return int(a.Last() - b.Last()) })
	return slices.DeleteFunc(all, func(period calendar.Period) bool { return p.sold[period] < least })
}

// periodsOf takes months if the usual one has plenty of some things, or if it has the least and quarters would be too few.
func (h *homes) periodsOf(byMonth map[calendar.Month]int, things string, least, plenty int) periods {
	const fewQuarters = 6
	months, quarters := countBy(calendar.Months, byMonth), countBy(calendar.Quarters, byMonth)
	chosen, why := quarters, fmt.Sprintf("the usual month has %d %s, and a steady index needs %d", months.usual, things, plenty)
	switch {
	case h.Frequency == calendar.Months.Noun():
		chosen, why = months, "that was asked for"
	case h.Frequency != "":
		why = "that was asked for"
	case len(months.sold) == len(quarters.sold) && len(months.sold) > 1:
		why = "the dates give only the quarter"
	case months.usual >= plenty:
		chosen, why = months, fmt.Sprintf("the usual one has %d %s", months.usual, things)
	case months.usual >= least && len(quarters.good(least)) < fewQuarters:
		chosen, why = months, "the sales cover few quarters"
	}
	chosen.why = why
	return chosen
}

// base returns the first year in which every period has so many sales, or else the first such period. It is an error if there are not two of those.
func (p periods) base(least int) (calendar.Period, error) {
	good := p.good(least)
	if len(good) < 2 {
		return calendar.Period{}, fmt.Errorf("it needs two %ss with %d sales, and there are %d", p.frequency.Noun(), least, len(good))
	}
	for _, period := range good {
		if !slices.ContainsFunc(p.frequency.Within(period.Year()), func(within calendar.Period) bool { return p.sold[within] < least }) {
			return period.Year(), nil
		}
	}
	return good[0], nil
}
