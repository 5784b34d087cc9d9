package market

import (
	"iter"
	"slices"

	"lintel/internal/calendar"
)

// DateSpans has the first and last date of each run of a table's rows. Most files are roughly in order of date, so a search for some days can skip most runs.
type DateSpans struct {
	rows        int
	first, last []calendar.Date
}

const spanRows = 1 << 12

// DateSpans reads through the dates once.
func (s *Sales) DateSpans() DateSpans {
	d := DateSpans{rows: len(s.Date.values)}
	for dates := range slices.Chunk(s.Date.values, spanRows) {
		first, last := calendar.Range(dates)
		d.first, d.last = append(d.first, first), append(d.last, last)
	}
	return d
}

// Between yields the bounds of the runs that may have a date from one day to another.
func (d DateSpans) Between(first, last calendar.Date) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for n := range d.first {
			if d.first[n] <= last && first <= d.last[n] && !yield(n*spanRows, min((n+1)*spanRows, d.rows)) {
				return
			}
		}
	}
}
