package plan_test

import (
	"fmt"
	"testing"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/market"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
	"lintel/internal/release/plan"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

// answers stands in for the files: a period is complete once a file has come, and the checks give these findings.
type answers struct {
	plan.Data
	findings []check.Reading
}

func (answers) Components(calendar.Period) (plan.Components, error) { return plan.Components{}, nil }

func (answers) Awaits(job determination.Job) (string, error) {
	if len(job.Inputs.Submissions) == 0 {
		return "a file", nil
	}
	return "", nil
}

func (a answers) Determine(determination.Job) (determination.Outcome, error) {
	return determination.Outcome{Checks: check.Report{Findings: a.findings}}, nil
}

func TestTheActionsFollowFromTheJournalAndTheTime(t *testing.T) {
	x := testenv.Must(definition.Parse("test", []byte("{id: x, method: tiered-median, contributors: [deeds]}")))
	released := calendar.Months.Containing(calendar.NewDate(2024, 1, 1))
	slot := x.Schedule.Slot(released.Add(1))
	early, late := slot.Cutoff.Add(-time.Hour), slot.Cutoff.Add(time.Hour)
	for name, c := range map[string]struct {
		now, received time.Time
		findings      []check.Reading
		want          string
	}{
		"nothing yet":        {now: early, want: "[]"},
		"before the cut-off": {now: early, received: early, want: "[staged]"},
		"after the cut-off":  {now: late, received: early, want: "[staged sealed]"},
		"no file in time":    {now: late, want: "[delayed]"},
		"a late file":        {now: late, received: late, want: "[delayed staged]"},
		"a finding stops it": {now: late, received: early, findings: []check.Reading{{Figure: "volume"}}, want: "[delayed staged]"},
	} {
		journal := &ledger.Journal{}
		journal.Replay(ledger.Entry{Kind: ledger.Committed, Head: ledger.Head{Release: 5, Period: released, Slot: x.Schedule.Slot(released)}})
		ix := &plan.Index{At: c.now, Journal: journal, Head: journal.Committed.Head, Rules: x}
		if !c.received.IsZero() {
			ix.Fresh = []ledger.Submission{{Contributor: "deeds", Seq: 1, Kind: market.KindSales, Received: c.received}}
		}
		planner, kinds := plan.Planner{Index: ix, Data: answers{findings: c.findings}}, []ledger.Kind{}
		for _, a := range testenv.Must(planner.Actions(testenv.Must(planner.Plan()))) {
			kinds = append(kinds, a.Kind)
		}
		if fmt.Sprint(kinds) != c.want || journal.Staged.Kind+journal.Delayed.Kind != "" {
			t.Errorf("%s: %v, and the journal is %+v", name, kinds, journal)
		}
	}
}
