package market

import (
	"sort"

	"lintel/internal/calendar"
)

// Observation is one value of a series, such as a fund's NAV or an interest rate.
type Observation struct {
	Series string
	Date   calendar.Date
	Value  float64
}

// Point is a value and the day that it belongs to.
type Point struct {
	Date  calendar.Date `json:"date"`
	Value float64       `json:"value"`
}

// Series is at most one value a day, in order of date.
type Series []Point

// Through returns the points dated on or before d.
func (s Series) Through(d calendar.Date) Series {
	return s[:sort.Search(len(s), func(i int) bool { return s[i].Date > d })]
}

// Last returns the latest point, or the zero Point if there is none.
func (s Series) Last() Point {
	if len(s) == 0 {
		return Point{}
	}
	return s[len(s)-1]
}

// ObservationColumns are the canonical columns of a file of observations.
var ObservationColumns = []string{"series", "date", "value"}
