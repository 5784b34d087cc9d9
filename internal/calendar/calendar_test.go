package calendar_test

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"lintel/internal/calendar"
	"lintel/internal/testenv"
)

func init() { testenv.Seed() }

func date(s string) calendar.Date { return testenv.Must(calendar.ParseDate(s)) }
func instant(s string) time.Time  { return testenv.Must(time.Parse(time.RFC3339, s)) }

func closedWeekdays(name, from, to string) (closed []string) {
	days := testenv.Must(calendar.NewBusiness(name))
	for d := date(from); d <= date(to); d++ {
		if weekend := d.Weekday() == time.Saturday || d.Weekday() == time.Sunday; !weekend && !days.IsOpen(d) {
			closed = append(closed, d.String())
		}
	}
	return closed
}

func TestEveryDayEqualsTheSourcedLists(t *testing.T) {
	for _, name := range []string{"euronext-paris", "nasdaq-stockholm", "us-federal"} {
		want := strings.Fields(string(testenv.Must(os.ReadFile(testenv.Reference(t, "data/calendars/"+name+".csv")))))[1:]
		if got := closedWeekdays(name, "2007-01-01", "2026-12-31"); !slices.Equal(got, want) {
			t.Errorf("%s:\n got %v\nwant %v", name, got, want)
		}
	}
}

// In 2027 Easter is on 28 March, Christmas on a Saturday, and the next New Year's Day on a Saturday.
func TestAYearWorkedOutByRule(t *testing.T) {
	for name, want := range map[string]string{
		"euronext-paris":   "01-01 03-26 03-29",
		"nasdaq-stockholm": "01-01 01-06 03-26 03-29 05-06 06-25 12-24 12-31",
		"us-federal":       "01-01 01-18 02-15 05-31 06-18 07-05 09-06 10-11 11-11 11-25 12-24 12-31",
		"weekdays":         "",
	} {
		if got := strings.ReplaceAll(strings.Join(closedWeekdays(name, "2027-01-01", "2027-12-31"), " "), "2027-", ""); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func paris(closed ...calendar.Date) calendar.Schedule {
	spec := calendar.Spec{Kind: "fortnightly", Zone: "Europe/Paris", Cutoff: 720, Release: 1050, Anchor: date("2018-04-27"), LagDays: 44}
	return testenv.Must(spec.On(testenv.Must(calendar.NewBusiness("euronext-paris", closed...))))
}

func stockholm() calendar.Schedule {
	spec := calendar.Spec{Kind: "daily", Zone: "Europe/Stockholm", Cutoff: 1200, Release: 1230}
	return testenv.Must(spec.On(testenv.Must(calendar.NewBusiness("nasdaq-stockholm"))))
}

func newYork(kind string, lag int) calendar.Schedule {
	spec := calendar.Spec{Kind: kind, Zone: "America/New_York", Cutoff: 1020, Release: 540, LagDays: lag}
	return testenv.Must(spec.On(testenv.Must(calendar.NewBusiness("us-federal"))))
}

func TestLastTuesdaysEqualThePublishedDates(t *testing.T) {
	file := testenv.Must(os.ReadFile(testenv.Reference(t, "data/published/case-shiller-release-dates.csv")))
	want, s := strings.Fields(string(file))[1:], newYork("last-tuesday", 0)
	var got []string
	for _, p := range calendar.Between(s, date("2010-01-01"), date("2023-12-31")) {
		got = append(got, calendar.DateOf(s.Slot(p).Release).String()+","+p.String())
	}
	if !slices.Equal(got, want) {
		t.Errorf(" got %v\nwant %v", got, want)
	}
}

func TestSlots(t *testing.T) {
	for _, c := range []struct {
		why             string
		got             calendar.Slot
		cutoff, release string
	}{
		{"the launch", paris().Slot(calendar.Ending(date("2018-03-14"))), "2018-04-27T10:00:00Z", "2018-04-27T15:30:00Z"},
		{"the base", paris().Slot(calendar.Ending(date("2007-04-11"))), "2007-05-25T10:00:00Z", "2007-05-25T15:30:00Z"},
		{"winter time", paris().Slot(calendar.Ending(date("2018-01-31"))), "2018-03-16T11:00:00Z", "2018-03-16T16:30:00Z"},
		{"Good Friday 2018 rolls to 3 April", paris().Slot(calendar.Ending(date("2018-02-14"))), "2018-04-03T10:00:00Z", "2018-04-03T15:30:00Z"},
		{"a one-off closure", paris(date("2018-04-27")).Slot(calendar.Ending(date("2018-03-14"))), "2018-04-30T10:00:00Z", "2018-04-30T15:30:00Z"},
		{"received Friday 14:00", paris().Late(instant("2018-05-11T14:00:00+02:00")), "2018-05-14T10:00:00Z", "2018-05-15T15:30:00Z"},
		{"received at noon exactly", paris().Late(instant("2018-05-14T12:00:00+02:00")), "2018-05-14T10:00:00Z", "2018-05-15T15:30:00Z"},
		{"received a second later", paris().Late(instant("2018-05-14T12:00:01+02:00")), "2018-05-15T10:00:00Z", "2018-05-16T15:30:00Z"},
		{"late across the clock change", paris().Late(instant("2018-10-26T09:00:00+02:00")), "2018-10-26T10:00:00Z", "2018-10-29T16:30:00Z"},
		{"the day before summer time", stockholm().Slot(calendar.Ending(date("2023-03-24"))), "2023-03-24T19:00:00Z", "2023-03-24T19:30:00Z"},
		{"the day after", stockholm().Slot(calendar.Ending(date("2023-03-27"))), "2023-03-27T18:00:00Z", "2023-03-27T18:30:00Z"},
		{"45 days on is a Saturday", newYork("monthly", 45).Slot(date("2023-05-01").Month().Period()), "2023-07-13T21:00:00Z", "2023-07-14T13:00:00Z"},
		{"45 days on is a Sunday", newYork("monthly", 45).Slot(date("2023-11-01").Month().Period()), "2024-01-11T22:00:00Z", "2024-01-12T14:00:00Z"},
		{"the day before is a holiday", newYork("monthly", 45).Slot(date("2024-08-01").Month().Period()), "2024-10-11T21:00:00Z", "2024-10-15T13:00:00Z"},
		{"the last Tuesday is Christmas", newYork("last-tuesday", 0).Slot(date("2018-10-01").Month().Period()), "2018-12-24T22:00:00Z", "2018-12-26T14:00:00Z"},
		{"late before Midsummer", stockholm().Late(instant("2023-06-22T20:10:00+02:00")), "2023-06-26T18:00:00Z", "2023-06-26T18:30:00Z"},
	} {
		if want := (calendar.Slot{Cutoff: instant(c.cutoff).UTC(), Release: instant(c.release).UTC()}); c.got != want {
			t.Errorf("%s: got %v, want %v", c.why, c.got, want)
		}
	}
}

func TestFortnightsStayFourteenDaysApartThroughAYearOf53Weeks(t *testing.T) {
	periods := calendar.Between(paris(), date("2020-01-01"), date("2021-12-31"))
	if len(periods) != 53 {
		t.Fatalf("%d releases", len(periods))
	}
	for i, p := range periods[1:] {
		if p.Last()-periods[i].Last() != 14 || p.Last().Weekday() != time.Wednesday {
			t.Errorf("%s follows %s", p, periods[i])
		}
	}
}

func TestFirstOpenIsTheFirstCutoffNotPassed(t *testing.T) {
	for _, s := range []calendar.Schedule{paris(), stockholm(), newYork("monthly", 45), newYork("last-tuesday", 0)} {
		rapid.Check(t, func(t *rapid.T) {
			at := time.Unix(rapid.Int64Range(0, 4e9).Draw(t, "seconds"), 0)
			p := calendar.FirstOpen(s, at)
			if s.Slot(p).Cutoff.Before(at) || !s.Slot(s.Previous(p)).Cutoff.Before(at) || calendar.Next(s, s.Previous(p)) != p {
				t.Fatalf("%s at %s", p, at)
			}
		})
	}
}

func TestMonthsAgreeWithTheTimePackageOnEveryDay(t *testing.T) {
	for day := time.Date(1, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() < 2500; day = day.Add(24 * time.Hour) {
		d := calendar.DateOf(day)
		if m := d.Month(); m.Year() != day.Year() || m.OfYear() != day.Month() || m.First().Add(day.Day()-1) != d {
			t.Fatalf("%s is in %s, which starts on %s", d, m, m.First())
		}
	}
}
