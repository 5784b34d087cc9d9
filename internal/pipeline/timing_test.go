package pipeline_test

import (
	"encoding/json"
	"strings"
	"testing"

	"lintel/internal/public/feed"
	"lintel/internal/release/plan"
	"lintel/internal/testenv"
)

func TestNothingIsPublicOneSecondBeforeTheEmbargo(t *testing.T) {
	r := newRig(t, cityYAML)
	history := sales("2017-09-28", "2017-12-20")
	if receipt := r.at("2018-02-01 09:00").submit(history); receipt.Indices[0].Delivers.String() != "2017-12-20" {
		t.Errorf("%+v", receipt.Indices)
	}
	level := r.calc("city", history)["city 2017-12-20"]
	for _, step := range []struct {
		clock string
		state plan.State
	}{
		{"2018-02-01 09:01", plan.Scheduled}, {"2018-02-02 12:00:00", plan.Scheduled},
		{"2018-02-02 12:00:01", plan.Sealed}, {"2018-02-02 17:29:59", plan.Sealed},
	} {
		said := string(testenv.Must(json.Marshal(r.at(step.clock).run())))
		if files := r.tree("feed"); len(files) > 0 || strings.Contains(said, level[:6]) {
			t.Fatalf("at %s the feed has %d files, and the run said %s", step.clock, len(files), said)
		}
		if s := r.status("city"); s.State != step.state || !s.Next.Release.Equal(wallClock("2018-02-02 17:30")) {
			t.Fatalf("at %s: %+v", step.clock, s)
		}
	}
	r.at("2018-02-02 17:30:00").releases("2017-12-20")
	r.matchesCalc("city", history)
	if s := r.statuses("city"); s["city 2017-12-06"] != "backtest" || s["city 2017-12-20"] != "live" {
		t.Errorf("%v", s)
	}

	before := r.tree("feed")
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-16 17:29:59").releases()
	r.same("before the second embargo", before, r.tree("feed"))
	r.at("2018-02-16 17:30:00").releases("2018-01-03")
}

func TestAFileReceivedFridayAtTwoGoesOutOnTuesday(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-16 12:00:01").releases()
	if next := r.latest("city").Next; !next.Delayed || next.At != nil || r.status("city").State != plan.Late {
		t.Errorf("%+v", next)
	}
	r.at("2018-02-16 14:00").submit(sales("2017-12-21", "2018-01-03"))
	for _, clock := range []string{"2018-02-16 17:30", "2018-02-19 17:30", "2018-02-20 17:29:59"} {
		r.at(clock).releases()
	}
	if next := r.latest("city").Next; !next.At.Equal(wallClock("2018-02-20 17:30")) {
		t.Errorf("%+v", next)
	}
	r.at("2018-02-20 17:30").releases("2018-01-03")
	if m := testenv.Must(feed.ParseManifest(r.public("city/releases/2/manifest.json"))); !m.Cutoff.Equal(wallClock("2018-02-19 12:00")) {
		t.Errorf("the cut-off is %s", m.Cutoff)
	}
	r.announces("It will follow once they are", 1)
	r.announces("now due at 2018-02-20 17:30 CET", 1)

	r.at("2018-03-02 12:00:00").submit(sales("2018-01-04", "2018-01-17"))
	r.at("2018-03-02 17:30").releases("2018-01-17") // The next fortnight keeps its date.
}

func TestOnlyAFileFromThursdayOnDelivers(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-14 23:59").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-15 10:00").submit(sales("2017-12-01", "2017-12-20"))
	r.at("2018-02-16 17:30").releases()
	r.at("2018-02-19 09:00").submit(sales("2017-12-21", "2017-12-21"))
	r.at("2018-02-20 17:30").releases("2018-01-03")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-03"))
}

func TestAnOverdueFortnightGoesOutNoLaterThanItsSuccessor(t *testing.T) {
	r := liveCity(t)
	alone := r.clone(t)
	r.at("2018-03-15 15:00").submit(sales("2017-12-21", "2018-01-31"))
	r.at("2018-03-16 17:29:59").releases()
	r.at("2018-03-16 17:30").releases("2018-01-03", "2018-01-17", "2018-01-31")

	alone.at("2018-03-01 15:00").submit(sales("2017-12-21", "2018-01-03"))
	alone.at("2018-03-02 17:30").releases()
	alone.at("2018-03-05 17:30").releases("2018-01-03")
}

func TestThreeMissedReleasesCatchUpInOrderWithTheirOwnInputs(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-15 09:00").upload(sales("2017-12-21", "2018-01-03"))
	r.at("2018-03-01 09:00").upload(sales("2018-01-04", "2018-01-17"))
	r.at("2018-03-15 09:00").upload(sales("2018-01-18", "2018-01-31"))
	r.at("2018-03-16 13:00").upload(dearer(sales("2017-12-21", "2018-01-31"), "late"))
	r.at("2018-03-20 08:00").releases("2018-01-03", "2018-01-17", "2018-01-31")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-31"))
	r.announces("delayed", 0)
}

func TestWhatIsSeenAfterTheSealCountsForTheNextRelease(t *testing.T) {
	r := liveCity(t)
	r.define(cityYAML + unchecked)
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-16 12:01").releases()
	backdated := dearer(sales("2017-12-21", "2018-01-17"), "backdated")
	r.at("2018-02-16 11:00").upload(backdated)
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.at("2018-03-01 09:00").submit(sales("2018-01-04", "2018-01-17"))
	r.at("2018-03-02 17:30").releases("2018-01-17")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-17"), between(backdated, date("2018-01-04"), date("2018-01-17")))
}

func TestAnUploadBeforeTheCutoffCountsThoughValidatedOutOfOrder(t *testing.T) {
	r := liveCity(t)
	r.define(cityYAML + unchecked)
	r.at("2018-02-16 11:59").upload(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-16 12:30").submit(dearer(sales("2018-01-01", "2018-01-17"), "after"))
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.at("2018-03-01 09:00").submit(sales("2018-01-04", "2018-01-17"))
	r.at("2018-03-02 17:30").releases("2018-01-17")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-17"), dearer(sales("2018-01-04", "2018-01-17"), "after"))
}

func TestLaunchAndHoldPlaceTheFirstRelease(t *testing.T) {
	r := newRig(t, cityYAML+"launch: 2018-01-03\n")
	r.at("2018-01-10 09:00").submit(sales("2017-09-28", "2018-01-05"))
	r.at("2018-02-02 17:30").releases()
	r.define(cityYAML + "hold: true\n")
	r.at("2018-02-16 17:30").releases()
	r.at("2018-02-20 09:00").submit(sales("2018-01-06", "2018-01-20"))
	if s := r.status("city"); s.State != plan.Held || !s.Next.Release.Equal(wallClock("2018-03-02 17:30")) {
		t.Errorf("%+v", s)
	}
	r.define(cityYAML)
	r.at("2018-02-21 09:00").releases()
	r.at("2018-03-02 17:30").releases("2018-01-17")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-20"))
}

func TestAnIndexDefinedLaterStartsFromThen(t *testing.T) {
	r := liveCity(t)
	r.define(strings.Replace(cityYAML, "city", "twin", 1))
	r.at("2018-02-10 09:00").releases()
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-16 17:30").releases("2018-01-03", "2018-01-03")
	r.matchesCalc("twin", sales("2017-09-28", "2018-01-03"))
}

func TestAFirstReleaseOfOldDataStopsAtTheLastWholeFortnight(t *testing.T) {
	r := newRig(t, cityYAML)
	old := sales("2017-09-28", "2017-12-31")
	r.at("2018-03-05 09:00").submit(old)
	r.at("2018-03-16 17:30").releases("2017-12-20")
	r.at("2018-03-23 17:30").releases()
	r.matchesCalc("city", old)
	if s := r.status("city"); s.State != plan.Late || r.statuses("city")["city 2017-12-20"] != "backtest" {
		t.Errorf("%+v", s)
	}
	r.at("2018-03-26 09:00").submit(sales("2018-01-01", "2018-01-31"))
	r.at("2018-03-27 17:30").releases("2018-01-03", "2018-01-17", "2018-01-31")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-31"))
}

func TestAFirstReleaseWaitsForTheHistoryThatItNeeds(t *testing.T) {
	r := newRig(t, cityYAML)
	r.at("2018-02-01 09:00").submit(sales("2017-12-07", "2017-12-20"))
	r.releases()
	r.at("2018-02-02 17:30").fails("the first fortnight with enough ends on 2017-12-20")
	r.at("2018-02-15 09:00").submit(sales("2017-09-28", "2018-01-03"))
	r.at("2018-02-16 17:30").releases("2018-01-03")
}
