package pipeline_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"lintel/internal/calendar"
	gov "lintel/internal/governance"
	"lintel/internal/method/methodtest"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/release/plan"
	"lintel/internal/release/recovery"
	"lintel/internal/testenv"
)

// goBackTo puts another rig's ledger and archive in place of this one's.
func (r *rig) goBackTo(old *rig) {
	r.ok(os.RemoveAll(r.home.Path("archive")))
	r.ok(os.RemoveAll(r.home.Path("ledger.db")))
	for name, data := range old.tree(".") {
		if name == "ledger.db" || strings.HasPrefix(name, "archive/") {
			r.write(name, []byte(data))
		}
	}
}

func (r *rig) recovers() recovery.Recovery {
	r.Helper()
	done, err := r.open().Recover(r.Context(), gov.Person{Name: "chair"}, "A restore")
	r.ok(err)
	return done
}

// keeps checks that each value of some earlier vintages is still in them, under its release.
func (r *rig) keeps(id string, vintages []byte) {
	r.Helper()
	now := string(r.public(id + "/vintages.csv"))
	for line := range strings.Lines(string(vintages)) {
		if row := line[:strings.LastIndex(line, ",")]; !strings.Contains(now, row) {
			r.Fatalf("%s has left the vintages", row)
		}
	}
}

func TestALedgerThatIsBehindItsFeedWritesNothing(t *testing.T) {
	for name, since := range map[string]func(*rig){
		"release 2 of fund": func(r *rig) { r.at("2018-02-06 20:30").releases("2018-02-06") },
		"1 of the notices":  func(r *rig) { r.decide("fund", gov.Decision{Kind: gov.Skip, Period: period("2018-02-09")}); r.run() },
	} {
		t.Run(name, func(t *testing.T) {
			r := liveCity(t, fundYAML)
			r.at("2018-02-05 18:00").submit(prices("2017-11-01", "2018-02-05"))
			r.at("2018-02-05 20:30").releases("2018-02-05")
			old := r.clone(t)
			since(r)
			r.goBackTo(old)
			r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
			before, p := r.tree("feed"), r.at("2018-02-16 17:30").open()
			r.fails("the ledger is behind the feed, as after restoring an old copy: it lacks " + name)
			for _, id := range []string{"city", "fund"} {
				_, refusal := p.Decide(t.Context(), r.index(id), signed(gov.Decision{Kind: gov.Skip}))
				for _, err := range []error{refusal, p.Advance(t.Context(), r.index(id), &pipeline.Summary{}), p.RestoreFeed(t.Context(), r.index(id))} {
					methodtest.Fails(t, err, "behind the feed")
				}
			}
			r.same("the feed", before, r.tree("feed"))
		})
	}
}

func TestAfterARecoveryEachMethodGoesOnAsIfNothingWereLost(t *testing.T) {
	r := newRig(t, cityYAML, northYAML, southYAML, bothYAML, strings.Replace(mediansYAML, "[notary]", "[deeds]", 1)+"launch: 2017-11\n", fundYAML)
	for _, text := range []string{northYAML, southYAML} {
		r.define(strings.Replace(text, "[notary]", "[deeds]", 1))
	}
	nothing := r.clone(t)
	history := func(r *rig) {
		r.submitAs("deeds", deeds("ns", "2012-01", "2017-11"))
	}
	history(r.at("2018-01-20 09:00"))
	r.at("2018-02-15 18:00").submit(sales("2017-09-28", "2018-01-03"))
	r.submit(prices("2017-11-01", "2018-02-15"))
	r.at("2018-02-16 17:30").run()
	old := r.clone(t)
	r.at("2018-02-16 18:00").submitAs("deeds", deeds("ns", "2017-12", "2017-12"))
	r.reports(prices("2018-02-16", "2018-03-01"))
	r.submit(sales("2018-01-04", "2018-01-17"))
	r.at("2018-03-02 17:30").run()
	r.decide("fund", gov.Decision{Kind: gov.Review})
	r.run()
	ids := []string{"city", "north", "south", "both", "homes", "fund"}
	goOn := func(r *rig) {
		r.reports(prices("2018-03-02", "2018-03-15"))
		r.submit(sales("2018-01-18", "2018-01-31"))
		r.submitAs("deeds", deeds("ns", "2018-01", "2018-01"))
		r.at("2018-03-27 15:00").run()
	}
	steady := r.clone(t)
	goOn(steady)

	for name, backup := range map[string]*rig{"an old copy": old, "no copy": nothing} {
		t.Run(name, func(t *testing.T) {
			lost := r.clone(t)
			lost.goBackTo(backup)
			before := lost.tree(".")
			tried := testenv.Must(lost.open().TryRecovery(t.Context()))
			lost.same("after a dry run", before, lost.tree("."))
			done := lost.recovers()
			if len(done.Indices) != len(ids) || len(tried.Indices) != len(ids) || len(lost.recovers().Indices) > 0 {
				t.Fatalf("%+v", done)
			}
			lost.releases()
			lost.announces("has had its annual review", 1)
			lost.verifies()

			if backup == nothing {
				history(lost)
			}
			lost.submitAs("deeds", deeds("ns", "2017-12", "2017-12"))
			lost.submit(sales("2017-09-28", "2018-01-17"))
			lost.submit(prices("2017-11-01", "2018-03-01"))
			goOn(lost)
			for _, id := range ids {
				// A revising method's history depends on what each release knew, and is all computed anew.
				if backup == nothing && len(lost.status(id).Findings) > 0 && id != "city" && id != "fund" {
					lost.clear(id)
					lost.run()
				}
				lost.keeps(id, r.public(id+"/vintages.csv"))
				if lost.latest(id).Release != steady.latest(id).Release {
					t.Errorf("%+v", lost.status(id))
				}
				lost.shows(id, steady.levels(id))
			}
			lost.verifies()
		})
	}
}

func TestOtherDataAfterARecoveryStopTheNextReleaseAndChangeNoValue(t *testing.T) {
	r := liveCity(t)
	old := r.clone(t)
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-16 17:30").releases("2018-01-03")
	published := r.levels("city")
	r.goBackTo(old)
	r.recovers()
	r.at("2018-03-01 09:00").submit(sales("2017-12-23", "2018-01-17"))
	r.at("2018-03-02 17:30").releases()
	if s := r.status("city"); s.State != plan.Stopped || s.Findings[0].Check != "recovery" {
		t.Fatalf("%+v", s)
	}

	cleared := r.clone(t)
	cleared.clear("city")
	cleared.releases("2018-01-17")
	cleared.shows("city", published)
	cleared.decide("city", gov.Decision{Kind: gov.Correct, Period: period("2018-01-03")})
	cleared.releases("2018-01-03")
	cleared.matchesCalc("city", sales("2017-09-28", "2017-12-20"), sales("2017-12-23", "2018-01-17"))
	cleared.verifies()

	r.at("2018-03-05 09:00").submit(sales("2017-12-21", "2017-12-22"))
	r.at("2018-03-06 17:30").releases("2018-01-17")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-17"))
	r.verifies()
}

func TestALostCorrectionOrPostponementIsNotUndoneInSilence(t *testing.T) {
	r := liveFund(t)
	r.reports(mistyped("2018-02-06", "2018-02-06", "2018-02-06"))
	r.at("2018-02-06 20:30").releases("2018-02-06")
	old := r.clone(t)
	correct := func() {
		r.submit(prices("2018-02-06", "2018-02-06"))
		r.decide("fund", gov.Decision{Kind: gov.Correct, Period: period("2018-02-06"), AllFiles: true})
		r.releases("2018-02-06")
	}
	correct()
	r.decide("fund", gov.Decision{Kind: gov.Postpone, Slot: calendar.Slot{Release: wallClock("2018-02-07 22:00")}})
	r.run()
	r.goBackTo(old)
	if done := r.recovers(); len(done.Indices[0].Notices) != 2 {
		t.Errorf("%+v", done)
	}
	r.reports(prices("2018-02-07", "2018-02-07"))
	if r.at("2018-02-07 20:30").releases(); len(r.status("fund").Findings) == 0 {
		t.Fatalf("%+v", r.status("fund"))
	}
	correct()
	r.goesOutAt("fund", "2018-02-07 22:00", "2018-02-07")
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-07"))
}

func TestAClockThatWasAheadIsAnErrorUntilARecovery(t *testing.T) {
	for name, slip := range map[string]func(*rig){
		"a file of notary was received": func(r *rig) { r.submit(inThousands(sales("2017-12-21", "2018-01-03"))) },
		"the journal has an entry":      func(r *rig) { r.run() },
	} {
		t.Run(name, func(t *testing.T) {
			r := liveCity(t)
			slip(r.at("2021-02-15 09:00"))
			r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
			r.fails("the clock is behind the record: it says 2018-02-15T08:00:00Z, and " + name)
			if s := r.status("city"); s.State != plan.Failed || !strings.Contains(s.Problem, "lintel recover") {
				t.Errorf("%+v", s)
			}
			r.recovers()
			r.goesOutAt("city", "2018-02-16 17:30", "2018-01-03")
			for day := date("2018-03-01"); day <= date("2018-04-12"); day += 14 { // past a review
				r.at(day.String() + " 09:00").submit(sales((day - 56).String(), (day - 43).String()))
			}
			r.at("2021-03-01 09:00").run()
			r.matchesCalc("city", sales("2017-09-28", "2018-02-28"))
			r.verifies()
		})
	}
}

func TestWhatAWrongClockPublishedStaysAndSaysSo(t *testing.T) {
	r := liveFund(t)
	r.at("2052-02-06 09:00").run()
	published := r.public("fund/vintages.csv")
	if m := testenv.Must(feed.ParseManifest(r.public("fund/releases/6/manifest.json"))); !m.ClockSet {
		t.Errorf("%+v", m)
	}
	if done := r.at("2018-02-06 09:00").recovers(); !slices.Equal(done.Indices[0].Releases, []int{2, 3, 4, 5, 6}) {
		t.Errorf("%+v", done)
	}
	r.reports(prices("2018-02-06", "2018-02-13"))
	r.at("2018-02-13 20:30").releases()
	r.clear("fund")
	r.releases("2018-02-13")
	r.decide("fund", gov.Decision{Kind: gov.Correct, Period: period("2018-02-06")})
	r.releases("2018-02-12")
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-13"))
	r.keeps("fund", published)
	r.verifies()
}
