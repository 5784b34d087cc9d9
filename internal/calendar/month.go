package calendar

import (
	"fmt"
	"time"
)

// Month is a calendar month. Months compare with < and subtract to a number of months. The zero Month
// is "no month" and precedes all others.
type Month int32

const monthLayout = "2006-01"

// Month returns the month in which d falls.
func (d Date) Month() Month {
	if d == 0 {
		return 0
	}
	if d < 0 {
		year, month, _ := d.midnight().Date()
		return Month(12*year + int(month) - 1)
	}
	// Neri and Schneider's arithmetic, in years that start on 1 March. It is here for its speed.
	days := 4*(uint64(d)+305) + 3
	century, inCentury := days/146097, days%146097|3
	year, inYear := 100*century+inCentury/1461, inCentury%1461/4
	return Month(12*year + (2141*inYear+197913)>>16 - 1)
}

// AddMonths returns the same day n months later, or that month's last day if it is shorter.
func (d Date) AddMonths(n int) Date {
	month := d.Month()
	later := month + Month(n)
	return min(later.First()+d-month.First(), later.Last())
}

// Year returns the year in which m falls.
func (m Month) Year() int { return int(m / 12) }

// OfYear returns which month of its year m is.
func (m Month) OfYear() time.Month { return time.Month(m%12 + 1) }

// First returns the month's first day.
func (m Month) First() Date {
	if m < 12 {
		return NewDate(m.Year(), m.OfYear(), 1)
	}
	year, month := uint32(m-2)/12, uint32(m-2)%12 // from March
	return Date(365*year+year/4-year/100+year/400+(153*month+2)/5) - 305
}

// Last returns the month's last day.
func (m Month) Last() Date { return (m + 1).First() - 1 }

// Period returns the month as a period.
func (m Month) Period() Period {
	if m == 0 {
		return Period{}
	}
	return Period{last: m.Last(), months: 1}
}

// String returns YYYY-MM, or nothing for the zero Month.
func (m Month) String() string {
	if m == 0 {
		return ""
	}
	return fmt.Sprintf("%04d-%02d", m.Year(), m.OfYear())
}

// MarshalText implements [encoding.TextMarshaler].
func (m Month) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (m *Month) UnmarshalText(text []byte) error {
	if *m = 0; len(text) == 0 {
		return nil
	}
	t, err := time.Parse(monthLayout, string(text))
	if err != nil || t.Year() < 1 {
		return fmt.Errorf("%q is not a month: write YYYY-MM", text)
	}
	*m = DateOf(t).Month()
	return nil
}
