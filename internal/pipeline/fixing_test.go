package pipeline_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/release/plan"
)

func edited(records *market.Records, edit func(*market.Sale)) *market.Records {
	return sifted(records, func(_ int, s *market.Sale) bool { edit(s); return true })
}

// dearer returns the sales at twice their prices. With a prefix they are other sales; without, corrections.
func dearer(records *market.Records, prefix string) *market.Records {
	return edited(records, func(s *market.Sale) { s.ID, s.Price = prefix+s.ID, 2*s.Price })
}

func TestLateDeedsChangeNoLevel(t *testing.T) {
	r := liveCity(t)
	late := dearer(sales("2017-11-01", "2017-11-30"), "late")
	r.at("2018-02-10 09:00").submit(late)
	r.submit(dearer(sales("2017-12-01", "2017-12-10"), ""))
	r.submit(edited(sales("2017-12-11", "2017-12-20"), func(s *market.Sale) { *s = market.Sale{ID: s.ID, Delete: true} }))
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-03"))

	var report struct {
		Figures struct{ Outside map[string]int }
	}
	r.ok(json.Unmarshal(r.public("city/releases/2/report.json"), &report))
	if got, want := report.Figures.Outside["fortnight_already_fixed"], late.Sales.Len()+sales("2017-12-01", "2017-12-10").Sales.Len(); got != want {
		t.Errorf("the report counts %d late deeds, want %d", got, want)
	}
}

func TestACorrectionBeforeTheCutoffCounts(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.releases()
	correction := dearer(sales("2018-01-01", "2018-01-03"), "")
	r.at("2018-02-16 11:00").submit(correction)
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-03"), correction)
}

func TestTheSameFileEventOrRunTwiceChangesNothing(t *testing.T) {
	r := liveCity(t)
	nameless := edited(sales("2017-12-21", "2017-12-27"), func(s *market.Sale) { s.ID = "" })
	for _, file := range []*market.Records{nameless, sales("2017-12-28", "2018-01-03")} {
		first := r.at("2018-02-15 09:00").submit(file)
		if again := r.at("2018-02-15 10:00").submit(file); again.Upload == first.Upload || !again.Received.Equal(r.now) {
			t.Errorf("a file sent again is not a new delivery: %+v", again)
		}
	}
	upload := r.upload(nameless)
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-03"))

	before := r.tree(".")
	r.releases()
	if receipt, err := r.open().Validate(t.Context(), upload); err != nil || receipt.Accepted != nameless.Sales.Len() {
		t.Errorf("%+v, %v", receipt, err)
	}
	r.same("after a repeat", before, r.tree("."))
}

func TestNewStrataAreAnnouncedInMarchAndApplyFromApril(t *testing.T) {
	r := liveCity(t)
	// Late deeds of 2017 make the cheapest district the dearest, if they meet the review's noon.
	lift := func(district string) *market.Records {
		return edited(sales("2017-01-01", "2017-03-31"), func(s *market.Sale) {
			s.ID, s.District, s.Price = district+s.ID, district, 3*s.Price
		})
	}
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-03-01 09:00").submit(sales("2018-01-04", "2018-01-17"))
	r.at("2018-03-10 09:00").submit(lift("D01"))
	r.at("2018-03-15 09:00").submit(sales("2018-01-18", "2018-01-31"))
	r.at("2018-03-29 09:00").submit(sales("2018-02-01", "2018-02-14"))
	r.at("2018-03-29 12:01").submit(lift("D02"))
	r.at("2018-03-29 17:29:59").releases("2018-01-03", "2018-01-17", "2018-01-31")
	r.announces("New strata", 0)
	r.at("2018-03-29 17:30").releases() // the last business day, since the 30th is Good Friday
	r.announces("apply from the fortnight to 2018-02-14, scheduled for 2018-04-03", 1)
	r.announces("In the high stratum: D01, D06.", 1)
	r.at("2018-03-30 17:30").releases()
	r.at("2018-04-03 17:29:59").releases()
	r.at("2018-04-03 17:30").releases("2018-02-14")

	for release, want := range map[string]string{"4": "low low", "5": "high low"} {
		var report struct {
			Figures struct {
				Strata []struct{ Districts map[string]string }
			}
		}
		r.ok(json.Unmarshal(r.public("city/releases/"+release+"/report.json"), &report))
		if d := report.Figures.Strata[0].Districts; d["D01"]+" "+d["D02"] != want {
			t.Errorf("release %s uses %v", release, d)
		}
	}
}

func without(records *market.Records, series string) *market.Records {
	records.Observations = slices.DeleteFunc(records.Observations, func(o market.Observation) bool { return o.Series == series })
	return records
}

func observed(series, day string, value float64) *market.Records {
	return &market.Records{Kind: market.KindObservations, Observations: []market.Observation{{Series: series, Date: date(day), Value: value}}}
}

func TestALateNAVLosesNoReturn(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-06 20:30").releases("2018-02-06")
	r.at("2018-02-06 21:00").submit(prices("2018-02-06", "2018-02-06"))
	r.at("2018-02-07 18:00").submit(prices("2018-02-07", "2018-02-07"))
	r.at("2018-02-07 20:30").releases("2018-02-07")
	// Wednesday earns the whole move since Monday, at Tuesday's rate, which came in time for it.
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-05"), without(prices("2018-02-06", "2018-02-06"), simulate.NAV), prices("2018-02-07", "2018-02-07"))
	if s := r.statuses("fund"); s["fund 2018-02-06"] != "imputed" || s["fund 2018-02-07"] != "live" {
		t.Errorf("%v", s)
	}
}

func TestALateDividendCountsOnceOnTheNextDate(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-06 09:00").submit(observed(simulate.Dividend, "2018-01-15", 30))
	r.submit(observed(simulate.NAV, "2018-02-05", 5)) // too late to correct Monday
	r.submit(prices("2018-02-06", "2018-02-06"))
	r.at("2018-02-06 20:30").releases("2018-02-06")
	r.at("2018-02-07 09:00").submit(observed(simulate.Dividend, "2018-01-15", 31))
	r.submit(prices("2018-02-07", "2018-02-07"))
	r.at("2018-02-07 20:30").releases("2018-02-07")
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-07"), observed(simulate.Dividend, "2018-02-06", 30))
	if report := string(r.public("fund/releases/3/report.json")); !strings.Contains(report, "counted as 30 and is now reported as 31") {
		t.Error(report)
	}
}

func TestAfterFiveImputedNAVsTheIndexWaitsForTheNext(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-15 12:00").releases("2018-02-06", "2018-02-07", "2018-02-08", "2018-02-09", "2018-02-12")
	if s := r.status("fund"); s.State != plan.Late || !strings.Contains(s.WaitsFor, "after 5 imputed in a row") {
		t.Errorf("%+v", s)
	}
	r.at("2018-02-15 18:00").submit(prices("2018-02-15", "2018-02-15"))
	r.at("2018-02-15 20:29:59").releases()
	r.at("2018-02-15 20:30").releases("2018-02-13", "2018-02-14", "2018-02-15")
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-05"), prices("2018-02-15", "2018-02-15"))
	r.announces("is delayed", 1)
	r.announces("has a new time", 1)
}

func TestAnImpossibleNAVDelaysTheDayUntilItIsCorrected(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-06 18:00").submit(observed(simulate.NAV, "2018-02-06", 0))
	r.at("2018-02-06 20:30").fails("SIM.nav for 2018-02-06 is not above zero")
	r.announces("is delayed", 1)
	r.at("2018-02-07 09:00").submit(prices("2018-02-06", "2018-02-07"))
	r.at("2018-02-07 20:30").releases("2018-02-06", "2018-02-07")
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-07"))
}
