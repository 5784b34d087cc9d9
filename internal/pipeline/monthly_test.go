package pipeline_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/ingest"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
	"lintel/internal/method/methodtest"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/release/plan"
	"lintel/internal/testenv"
)

// The last Tuesdays here are 30 January, 27 February and 27 March 2018. New York's cut-off is at 23:00
// on the rig's clock, and its release at 15:00.
const (
	northYAML = "id: north\nmethod: repeat-sales\nbase: 2016-01\ncontributors: [notary]\nselect: {county: [n]}\n"
	southYAML = "id: south\nmethod: repeat-sales\nbase: 2016-01\ncontributors: [notary]\nselect: {county: [s]}\n"
	bothYAML  = "id: both\nmethod: composite\nbase: 2016-01\nparams: {references: [{month: 2016-01, values: {north: 3, south: 2}}]}\n"
	// A composite of a composite and a contributed series.
	blendYAML = "id: blend\nmethod: composite\nbase: 2016-01\ncontributors: [bank]\nparams: {references: [{month: 2016-01, values: {both: 1, agency: 1}}]}\n"
)

func deeds(county, from, to string) *market.Records {
	metro := simulate.Metro{Seed: uint64(county[0]), Start: methodtest.Month("2012-01"), Counties: strings.Split(county, ""), Homes: 1000, SalesPerMonth: 60 * len(county)}
	return metro.Sales(methodtest.Month(from), methodtest.Month(to))
}

func agency(from, to string) *market.Records {
	records := &market.Records{Kind: market.KindObservations}
	for month := methodtest.Month(from); month <= methodtest.Month(to); month++ {
		records.Observations = append(records.Observations, market.Observation{Series: "agency", Date: month.First(), Value: float64(month % 1000)})
	}
	return records
}

// goesOut runs, and checks what is released, as "index period".
func (r *rig) goesOut(want ...string) {
	r.Helper()
	var got []string
	for _, p := range r.run().Published {
		got = append(got, p.Index+" "+p.Period.String())
	}
	if diff := cmp.Diff(want, got); diff != "" {
		r.Fatalf("released at %s (-want +got):\n%s", r.now, diff)
	}
}

func (r *rig) embargo(id string, release int) time.Time {
	return testenv.Must(feed.ParseManifest(r.public(fmt.Sprintf("%s/releases/%d/manifest.json", id, release)))).Embargo
}

func liveMetros(t *testing.T) *rig {
	r := newRig(t, northYAML, southYAML, bothYAML)
	r.at("2018-01-20 09:00").submit(deeds("n", "2012-01", "2017-11"))
	if s := r.status("both"); s.State != plan.Dormant || s.WaitsFor != "a first release of the components north, south" {
		t.Errorf("%+v", s)
	}
	r.submit(deeds("s", "2012-01", "2017-11"))
	r.at("2018-01-30 14:59:59").goesOut()
	if s := r.status("both"); s.State != plan.Sealed || len(r.tree("feed")) > 0 {
		t.Errorf("%+v", s)
	}
	r.at("2018-01-30 15:00").goesOut("north 2017-11", "south 2017-11", "both 2017-11")
	return r
}

func TestALateComponentDelaysItsCompositeAlone(t *testing.T) {
	r := liveMetros(t)
	r.at("2018-02-26 09:00").submit(deeds("n", "2017-12", "2017-12"))
	r.at("2018-02-27 15:00").goesOut("north 2017-12")
	r.announces("It waits for the component south.", 1)
	r.at("2018-02-28 09:00").submit(deeds("s", "2017-12", "2017-12"))
	r.at("2018-03-01 14:59:59").goesOut()
	if next := r.latest("both").Next; !next.Delayed || !next.At.Equal(wallClock("2018-03-01 15:00")) {
		t.Errorf("%+v", next)
	}
	r.at("2018-03-01 15:00").goesOut("south 2017-12", "both 2017-12")
	r.matchesCalc("both", deeds("n", "2012-01", "2017-12"), deeds("s", "2012-01", "2017-12"))
}

func TestACompositeNeitherRunsAheadNorCriesLate(t *testing.T) {
	r := liveMetros(t)
	r.at("2018-02-26 09:00").submit(deeds("n", "2017-12", "2017-12"))
	r.submit(deeds("s", "2017-12", "2017-12"))
	alone := func() (s pipeline.Summary) {
		r.ok(r.open().Advance(t.Context(), r.index("both"), &s))
		return s
	}
	r.at("2018-02-26 23:01")
	if s := alone().Indices[0]; s.State != plan.Waiting { // Its components have not been looked at yet.
		t.Errorf("%+v", s)
	}
	r.goesOut()
	r.at("2018-02-27 15:00")
	if s := alone(); len(s.Published) > 0 {
		t.Errorf("it went out before its components: %+v", s.Published)
	}
	r.announces("is delayed", 0)

	// A hold that comes after the seal keeps the composite back too.
	r.define(southYAML + "hold: true\n")
	r.goesOut("north 2017-12")
	r.announces("It waits for the component south.", 1)
	r.define(southYAML)
	r.at("2018-02-27 16:00").goesOut("south 2017-12", "both 2017-12")
}

func TestAfterAnOutageACompositeTakesEachMonthAsItThenStood(t *testing.T) {
	steady := newRig(t, northYAML, southYAML, bothYAML, blendYAML)
	stalled := steady.clone(t)
	for i, month := range []string{"2017-11", "2017-12", "2018-01"} {
		from := []string{"2012-01", "2017-12", "2018-01"}[i]
		slot := steady.index("both").Schedule.Slot(methodtest.Month(month).Period())
		stragglers := deeds("sn", "2017-06", "2017-06")
		for _, r := range []*rig{steady, stalled} {
			r.now = slot.Cutoff
			for _, file := range []*market.Records{deeds("n", from, month), deeds("s", from, month), agency(from, month), between(stragglers, 0, date("2017-06-01").Add(9*i))} {
				r.submit(file)
			}
		}
		steady.now = slot.Release
		steady.goesOut("north "+month, "south "+month, "both "+month, "blend "+month)
	}
	stalled.now = steady.now
	stalled.run()
	for n := 1; n <= 3; n++ {
		path := fmt.Sprintf("blend/releases/%d/values.csv", n)
		if string(steady.public(path)) != string(stalled.public(path)) || !stalled.embargo("blend", n).Equal(stalled.embargo("north", n)) {
			t.Errorf("release %d differs", n)
		}
	}
	// The settlement value stays on record beside its revisions.
	if vintages := string(steady.public("both/vintages.csv")); !strings.Contains(vintages, ",live,1,2018-01-30T14:00:00Z,2018-02-27T14:00:00Z") || !strings.Contains(vintages, ",revised,2,") {
		t.Error(vintages)
	}
}

func TestACompositeDefinedLaterStartsWithTheNextRelease(t *testing.T) {
	r := liveMetros(t)
	r.define(strings.Replace(bothYAML, "both", "newer", 1))
	r.at("2018-02-26 09:00").submit(deeds("n", "2017-12", "2017-12"))
	r.submit(deeds("s", "2017-12", "2017-12"))
	r.goesOut()
	r.at("2018-02-27 15:00").goesOut("north 2017-12", "south 2017-12", "both 2017-12", "newer 2017-12")
}

func TestAHistoryThatStopsShortLaunchesTogetherAndCatchesUp(t *testing.T) {
	r := newRig(t, northYAML, southYAML, bothYAML)
	r.at("2018-01-20 09:00").submit(deeds("n", "2012-01", "2017-11"))
	r.submit(deeds("s", "2012-01", "2017-09"))
	r.at("2018-01-30 15:00").goesOut("north 2017-11", "south 2017-09", "both 2017-09")
	r.at("2018-02-01 09:00").submit(deeds("s", "2017-10", "2017-11"))
	r.at("2018-02-02 15:00").goesOut("south 2017-10", "south 2017-11", "both 2017-10", "both 2017-11")
}

func TestOneUploadFeedsEveryIndexWhoseAreaItTouches(t *testing.T) {
	r := newRig(t)
	metro := simulate.Metro{Seed: 1, Start: methodtest.Month("1993-01"), Counties: []string{"53033", "32003"}, Homes: 3000, SalesPerMonth: 200}
	file := ingest.File{Name: "deeds", Body: fileOf(metro.Sales(metro.Start, methodtest.Month("2000-11")))}
	var fed []string
	for _, f := range testenv.Must(r.at("2001-01-20 09:00").open().Submit(t.Context(), "corelogic", file))[0].Indices {
		fed = append(fed, f.Index+" "+f.Delivers.String())
	}
	want := []string{"cs-division-mountain 2000-11", "cs-division-pacific 2000-11", "cs-las-vegas 2000-11", "cs-seattle 2000-11"}
	if diff := cmp.Diff(want, fed); diff != "" {
		t.Error(diff)
	}
	r.at("2001-01-30 15:00").goesOut(want...)
	if series := r.latest("cs-seattle").Values; len(series) != 8 || series[7].Series != "cs-seattle.high.sa" {
		t.Error(series)
	}
}

func TestNewYorkCityDoesNotGoOutWithoutManhattan(t *testing.T) {
	r := newRig(t)
	send := func(contributor, county, from, to string) {
		metro := simulate.Metro{Seed: uint64(len(contributor)), Start: methodtest.Month("2016-01"), Counties: []string{county}, Homes: 2000, SalesPerMonth: 50}
		testenv.Must(r.open().Submit(t.Context(), contributor, ingest.File{Name: "f", Body: fileOf(metro.Sales(methodtest.Month(from), methodtest.Month(to)))}))
	}
	r.at("2018-01-05 09:00")
	send("kings-county", "36047", "2016-01", "2017-11")
	send("queens-county", "36081", "2016-01", "2017-11")
	r.at("2018-01-12 15:00").goesOut("rezi-brooklyn 2017-11", "rezi-queens 2017-11")
	if s := r.status("rezi-new-york-city"); s.State != plan.Waiting || s.WaitsFor != "the sales of the county 36061" {
		t.Errorf("%+v", s)
	}
	r.at("2018-02-05 09:00")
	send("kings-county", "36047", "2017-12", "2018-01")
	send("queens-county", "36081", "2017-12", "2018-01")
	send("new-york-county", "36061", "2016-01", "2017-12")
	r.at("2018-02-14 15:00").goesOut("rezi-brooklyn 2017-12", "rezi-manhattan 2017-12", "rezi-new-york-city 2017-12", "rezi-queens 2017-12")
	r.at("2018-03-16 15:00").goesOut("rezi-brooklyn 2018-01", "rezi-queens 2018-01")
	if s := r.status("rezi-new-york-city"); s.State != plan.Late || s.WaitsFor != "the sales of 2018-01 from the county 36061" {
		t.Errorf("%+v", s)
	}
}

// replayMonths launches an index, and then sends each later month at its cut-off, after what meddle gives.
func (r *rig) replayMonths(id string, all *market.Records, last string, meddle func(calendar.Month) *market.Records) {
	x := r.index(id)
	for from, month := calendar.Date(0), x.Launch.Month(); month <= methodtest.Month(last); from, month = (month + 1).First(), month+1 {
		slot := x.Schedule.Slot(month.Period())
		if r.now = slot.Cutoff; meddle != nil && from > 0 {
			r.submit(meddle(month))
		}
		r.submit(between(all, from, month.Last()))
		r.now = slot.Release
		r.goesOut(id + " " + month.String())
	}
}

func TestLiveMediansEqualCalcWhateverComesLate(t *testing.T) {
	r := newRig(t, "id: homes\nmethod: tiered-median\nlaunch: 2014-10\ncontributors: [notary]\n")
	all := deeds("ab", "2012-01", "2015-06") // The 36th month comes after the launch.
	r.replayMonths("homes", all, "2015-06", func(month calendar.Month) *market.Records {
		late := &market.Records{Kind: market.KindSales}
		for i, sale := range methodtest.Rows(between(all, (month - 1).First(), (month - 1).Last())) {
			if sale.Price *= 2; i%2 == 0 { // Half are corrections, and half are new.
				sale.ID, sale.PropertyID = "late"+sale.ID, "late"+sale.PropertyID
			}
			late.Sales.Append(sale)
		}
		return late
	})
	r.matchesCalc("homes", all)
	if sales := string(r.public("homes/releases/9/sales.csv")); strings.Count(sales, "\n2015-06,") != 120 || strings.Count(sales, "\n") != 121 {
		t.Errorf("the last release has the sales\n%.500s", sales)
	}
}

func TestLiveMonthsEqualCalcOnRealSales(t *testing.T) {
	for file, keys := range map[string]string{
		"queens":       "method: tiered-median\nlaunch: 2025-06\nparams: {categories: [condo, coop, one_family, new_construction]}",
		"statenisland": "method: repeat-sales\nbase: 2012-01\nlaunch: 2025-06\nparams: {tiers: true, seasonal_adjustment: true}",
	} {
		t.Run(file, func(t *testing.T) {
			all, _, err := parse.Read(bytes.NewReader(testenv.Must(os.ReadFile(testenv.Reference(t, "data/sales/"+file+".parquet")))), nil)
			r := newRig(t, "id: real\ncontributors: [notary]\n"+keys)
			r.ok(err)
			r.replayMonths("real", all, "2025-12", nil)
			r.matchesCalc("real", all)
		})
	}
}

func TestWhatIsSealedGoesOutBeforeAnythingIsComputed(t *testing.T) {
	r := liveMetros(t)
	r.at("2018-02-26 09:00").submit(deeds("ns", "2017-12", "2018-01"))
	r.at("2018-02-27 09:00").goesOut()
	p := r.at("2018-02-27 15:00").open()
	computed := false
	p.Progress = func(string, float64) {
		if computed = true; r.latest("both").Release != 2 {
			t.Error("a release waits for the next month's computation")
		}
	}
	r.submit(deeds("ns", "2018-01", "2018-01"))
	if _, err := p.Run(t.Context()); err != nil || !computed {
		t.Error(computed, err)
	}
}
