package calendar

import "fmt"

// Period is the span that one index level describes: a calendar month, or a span named by its last
// day, of which only a [Schedule] knows the start. The zero Period precedes all others.
type Period struct {
	last  Date
	month bool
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

// String returns the period's name: YYYY-MM for a month, and otherwise its last day.
func (p Period) String() string {
	if p.month {
		return p.Month().String()
	}
	return p.last.String()
}

// MarshalText implements [encoding.TextMarshaler].
func (p Period) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Period) UnmarshalText(text []byte) error {
	if month := Month(0); month.UnmarshalText(text) == nil {
		*p = month.Period()
		return nil
	}
	if *p = (Period{}); p.last.UnmarshalText(text) != nil {
		return fmt.Errorf("%q is not a date: write YYYY-MM-DD, or YYYY-MM for a month", text)
	}
	return nil
}
