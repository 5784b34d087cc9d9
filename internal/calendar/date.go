// Package calendar contains dates, business days and the schedules on which indices are released.
package calendar

import (
	"fmt"
	"time"
)

// Date is a day of the Gregorian calendar, with no zone. Dates compare with < and subtract to a
// number of days. The zero Date is "no date" and precedes all others.
type Date int32

const (
	unixEpoch     Date = 719163 // 1970-01-01, counting 0001-01-01 as 1
	secondsPerDay      = 24 * 60 * 60
)

// NewDate returns the given day. A month or day out of range carries over, as in [time.Date].
func NewDate(year int, month time.Month, day int) Date {
	return FromUnixDays(int32(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay))
}

// DateOf returns the day that t shows in its own zone.
func DateOf(t time.Time) Date { return NewDate(t.Date()) }

// FromUnixDays returns the date n days after 1970-01-01.
func FromUnixDays(n int32) Date { return unixEpoch + Date(n) }

// ParseDate reads YYYY-MM-DD.
func ParseDate(s string) (Date, error) {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil || t.Year() < 1 {
		return 0, fmt.Errorf("%q is not a date: write YYYY-MM-DD", s)
	}
	return DateOf(t), nil
}

// UnixDays returns the number of days since 1970-01-01.
func (d Date) UnixDays() int32 { return int32(d - unixEpoch) }

// Add returns the date n days later.
func (d Date) Add(n int) Date { return d + Date(n) }

// Year returns the year in which d falls.
func (d Date) Year() int { return d.midnight().Year() }

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday { return d.midnight().Weekday() }

// At returns the instant at which clocks in zone show t on this day, in UTC.
func (d Date) At(t TimeOfDay, zone *time.Location) time.Time {
	year, month, day := d.midnight().Date()
	return time.Date(year, month, day, 0, int(t), 0, 0, zone).UTC()
}

func (d Date) midnight() time.Time { return time.Unix(int64(d.UnixDays())*secondsPerDay, 0).UTC() }

// String returns YYYY-MM-DD, or nothing for the zero Date.
func (d Date) String() string {
	if d == 0 {
		return ""
	}
	return d.midnight().Format(time.DateOnly)
}

// MarshalText implements [encoding.TextMarshaler].
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Date) UnmarshalText(text []byte) (err error) {
	if len(text) == 0 {
		*d = 0
		return nil
	}
	*d, err = ParseDate(string(text))
	return err
}

// TimeOfDay is a reading of a wall clock, in minutes after 00:00.
type TimeOfDay int

// String returns HH:MM.
func (t TimeOfDay) String() string { return fmt.Sprintf("%02d:%02d", t/60, t%60) }

// MarshalText implements [encoding.TextMarshaler].
func (t TimeOfDay) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TimeOfDay) UnmarshalText(text []byte) error {
	parsed, err := time.Parse("15:04", string(text))
	if err != nil {
		return fmt.Errorf("%q is not a time of day: write HH:MM", text)
	}
	*t = TimeOfDay(parsed.Hour()*60 + parsed.Minute())
	return nil
}

// Range returns the first and the last of some dates. Zero dates do not count, and both are zero if there are no others.
func Range(dates []Date) (first, last Date) {
	before := ^uint32(0) // The day before a zero date is the largest, so no branch is needed.
	for _, day := range dates {
		before, last = min(before, uint32(day-1)), max(last, day)
	}
	return Date(before + 1), last
}
