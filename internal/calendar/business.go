package calendar

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rickar/cal/v2"
)

// Business tells business days from weekends, holidays and one-off closures.
type Business struct {
	holidays []*cal.Holiday
	closed   []Date
}

// NewBusiness returns the named calendar, with some further days closed.
func NewBusiness(name string, closed ...Date) (Business, error) {
	rules, ok := holidays[name]
	if !ok {
		known := strings.Join(slices.Sorted(maps.Keys(holidays)), ", ")
		return Business{}, fmt.Errorf("unknown calendar %q: the calendars are %s", name, known)
	}
	return Business{holidays: rules, closed: closed}, nil
}

// IsOpen reports whether d is a business day.
func (b Business) IsOpen(d Date) bool {
	if day := d.Weekday(); day == time.Saturday || day == time.Sunday || slices.Contains(b.closed, d) {
		return false
	}
	// A New Year's Day that falls on a Saturday may be observed in the year before.
	year := d.Add(1).Year()
	for _, h := range b.holidays {
		for y := d.Year(); y <= year; y++ {
			if _, observed := h.Calc(y); !observed.IsZero() && DateOf(observed) == d {
				return false
			}
		}
	}
	return true
}

// NextOrSame returns the first business day on or after d.
func (b Business) NextOrSame(d Date) Date {
	for !b.IsOpen(d) {
		d++
	}
	return d
}

// PreviousOrSame returns the last business day on or before d.
func (b Business) PreviousOrSame(d Date) Date {
	for !b.IsOpen(d) {
		d--
	}
	return d
}

// Next returns the first business day after d.
func (b Business) Next(d Date) Date { return b.NextOrSame(d + 1) }

// Previous returns the last business day before d.
func (b Business) Previous(d Date) Date { return b.PreviousOrSame(d - 1) }
