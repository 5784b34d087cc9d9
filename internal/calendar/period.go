package calendar

import (
	"fmt"
	"strconv"
	"strings"
)

// Period is the span that one index level describes. It is a calendar period, such as a month, or else a span that is
// named by its last day and whose start only a [Schedule] knows. The zero Period precedes all others.
type Period struct {
	last   Date
	months uint8 // in a calendar period
}

// Ending returns the period whose last day is d.
func Ending(d Date) Period { return Period{last: d} }

// Month returns the month in which the period ends.
func (p Period) Month() Month { return p.last.Month() }

// Last returns the period's last day.
func (p Period) Last() Date { return p.last }

// Before reports whether p ends before q does.
func (p Period) Before(q Period) bool { return p.last < q.last }

// IsZero reports whether p is no period at all.
func (p Period) IsZero() bool { return p.last == 0 }

// First returns the first day of a calendar period.
func (p Period) First() Date { return (p.Month() + 1 - Month(p.months)).First() }

// Add returns the calendar period that is n later than p, which must be one.
func (p Period) Add(n int) Period {
	return Period{last: (p.Month() + Month(n*int(p.months))).Last(), months: p.months}
}

// Age returns how many periods before p a day falls: 0 if it is in p. The day must not be after p, which must be a
// calendar period.
func (p Period) Age(d Date) int { return int(p.Month()-d.Month()) / int(p.months) }

// Year returns the year in which the period ends.
func (p Period) Year() Period { return Years.Containing(p.last) }

// String returns the period's name: 2024-03 for a month, 2024-Q1 for a quarter, 2024 for a year, and otherwise its last day.
func (p Period) String() string {
	if t := &calendarTraits[p.months]; t.months > 0 && t.digits == 0 {
		return fmt.Sprintf("%04d", p.Month().Year())
	} else if t.months > 0 {
		return fmt.Sprintf("%04d%s%0*d", p.Month().Year(), t.mark, t.digits, int(p.Month().OfYear())/t.months)
	}
	return p.last.String()
}

// parse reads the name of a calendar period.
func (t traits) parse(name string) (Period, bool) {
	const yearDigits = 4
	if len(name) != yearDigits+len(t.mark)+t.digits || !strings.HasPrefix(name[yearDigits:], t.mark) {
		return Period{}, false
	}
	year, badYear := strconv.ParseUint(name[:yearDigits], 10, 16)
	n, badNumber := strconv.ParseUint(name[len(name)-t.digits:], 10, 8)
	if t.digits == 0 {
		n, badNumber = 1, nil
	}
	if badYear != nil || badNumber != nil || year < 1 || n < 1 || int(n)*t.months > 12 {
		return Period{}, false
	}
	return Period{last: Month(12*int(year) + int(n)*t.months - 1).Last(), months: uint8(t.months)}, true
}

// MarshalText implements [encoding.TextMarshaler].
func (p Period) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Period) UnmarshalText(text []byte) error {
	for i := range calendarTraits {
		if t := &calendarTraits[i]; t.months > 0 {
			if named, ok := t.parse(string(text)); ok {
				*p = named
				return nil
			}
		}
	}
	if *p = (Period{}); p.last.UnmarshalText(text) != nil {
		return fmt.Errorf("%q is not a date: write YYYY-MM-DD, or YYYY-MM for a month, or YYYY-Q1 for a quarter", text)
	}
	return nil
}
