package pipeline_test

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"

	"lintel/internal/definition"
	gov "lintel/internal/governance"
	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

func change(text string, overrides ...string) gov.Decision {
	return gov.Decision{Kind: gov.Change, Definition: testenv.Must(json.Marshal(testenv.Must(definition.Parse("x", []byte(text), overrides...)).Definition))}
}

// movesAsCalc checks that each series moves from one period to another as a back-test of the definition does.
func (r *rig) movesAsCalc(id, from, to string, files ...*market.Records) {
	r.Helper()
	calc, levels := r.calc(id, files...), r.levels(id)
	move := func(values map[string]string, series string) float64 {
		return testenv.Must(strconv.ParseFloat(values[series+" "+to], 64)) / testenv.Must(strconv.ParseFloat(values[series+" "+from], 64))
	}
	for _, s := range r.index(id).Method.Series() {
		r.near(s.ID, move(levels, s.ID), move(calc, s.ID), 2e-4) // Four roundings are in it.
	}
}

func (r *rig) submitAs(contributor string, records *market.Records) {
	testenv.Must(r.open().Submit(r.Context(), contributor, ingest.File{Name: "file", Body: fileOf(records)}))
}

func TestAFundChangesItsRulesAfterTwoWeeksWithoutAJump(t *testing.T) {
	for name, parameter := range map[string]string{"linked": "volatility_window: 30", "carried": "synthetic_dividend: 0.5"} {
		t.Run(name, func(t *testing.T) {
			r, all := liveFund(t), prices("2017-11-01", "2018-02-23")
			text := strings.Replace(fundYAML, "{nav", "{"+parameter+", nav", 1)
			old := r.at("2018-02-06 10:00").calc("fund", between(all, 0, date("2018-02-19")))
			r.define(text)
			r.fails("record it with 'lintel decide change'")
			early := change(text)
			early.Period = period("2018-02-19")
			r.refuses("fund", early, "14 days' notice")
			r.refuses("fund", change(text, "base=2018-01-03"), "cannot change")
			r.refuses("fund", change(text, "params.volatility_window=200"), "too little history")
			if c := r.decide("fund", change(text)); c.Period != period("2018-02-20") || c.Linked != (name == "linked") {
				t.Fatalf("%+v", c)
			}
			r.reports(prices("2018-02-06", "2018-02-23"))
			r.at("2018-02-23 20:30").run()
			r.shows("fund", old)
			r.movesAsCalc("fund", "2018-02-19", "2018-02-23", all)
			if page := r.tree("feed")["fund/methodology.html"]; r.latest("fund").Version != 2 || !strings.Contains(page, "Version 2: The methodology changes") {
				t.Error(page)
			}

			r.submit(mistyped("2018-02-15", "2018-02-15", "2018-02-15"))
			r.decide("fund", gov.Decision{Kind: gov.Correct, Period: period("2018-02-15"), AllFiles: true})
			r.releases("2018-02-23")
			r.movesAsCalc("fund", "2018-02-19", "2018-02-23", mistyped("2017-11-01", "2018-02-23", "2018-02-15"))
			r.verifies()
		})
	}
}

func TestACityChangesItsRulesOnlyFromApril(t *testing.T) {
	r, all := liveCity(t), sales("2017-09-28", "2018-02-28")
	text := cityYAML + "select: {district: [D01, D02, D03, D04]}\n"
	march := change(text)
	march.Period = period("2018-01-17")
	r.at("2018-02-10 09:00").refuses("city", march, "after a yearly review, next with 2018-02-14")
	march.Exceptional = true
	r.try("city", march)
	if c := r.clone(t).at("2018-03-29 17:31").decide("city", change(text)); c.Period != period("2019-02-27") {
		t.Errorf("after March's last business day it starts with %s", c.Period)
	}
	r.decide("city", change(text))
	old := r.calc("city", between(all, 0, date("2018-01-31")))
	for day := date("2018-02-15"); day <= date("2018-04-12"); day += 14 {
		r.at(day.String() + " 09:00").submit(between(all, day-56, day-43))
	}
	r.at("2018-04-13 17:30").run()
	r.shows("city", old)
	r.verifies()
	r.define(text)
	r.movesAsCalc("city", "2018-01-31", "2018-02-28", all)
}

func TestMonthlyIndicesChangeTheirRulesAndGainSeries(t *testing.T) {
	north, homes := northYAML+"params: {window: 1, tiers: true, min_pairs: 30}\n", homesYAML+"launch: 2017-11\nselect: {county: [s]}\n"
	r, all := newRig(t, northYAML, southYAML, bothYAML, homesYAML+"launch: 2017-11\n"), deeds("ns", "2012-01", "2018-01")
	r.at("2018-01-10 09:00").submit(between(all, 0, date("2017-11-30")))
	r.at("2018-01-30 15:00").run()
	old := r.levels("north")
	r.decide("north", change(north))
	r.decide("homes", change(homes))
	r.define(north)
	r.define(homes)
	r.at("2018-02-10 09:00").submit(between(all, date("2017-12-01"), date("2018-01-31")))
	r.at("2018-03-27 15:00").run()
	r.shows("north", old)
	r.movesAsCalc("north", "2017-11", "2018-01", all)
	r.movesAsCalc("homes", "2017-11", "2018-01", all)
	r.near("the composite", r.level("both", "2018-01"), 0.6*r.level("north", "2018-01")+0.4*r.level("south", "2018-01"), 1e-4)
	r.verifies()
}

func TestACompositeTakesNewWeightsAndLetsAComponentGo(t *testing.T) {
	r := liveMetros(t)
	old := r.levels("both")
	weights := gov.Decision{Kind: gov.Reweigh, Month: methodtest.Month("2017-01"), Weights: map[string]float64{"north": 1, "nowhere": 1}}
	r.refuses("north", weights, "only a composite")
	r.refuses("both", weights, "the component nowhere")
	delete(weights.Weights, "nowhere")
	r.decide("both", weights)
	r.decide("south", gov.Decision{Kind: gov.Suspend})
	r.at("2018-02-26 09:00").submit(deeds("n", "2017-12", "2017-12"))
	r.at("2018-02-27 15:00").goesOut("north 2017-12", "both 2017-12")
	r.shows("both", old)
	r.near("the move", r.level("both", "2017-12")/r.level("both", "2017-11"), r.level("north", "2017-12")/r.level("north", "2017-11"), 2e-4)
	r.verifies()
}

func TestASuccessorsSalesCountOnceAndOnlyByDecision(t *testing.T) {
	r, all := liveCity(t), sales("2017-09-28", "2018-01-03")
	replacement := gov.Decision{Kind: gov.Replace, Contributor: "notary", Successor: "registry"}
	r.refuses("city", replacement, "must be another of the contributors")
	r.define(strings.Replace(cityYAML, "[notary]", "[notary, registry]", 1))
	r.at("2018-02-15 09:00").submitAs("registry", all)
	r.submit(sales("2017-12-21", "2017-12-27"))
	if notes := strings.Join(r.status("city").Notes, ""); !strings.Contains(notes, "the files of registry do not count") {
		t.Error(notes)
	}
	r.decide("city", replacement)
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.matchesCalc("city", all)
	r.verifies()
}

func TestANewSourceOfRepeatSalesHasADivisor(t *testing.T) {
	r, theirs := liveMetros(t), sifted(deeds("n", "2012-01", "2017-12"), func(i int, _ *market.Sale) bool { return i%4 > 0 })
	old := r.levels("north")
	r.define(strings.Replace(northYAML, "[notary]", "[notary, registry]", 1))
	r.decide("north", gov.Decision{Kind: gov.Replace, Contributor: "notary", Successor: "registry"})
	r.at("2018-02-26 09:00").submitAs("registry", theirs)
	r.at("2018-02-27 15:00").goesOut("north 2017-12")
	r.shows("north", old)
	r.movesAsCalc("north", "2017-11", "2017-12", theirs)
	if report := string(r.public("north/releases/2/report.json")); !strings.Contains(report, `"divisors"`) {
		t.Error(report)
	}
	r.verifies()
}
