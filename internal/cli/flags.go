package cli

import (
	"errors"
	"time"

	"lintel/internal/calendar"
)

type timeFlag struct{ time.Time }

func (*timeFlag) Type() string { return "time" }

func (f *timeFlag) String() string {
	if f.IsZero() {
		return ""
	}
	return f.Format(time.RFC3339)
}

func (f *timeFlag) Set(s string) (err error) {
	if f.Time, err = time.Parse(time.RFC3339, s); err != nil || f.Year() < 1900 || f.Year() > 2199 {
		return errors.New("write a time with its zone, such as 2025-02-07T17:30:00+01:00")
	}
	return nil
}

type dateFlag struct{ calendar.Date }

func (*dateFlag) Type() string { return "date" }

func (f *dateFlag) Set(s string) (err error) {
	f.Date, err = calendar.ParseDate(s)
	return err
}
