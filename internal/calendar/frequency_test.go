package calendar_test

import (
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/testenv"
)

func TestEachCalendarPeriodFollowsFromItsNameAndDays(t *testing.T) {
	for f, names := range map[calendar.Frequency][2]string{calendar.Months: {"1999-12", "2000-01"}, calendar.Quarters: {"1999-Q4", "2000-Q1"}, calendar.Years: {"1999", "2000"}} {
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
	for _, name := range []string{"2024-Q0", "2024-Q5", "2024-13", "2024-00", "0000-01", "2024-+1", "2024-q1", "0000", "202"} {
		if p := new(calendar.Period); p.UnmarshalText([]byte(name)) == nil {
			t.Errorf("%s reads as %s", name, p)
		}
	}
}

func TestAnOrdinalKnowsItsPeriod(t *testing.T) {
	for _, f := range []calendar.Frequency{calendar.Months, calendar.Quarters} {
		for p := f.Containing(calendar.NewDate(1900, 1, 1)); p.Last().Year() < 2200; p = p.Add(1) {
			var read calendar.Ordinal
			o := f.Ordinal(p.First().Month())
			if err := read.UnmarshalText([]byte(o.String())); err != nil || read != o || o != p.Ordinal() || o.Period() != p || o+1 != p.Add(1).Ordinal() {
				t.Fatalf("%s is %d, and reads as %s, %v", p, o, read, err)
			}
		}
	}
	for _, name := range []string{"2024", "2024-03-31", "0500-01"} {
		if o := new(calendar.Ordinal); o.UnmarshalText([]byte(name)) == nil {
			t.Errorf("%s reads as %s", name, o)
		}
	}
}

func TestAQuarterIsOutByItsDeadline(t *testing.T) {
	spec := calendar.Spec{Kind: calendar.KindQuarterly, LagDays: 85, Zone: "Europe/Luxembourg", Cutoff: 17 * 60, Release: 11 * 60}
	schedule := testenv.Must(spec.On(testenv.Must(calendar.NewBusiness("weekdays", calendar.NewDate(2025, 12, 24)))))
	p := schedule.Containing(calendar.NewDate(2023, 7, 1))
	for _, want := range []string{
		"2023-12-21 16:00 2023-12-22 10:00", // The 24th is a Sunday.
		"2024-03-22 16:00 2024-03-25 10:00", // a leap year
		"2024-06-21 15:00 2024-06-24 09:00", "2024-09-20 15:00 2024-09-23 09:00", "2024-12-23 16:00 2024-12-24 10:00",
		"2025-03-25 16:00 2025-03-26 10:00", "2025-06-23 15:00 2025-06-24 09:00", "2025-09-22 15:00 2025-09-23 09:00",
		"2025-12-22 16:00 2025-12-23 10:00", // The 24th is closed.
	} {
		const layout = "2006-01-02 15:04"
		if slot := schedule.Slot(p); slot.Cutoff.Format(layout)+" "+slot.Release.Format(layout) != want {
			t.Errorf("%s has %v, not %s", p, slot, want)
		}
		p = calendar.Next(schedule, p)
	}
}
