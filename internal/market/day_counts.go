package market

import (
	"lintel/internal/calendar"
)

// CountByMonth counts the sales that pass a test.
func (s *Sales) CountByMonth(counts func(row int) bool) map[calendar.Month]int {
	return s.countByDay(counts).byMonth()
}

// dayCounts is the number of sales on each day from the first.
type dayCounts struct {
	first  calendar.Date
	counts []int32
}

func (s *Sales) countByDay(counts func(row int) bool) (d dayCounts) {
	if s.Date.Empty() {
		return d
	}
	first, last := calendar.Range(s.Date.values)
	d = dayCounts{first, make([]int32, last-first+1)}
	for row, day := range s.Date.values {
		if day != 0 && counts(row) {
			d.counts[day-d.first]++
		}
	}
	return d
}

func (d dayCounts) byMonth() map[calendar.Month]int {
	months := map[calendar.Month]int{}
	for n, count := range d.counts {
		if count > 0 {
			months[d.first.Add(n).Month()] += int(count)
		}
	}
	return months
}
