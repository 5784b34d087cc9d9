package main

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"lintel/internal/demo/simulate"
	"lintel/internal/method/methodtest"
	"lintel/internal/public/feed"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

func TestQuarterlyIndicesOnAStack(t *testing.T) {
	const dir = "testdata/official"
	s := storyOf(t, assembly(dir), dir)
	country := simulate.Country{Seed: 1, Start: methodtest.Period("2018-Q1"), Districts: 3, SalesPerQuarter: 600}
	send := func(clock, from, to string) {
		var file bytes.Buffer
		if err := canonical.WriteCSV(&file, country.Sales(methodtest.Period(from), methodtest.Period(to))); err != nil {
			t.Fatal(err)
		}
		s.sendFile(clock, "deeds", file.Bytes())
		s.settle(nil)
	}
	var schedules []string
	for _, r := range s.All("Scheduler::Schedule") {
		var schedule struct{ Description, ScheduleExpression, ScheduleExpressionTimezone string }
		if r.Decode(&schedule); strings.HasPrefix(schedule.Description, "quarterly") {
			schedules = append(schedules, schedule.ScheduleExpression+" "+schedule.ScheduleExpressionTimezone)
		}
	}
	if want := []string{"cron(0 17 ? * MON-FRI *) Europe/Luxembourg", "cron(58 10 ? * MON-FRI *) Europe/Luxembourg"}; !slices.Equal(schedules, want) {
		t.Errorf("the schedules are %q", schedules)
	}

	// The definition names a column only after the file that has it is archived.
	send("2020-12-01 09:00", "2018-Q1", "2020-Q3")
	withStorey := func(text string) string { return strings.Replace(text, "log:", "numeric: [storey], log:", 1) }
	s.redeploy("flats", withStorey)
	path := s.twin.Path("indices", "flats.yaml")
	if err := os.WriteFile(path, []byte(withStorey(string(testenv.Must(os.ReadFile(path))))), 0o666); err != nil {
		t.Fatal(err)
	}
	s.fire("2020-12-23 17:00:30", "quarterly-cutoff")
	s.fire("2020-12-24 10:59:56", "quarterly-release")
	send("2021-03-25 09:00", "2020-Q4", "2020-Q4")
	s.fire("2021-03-25 17:00:30", "quarterly-cutoff")
	s.fire("2021-03-26 10:59:56", "quarterly-release")
	s.check(map[string]int{"flats": 2, "houses": 2, "total": 2})
	s.checkLag("total", 2)
	s.expectAlarms()
	if report := s.public(feed.ReleasePath("flats", 1, feed.ReportFile)); !bytes.Contains(report, []byte(`"storey": 0.01`)) {
		t.Errorf("%.2000s", report)
	}
	s.commandLine(new("Operator"))("2021-03-26 12:00", 0, "in order through release 2", "verify")
}
