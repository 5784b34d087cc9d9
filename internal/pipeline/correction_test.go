package pipeline_test

import (
	"strings"
	"testing"

	gov "lintel/internal/governance"
	"lintel/internal/market"
)

// mistyped returns the fund's prices with the NAVs of some days a tenth too high.
func mistyped(from, to string, days ...string) *market.Records {
	records := prices(from, to)
	for i, o := range records.Observations {
		if o.Series == "SIM.nav" && strings.Contains(strings.Join(days, " "), o.Date.String()) {
			records.Observations[i].Value *= 1.1
		}
	}
	return records
}

func TestCorrectionsOfAFundInEitherOrder(t *testing.T) {
	all := prices("2017-11-01", "2018-02-15")
	for _, days := range [][2]string{{"2018-02-07", "2018-02-12"}, {"2018-02-12", "2018-02-07"}} {
		t.Run(days[0], func(t *testing.T) {
			r := liveFund(t)
			r.reports(mistyped("2018-02-06", "2018-02-13", days[:]...))
			r.at("2018-02-13 20:30").run()
			r.refuses("fund", gov.Decision{Kind: gov.Correct, Period: period(days[0]), AllFiles: true}, "changes no published value")
			r.refuses("fund", gov.Decision{Kind: gov.Correct, Period: period("2018-02-14")}, "released through 2018-02-13")
			old := r.levels("fund")["fund "+days[0]]

			first, second := r.at("2018-02-14 09:00").submit(prices(days[0], days[0])), r.submit(prices(days[1], days[1]))
			correction := gov.Decision{Kind: gov.Correct, Period: period(days[0]), Uploads: []string{first.Upload}}
			promised := r.try("fund", correction)
			r.decide("fund", correction)
			r.releases("2018-02-13")
			r.shows("fund", promised)
			r.matchesCalc("fund", mistyped("2017-11-01", "2018-02-13", days[1]))
			if statuses := r.statuses("fund"); statuses["fund "+days[0]] != "corrected" || statuses["fund 2018-02-06"] != "live" ||
				!strings.Contains(string(r.public("fund/vintages.csv")), old+",live,") {
				t.Error(statuses)
			}

			r.reports(prices("2018-02-14", "2018-02-15"))
			r.at("2018-02-15 20:10").releases("2018-02-14") // The next is sealed, and must be made again.
			r.decide("fund", gov.Decision{Kind: gov.Correct, Period: period(days[1]), Uploads: []string{second.Upload}})
			r.releases("2018-02-14")
			r.at("2018-02-15 20:30").releases("2018-02-15")
			r.matchesCalc("fund", all)
			r.announces("is corrected", 2)
			r.verifies()
		})
	}
}

func TestOnlyACorrectionChangesAFortnightEvenBeforeAReview(t *testing.T) {
	r, all := liveCity(t), sales("2017-09-28", "2018-02-28")
	for day := date("2018-02-15"); day <= date("2018-03-29"); day += 14 {
		r.at(day.String() + " 09:00").submit(between(all, day-56, day-43))
	}
	r.at("2018-04-04 09:00").releases("2018-01-03", "2018-01-17", "2018-01-31", "2018-02-14")
	before := r.levels("city")
	wrong := between(all, date("2017-12-07"), date("2017-12-20")) // in the first release
	r.decide("city", gov.Decision{Kind: gov.Exclude, Sales: ids(wrong, 15)})
	r.releases()
	r.shows("city", before)

	r.decide("city", gov.Decision{Kind: gov.Correct, Period: period("2017-12-20")})
	r.releases() // A correction is checked too, and this one takes a fortnight's first days away.
	r.clear("city")
	r.releases("2018-02-14")
	r.usedJudgment("city", true)
	r.at("2018-04-12 09:00").submit(between(all, date("2018-02-15"), date("2018-02-28")))
	r.at("2018-04-13 17:30").releases("2018-02-28")
	r.matchesCalc("city", sifted(all, func(_ int, s *market.Sale) bool {
		return !strings.Contains(strings.Join(ids(wrong, 15), " ")+" ", s.ID+" ")
	}))
	r.verifies()
}

func TestMonthlyIndicesAndTheirCompositeAreCorrected(t *testing.T) {
	r, right := newRig(t, northYAML, southYAML, bothYAML, homesYAML+"launch: 2017-11\n"), deeds("ns", "2012-01", "2018-02")
	month := func(m string) *market.Records { return between(right, period(m).Month().First(), period(m).Last()) }
	r.at("2018-01-10 09:00").submit(between(right, 0, date("2017-11-30")))
	r.at("2018-01-30 15:00").run()
	r.at("2018-02-10 09:00").submit(sifted(month("2017-12"), func(_ int, s *market.Sale) bool { s.Price *= 1.5; return true }))
	for _, text := range []string{northYAML, southYAML, homesYAML + "launch: 2017-11\n"} {
		r.define(text + unchecked)
	}
	r.at("2018-03-10 09:00").submit(month("2018-01"))
	r.at("2018-03-27 15:00").run()
	r.at("2018-03-28 09:00").submit(month("2017-12"))
	for _, id := range []string{"homes", "north", "south", "both"} {
		r.decide(id, gov.Decision{Kind: gov.Correct, Period: period("2017-12"), AllFiles: true})
		r.goesOut(id + " 2018-01")
		r.matchesCalc(id, between(right, 0, date("2018-01-31")))
	}
	r.at("2018-04-10 09:00").submit(month("2018-02"))
	r.at("2018-04-24 15:00").goesOut("homes 2018-02", "north 2018-02", "south 2018-02", "both 2018-02")
	for _, id := range []string{"homes", "north", "both"} {
		r.matchesCalc(id, right)
	}
	r.announces("is delayed", 0)
	r.verifies()
}

func TestALevelThatWasSetWronglyIsCorrected(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-06 18:00").decide("fund", gov.Decision{Kind: gov.Set, Level: 100})
	r.decide("fund", gov.Decision{Kind: gov.HoldLevels, Period: period("2018-02-07")})
	r.at("2018-02-07 20:30").releases("2018-02-06", "2018-02-07")
	r.decide("fund", gov.Decision{Kind: gov.Correct, Period: period("2018-02-06"), Level: 1000})
	r.releases("2018-02-07")
	r.shows("fund", map[string]string{"fund 2018-02-06": "1000.000", "fund 2018-02-07": "1000.000"})
	r.verifies()
}
