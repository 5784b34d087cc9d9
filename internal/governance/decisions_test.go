package governance_test

import (
	"strings"
	"testing"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	gov "lintel/internal/governance"
	"lintel/internal/testenv"
)

var days = testenv.Must(definition.New().Get("mrxlan18")).Schedule

// day returns a period of March 2025, whose 3rd is a Monday.
func day(n int) calendar.Period { return calendar.Ending(calendar.NewDate(2025, 3, n)) }

// docket numbers decisions, and has them taken an hour apart from the start of the month.
func docket(decisions ...gov.Decision) gov.Decisions {
	for i := range decisions {
		if decisions[i].Number = i + 1; decisions[i].At.IsZero() {
			decisions[i].At = time.Date(2025, 3, 1, i, 0, 0, 0, time.UTC)
		}
	}
	return decisions
}

func states(k gov.Decisions) string {
	var all []string
	for _, d := range k {
		all = append(all, k.State(d))
	}
	return strings.Join(all, ", ")
}

func TestAProposalCountsFromItsApprovalUntilItsRevocationIsApproved(t *testing.T) {
	k := docket(
		gov.Decision{Kind: gov.Skip, Period: day(4), Proposed: true}, gov.Decision{Kind: gov.Approve, Of: 1, By: gov.Person{Name: "second"}},
		gov.Decision{Kind: gov.Revoke, Of: 1, Proposed: true}, gov.Decision{Kind: gov.Approve, Of: 3},
	)
	for n, want := range []bool{false, true, true, false} {
		if part := k[:n+1]; part.InForce().Skips(day(4)) != want || len(part.Pending()) != 1-n%2 {
			t.Errorf("after decision %d: %s", n+1, states(part))
		}
	}
	if r := k[:2].InForce()[0]; !r.Since.Equal(k[1].At) || r.Order != 2 || r.Approver.Name != "second" {
		t.Errorf("%+v", r)
	}
}

func TestACorrectionLiftsAHoldOnlyIfItSaysSoAndStands(t *testing.T) {
	hold, plain := gov.Decision{Kind: gov.HoldLevels, Period: day(4)}, gov.Decision{Kind: gov.Correct, Period: day(4)}
	lifting := gov.Decision{Kind: gov.Correct, Period: day(4), Of: 1}
	for want, k := range map[string]gov.Decisions{
		"in force, in force":          docket(hold, plain),
		"revoked, in force":           docket(hold, lifting),
		"in force, revoked, in force": docket(hold, lifting, gov.Decision{Kind: gov.Revoke, Of: 2}),
	} {
		if states(k) != want || k.InForce().HoldsLevels(day(4)) != strings.HasPrefix(want, "in force") {
			t.Errorf("got %s, want %s", states(k), want)
		}
	}
}

func TestTheNextPeriodAndItsSlotFollowTheDecisions(t *testing.T) {
	later, resumed := days.Slot(day(6)).Release, time.Date(2025, 3, 13, 9, 0, 0, 0, time.UTC)
	rulings := docket(
		gov.Decision{Kind: gov.Skip, Period: day(4)}, gov.Decision{Kind: gov.Postpone, Period: day(5), Slot: calendar.Slot{Release: later}},
		gov.Decision{Kind: gov.Suspend, Period: day(7)}, gov.Decision{Kind: gov.Resume, Period: day(12), At: resumed},
	).InForce()
	if a, b := rulings.Next(days, day(3)), rulings.Next(days, day(6)); a != day(5) || b != day(12) {
		t.Error(a, b)
	}
	for p, want := range map[calendar.Period]calendar.Slot{
		day(5): {Cutoff: days.Slot(day(5)).Cutoff, Release: later}, day(12): days.Slot(day(13)), day(14): days.Slot(day(14)),
	} {
		if got := rulings.Slot(days, p); got != want {
			t.Errorf("%s has %v", p, got)
		}
	}
}

func TestEachPeriodHasOneOfAChainOfContributors(t *testing.T) {
	rulings := docket(
		gov.Decision{Kind: gov.Replace, Period: day(5), Contributor: "a", Successor: "b"}, gov.Decision{Kind: gov.Replace, Period: day(7), Contributor: "b", Successor: "c"},
	).InForce()
	for n, want := range map[int]string{4: "a", 5: "b", 6: "b", 7: "c"} {
		for _, name := range []string{"a", "b", "c", "other"} {
			if rulings.Serves(name, day(n)) != (name == want || name == "other") {
				t.Errorf("%s on day %d", name, n)
			}
		}
	}
}

func TestOnePersonCannotBeTwo(t *testing.T) {
	ann := gov.Person{Name: "Ann", ID: "A1"}
	if !ann.Is(gov.Person{Name: " ann "}) || !ann.Is(gov.Person{Name: "Another role", ID: "a1"}) || ann.Is(gov.Person{Name: "Ann", ID: "B2"}) {
		t.Error("people are told apart by their id, or else by their name")
	}
}

func TestANoticeNamesNoPersonSaleOrLevel(t *testing.T) {
	for _, kind := range []gov.Kind{gov.Exclude, gov.Confirm, gov.Withdraw, gov.Set, gov.HoldLevels, gov.Clear, gov.Correct} {
		d := gov.Decision{Kind: kind, Period: day(4), By: gov.Person{Name: "secret"}, Sales: []string{"secret"}, Uploads: []string{"secret"}, Level: 9876}
		if text := d.Title() + d.Text(); strings.Contains(text, "secret") || strings.Contains(text, "9876") || d.NoticeKind() == "" {
			t.Error(text)
		}
	}
}
