package calendar_test

import (
	"testing"

	"lintel/internal/calendar"
)

func TestEachCalendarPeriodFollowsFromItsNameAndDays(t *testing.T) {
	for f, names := range map[calendar.Frequency][2]string{calendar.Months: {"1999-12", "2000-01"}, calendar.Quarters: {"1999-Q4", "2000-Q1"}} {
		p := f.Containing(calendar.NewDate(1999, 12, 5))
		if p.String() != names[0] || p.Add(1).String() != names[1] {
			t.Errorf("%s: %s, %s", f, p, p.Add(1))
		}
		for ; p.Last().Year() < 2030; p = p.Add(1) {
			var read calendar.Period
			year := int(f.PerYear())
			if err := read.UnmarshalText([]byte(p.String())); err != nil || read != p || !f.Fits(p) || f.Containing(p.First()) != p ||
				p.First() != p.Add(-1).Last()+1 || f.YearBefore(p.Last()) != p.Add(-year).Last() || p.Age(p.Add(-year).First()) != year {
				t.Fatalf("%s: %s, read as %s, %v", f, p, read, err)
			}
		}
	}
	for _, name := range []string{"2024-Q0", "2024-Q5", "2024-13", "2024-00", "0000-01", "2024-+1", "2024-q1", "2024"} {
		if p := new(calendar.Period); p.UnmarshalText([]byte(name)) == nil {
			t.Errorf("%s reads as %s", name, p)
		}
	}
}
