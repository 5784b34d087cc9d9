package market

import (
	"maps"
	"slices"

	"lintel/internal/calendar"
)

// markStrayDates marks the few selected sales that lie after the end of the others.
func (s *suspects) markStrayDates() {
	selected := s.query.Select.In(s.Sales)
	last := lastMonth(s.CountByMonth(selected))
	if last == 0 {
		return
	}
	for row, end := 0, last.Last(); row < s.Len(); row++ {
		if s.Date.At(row) > end && selected(row) {
			s.marks[row] |= StrayDate
		}
	}
}

// lastMonth returns the last month before any strays, or zero if there are none. Strays follow an empty month, span four months or
// more, and are at most 1% of all sales. At the rate of the year before, that span would have had 20 times as many.
// None of its months has a quarter of the usual sales, so a market that resumes after a gap is no stray.
func lastMonth(sold map[calendar.Month]int) calendar.Month {
	months, all := slices.Sorted(maps.Keys(sold)), 0
	for _, n := range sold {
		all += n
	}
	var last calendar.Month
	strays, fullest := 0, 0
	for at := len(months) - 2; at >= 0; at-- {
		month, next := months[at], months[at+1]
		if strays, fullest = strays+sold[next], max(fullest, sold[next]); strays > max(all/100, 1) {
			break
		}
		year, from := 0, max(month-11, months[0])
		for m := from; m <= month; m++ {
			year += sold[m]
		}
		rate, span := float64(year)/float64(month-from+1), months[len(months)-1]-month
		if next > month+1 && span >= 4 && rate*float64(span) >= 20*float64(strays) && float64(fullest) < max(rate/4, 2) {
			last = month
		}
	}
	return last
}
