package market

import (
	"slices"
	"strings"

	"lintel/internal/calendar"
)

// Arrival is the day on which a file was received. A row that is dated later tells of something that has
// not happened, so its date is wrong. The zero Arrival admits every row.
type Arrival struct {
	Day calendar.Date
	// Announced names the series that are known ahead, such as a fund's dividends.
	Announced []string
}

// daysAhead is how far an announced value may lie ahead. It is under a year, so that a wrong year shows.
const daysAhead = 183

// Admits reports whether a row may have a date. A sale has no series.
func (a Arrival) Admits(series string, date calendar.Date) bool {
	return a.Day == 0 || date <= a.Day ||
		series != "" && date <= a.Day.Add(daysAhead) && slices.ContainsFunc(a.Announced, func(name string) bool { return strings.EqualFold(name, series) })
}
