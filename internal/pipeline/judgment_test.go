package pipeline_test

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"lintel/internal/calendar"
	gov "lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/public/feed"
	"lintel/internal/release/plan"
	"lintel/internal/release/status"
	"lintel/internal/testenv"
)

const homesYAML = "id: homes\nmethod: tiered-median\ncontributors: [notary]\nparams: {seasonal_adjustment: false}\n"

func period(s string) (p calendar.Period) {
	if err := p.UnmarshalText([]byte(s)); err != nil {
		panic(err)
	}
	return p
}

func signed(c gov.Decision) gov.Decision {
	if c.Why = "For a reason"; c.By.Name == "" {
		c.By.Name = "chair"
	}
	return c
}

func (r *rig) decide(id string, c gov.Decision) gov.Decision {
	r.Helper()
	recorded, err := r.open().Decide(r.Context(), r.index(id), signed(c))
	r.ok(err)
	return recorded
}

// clear lets an index's next release out despite the findings that stand, and returns those.
func (r *rig) clear(id string) status.Findings {
	r.Helper()
	findings := r.status(id).Findings
	r.decide(id, gov.Decision{Kind: gov.Clear, Findings: findings.IDs()})
	return findings
}

func (r *rig) refuses(id string, c gov.Decision, want string) {
	r.Helper()
	before := r.tree(".")
	if _, err := r.open().Decide(r.Context(), r.index(id), signed(c)); err == nil || !strings.Contains(err.Error(), want) {
		r.Fatalf("got %v, want %q", err, want)
	}
	r.same("after a refusal", before, r.tree("."))
}

// try makes a dry run, and returns the levels that it promises.
func (r *rig) try(id string, c gov.Decision) map[string]string {
	r.Helper()
	before, levels := r.tree("."), map[string]string{}
	effect, err := r.open().Try(r.Context(), r.index(id), signed(c))
	r.ok(err)
	r.same("after a dry run", before, r.tree("."))
	for _, change := range effect.Changes {
		levels[change.Series+" "+change.Period] = change.With
	}
	return levels
}

// shows checks some of an index's levels, of which there must be at least one.
func (r *rig) shows(id string, want map[string]string) {
	r.Helper()
	levels, got := r.levels(id), map[string]string{}
	for key := range want {
		got[key] = levels[key]
	}
	if diff := cmp.Diff(want, got); diff != "" || len(want) == 0 {
		r.Fatalf("-want +feed:\n%.2000s", diff)
	}
}

func (r *rig) level(id, period string) float64 {
	return testenv.Must(strconv.ParseFloat(r.levels(id)[id+" "+period], 64))
}

func (r *rig) near(what string, got, want, tolerance float64) {
	r.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		r.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (r *rig) report(id string) (report feed.Report) {
	r.ok(json.Unmarshal(r.public(fmt.Sprintf("%s/releases/%d/report.json", id, r.latest(id).Release)), &report))
	return report
}

func (r *rig) usedJudgment(id string, want bool) {
	r.Helper()
	if report := r.report(id); report.Judgment != want || want && report.Decisions[0].Why != "For a reason" {
		r.Errorf("%+v", report.Decisions)
	}
}

// sifted returns the records after a change to each sale, without those for which it returns false.
func sifted(all *market.Records, edit func(i int, s *market.Sale) bool) *market.Records {
	part := &market.Records{Kind: all.Kind}
	for i := range all.Sales.Len() {
		if s := all.Sales.At(i); edit(i, &s) {
			part.Sales.Append(s)
		}
	}
	return part
}

func ids(records *market.Records, n int) (names []string) {
	for i := range n {
		names = append(names, records.Sales.ID.At(i))
	}
	return names
}

func TestExcludedSalesLeaveASealedReleaseAndNoLateFileEntersIt(t *testing.T) {
	r, file := liveCity(t), sales("2017-12-21", "2018-01-03")
	r.at("2018-02-15 09:00").submit(file)
	r.at("2018-02-16 13:00").releases()
	r.at("2018-02-16 11:00").submit(sifted(file, func(i int, s *market.Sale) bool { s.ID += "b"; return i != 9 })) // seen after the seal
	r.at("2018-02-16 17:00").refuses("city", gov.Decision{Kind: gov.Exclude, Sales: []string{"nothing"}}, "no accepted file has the sale nothing")
	r.refuses("city", gov.Decision{Kind: gov.Exclude, Sales: []string{fmt.Sprintf("%s@%.0f", file.Sales.Date.At(8), file.Sales.Price.At(8))}}, "fits several sales")
	exclusion := gov.Decision{Kind: gov.Exclude, Sales: append(ids(file, 9), fmt.Sprintf("%s@%.0f", file.Sales.Date.At(9), file.Sales.Price.At(9)))}
	promised := r.try("city", exclusion)
	r.decide("city", exclusion)
	r.releases()
	r.announces("10 sales are excluded by expert judgment", 1)
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.matchesCalc("city", sales("2017-09-28", "2017-12-20"), sifted(file, func(i int, _ *market.Sale) bool { return i >= 10 }))
	r.shows("city", promised)
	r.usedJudgment("city", true)
	r.at("2018-03-01 09:00").submit(sales("2018-01-04", "2018-01-17"))
	r.at("2018-03-02 17:30").releases("2018-01-17")
	r.usedJudgment("city", false)
	r.verifies()
}

func TestAConfirmedSaleCountsAndARevokedExclusionDoesNot(t *testing.T) {
	r, file := newRig(t, homesYAML), deeds("n", "2016-01", "2017-11")
	last := file.Sales.Len() - 1
	r.at("2018-01-10 09:00").submit(sifted(file, func(i int, s *market.Sale) bool {
		if i > last-5 {
			s.ArmsLength = market.No
		}
		return true
	}))
	var marked []string
	for i := last - 4; i <= last; i++ {
		marked = append(marked, fmt.Sprintf("%s@%s", file.Sales.PropertyID.At(i), file.Sales.Date.At(i)))
	}
	if len(r.try("homes", gov.Decision{Kind: gov.Confirm, Sales: marked})) == 0 {
		t.Fatal("the marks make no difference")
	}
	r.decide("homes", gov.Decision{Kind: gov.Confirm, Sales: marked})
	r.decide("homes", gov.Decision{Kind: gov.Revoke, Of: r.decide("homes", gov.Decision{Kind: gov.Exclude, Sales: ids(file, 20)}).Number})
	r.at("2018-01-12 15:00").releases("2017-11")
	r.matchesCalc("homes", file)
	r.usedJudgment("homes", true)
	r.verifies()
}

func TestAWithdrawnSubmissionLeavesItsPeriodWaiting(t *testing.T) {
	r := liveCity(t)
	wrong := r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-10"))
	r.at("2018-02-16 13:00").releases()
	r.refuses("city", gov.Decision{Kind: gov.Withdraw, Uploads: []string{"file.parquet"}}, "one accepted upload")
	r.decide("city", gov.Decision{Kind: gov.Withdraw, Uploads: []string{wrong.Upload[:8]}})
	r.at("2018-02-16 17:30").releases()
	if s := r.status("city"); s.State != plan.Late || fmt.Sprint(s.LateContributors) != "[notary]" {
		t.Errorf("%+v", s)
	}
	right := sales("2017-12-23", "2018-01-03")
	r.at("2018-02-19 09:00").submit(right)
	r.at("2018-02-20 17:30").releases("2018-01-03")
	r.matchesCalc("city", sales("2017-09-28", "2017-12-20"), right)
	r.verifies()
}

func TestASetLevelStaysPrivateUntilItsReleaseAndMovesNoOther(t *testing.T) {
	r, all := liveFund(t), prices("2017-11-01", "2018-02-07")
	r.reports(prices("2018-02-06", "2018-02-06"))
	r.refuses("fund", gov.Decision{Kind: gov.Set, Level: 5, Period: period("2018-02-05")}, "the next release is for 2018-02-06")
	r.refuses("fund", gov.Decision{Kind: gov.Set, Level: -5}, "above zero")
	r.decide("fund", gov.Decision{Kind: gov.Set, Level: 4321.5})
	r.at("2018-02-06 20:29").releases()
	for name, file := range r.tree("feed") {
		if strings.Contains(file, "4321.5") || strings.Contains(file, "4,321") {
			t.Errorf("the level is in %s", name)
		}
	}
	r.at("2018-02-06 20:30").releases("2018-02-06")
	r.usedJudgment("fund", true)
	r.reports(prices("2018-02-07", "2018-02-07"))
	r.at("2018-02-07 20:30").releases("2018-02-07")
	want := r.calc("fund", all)
	want["fund 2018-02-06"] = "4321.500"
	if r.shows("fund", want); r.statuses("fund")["fund 2018-02-06"] != "judgment" {
		t.Error(r.statuses("fund"))
	}
	r.verifies()
}

func TestAHeldFortnightNeedsNoDataAndTheNextLinkReachesBack(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-16 17:30").releases()
	r.at("2018-02-19 09:00").decide("city", gov.Decision{Kind: gov.HoldLevels})
	r.releases()
	r.at("2018-02-20 17:30").releases("2018-01-03")
	r.usedJudgment("city", true)
	r.at("2018-03-01 09:00").submit(sales("2017-12-21", "2018-01-17"))
	r.at("2018-03-02 17:30").releases("2018-01-17")
	r.matchesCalc("city", sales("2017-09-28", "2017-12-20"), sales("2018-01-04", "2018-01-17")) // as if disrupted
	r.verifies()
}

func TestAHeldMonthReachesItsCompositeAndIsNeverRestated(t *testing.T) {
	r := liveMetros(t)
	r.at("2018-02-26 09:00").submit(deeds("n", "2017-12", "2017-12"))
	r.decide("south", gov.Decision{Kind: gov.HoldLevels})
	r.at("2018-02-27 15:00").goesOut("north 2017-12", "south 2017-12", "both 2017-12")
	r.at("2018-03-26 09:00").submit(deeds("n", "2018-01", "2018-01"))
	r.submit(deeds("s", "2017-12", "2018-01"))
	r.at("2018-03-27 15:00").goesOut("north 2018-01", "south 2018-01", "both 2018-01")
	r.near("the held level", r.level("south", "2017-12"), r.level("south", "2017-11"), 0)
	for _, month := range []string{"2017-12", "2018-01"} {
		r.near("the composite", r.level("both", month), 0.6*r.level("north", month)+0.4*r.level("south", month), 1e-4)
	}
	r.verifies()
}

func TestAWaivedMonthGoesOutWithWhatItHas(t *testing.T) {
	r, few := liveMetros(t), sifted(deeds("s", "2017-12", "2017-12"), func(i int, _ *market.Sale) bool { return i < 12 })
	r.at("2018-02-26 09:00").submit(deeds("n", "2017-12", "2017-12"))
	r.at("2018-02-27 15:00").goesOut("north 2017-12")
	r.at("2018-02-28 09:00").submit(few)
	r.decide("south", gov.Decision{Kind: gov.Waive})
	r.goesOut()
	r.at("2018-03-01 15:00").goesOut("south 2017-12", "both 2017-12")
	r.matchesCalc("south", deeds("s", "2012-01", "2017-11"), few)
	r.usedJudgment("south", true)
	r.verifies()
}

func TestASecondPersonMustApprove(t *testing.T) {
	r := newRig(t, fundYAML+"governance: {approval: true}\n")
	r.at("2018-02-05 18:00").submit(prices("2017-11-01", "2018-02-08"))
	r.at("2018-02-05 20:30").releases("2018-02-05")
	second := gov.Person{Name: "deputy"}
	unapproved := r.decide("fund", gov.Decision{Kind: gov.Skip})
	r.at("2018-02-06 20:30").releases("2018-02-06")
	r.announces("There is no release", 0)
	r.refuses("fund", gov.Decision{Kind: gov.Approve, Of: unapproved.Number, By: second}, "can no longer be taken")

	approval := gov.Decision{Kind: gov.Approve, Of: r.decide("fund", gov.Decision{Kind: gov.Skip}).Number, By: gov.Person{Name: " Chair"}}
	r.refuses("fund", approval, "another person must approve it")
	approval.By = second
	r.decide("fund", approval)
	r.refuses("fund", approval, "does not wait for approval")
	r.at("2018-02-08 20:30").releases("2018-02-08")
	r.announces("There is no release for 2018-02-07", 1)
	r.verifies()

	r.define(fundYAML)
	r.fails("governance.approval was true and is false")
}
