package pipeline_test

import (
	"fmt"
	"strings"
	"testing"

	gov "lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/testenv"
)

func TestAWithdrawalKnowsWhichIndicesUseItsFileAndSinceWhen(t *testing.T) {
	r := liveMetros(t)
	both, own := r.at("2018-02-26 09:00").submit(deeds("ns", "2017-12", "2017-12")), r.submit(sifted(deeds("n", "2017-10", "2017-10"), func(i int, _ *market.Sale) bool { return i < 5 }))
	reaches := func(upload, want string) {
		t.Helper()
		var got []string
		for _, reach := range testenv.Must(r.open().IndicesUsing(t.Context(), r.index("north"), []string{upload})) {
			if got = append(got, reach.Index); !reach.Published.IsZero() {
				got = append(got, reach.Published.String())
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
	reaches(both.Upload, "north south")
	reaches(own.Upload, "north")
	r.at("2018-02-27 15:00").run()
	reaches(both.Upload, "north 2017-12 south 2017-12")
	r.decide("south", gov.Decision{Kind: gov.Withdraw, Uploads: []string{both.Upload}})
	reaches(both.Upload, "north 2017-12")
}

func TestANameThatFitsSeveralSalesIsRefusedUnlessAllAreMeant(t *testing.T) {
	r, right := liveCity(t), each(func(_ int, s *market.Sale) { s.ID = "" })(sales("2017-12-21", "2018-01-03"))
	family := &market.Records{Kind: market.KindSales}
	for _, district := range []string{"D01", "D02", "D02"} {
		family.Sales.Append(market.Sale{Date: date("2017-12-22"), Price: 500000, Area: 50, District: district})
	}
	r.at("2018-02-15 09:00")
	for _, file := range []*market.Records{right, right, family} {
		r.submit(file)
	}
	sale := right.Sales.At(0) // Its file came twice, and it is still one sale.
	r.try("city", gov.Decision{Kind: gov.Exclude, Sales: []string{fmt.Sprintf("%s@%.0f", sale.Date, sale.Price)}})
	exclusion := gov.Decision{Kind: gov.Exclude, Sales: []string{"2017-12-22@500000"}}
	r.refuses("city", exclusion, "3 in all")
	r.refuses("city", exclusion, "2017-12-22 at 500000, district D01, area_sqm 50")
	exclusion.AllSales = true
	r.decide("city", exclusion)
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-03"))
}

func TestACorrectionLeavesEarlierPeriodsAsPublished(t *testing.T) {
	r := liveCity(t)
	before, right := r.levels("city"), each(func(_ int, s *market.Sale) { s.Price *= 1.03 })(sales("2017-11-09", "2017-12-20"))
	r.submit(right)
	correction := gov.Decision{Kind: gov.Correct, Period: period("2017-12-20"), AllFiles: true}
	r.tells(testenv.Must(r.open().Try(t.Context(), r.index("city"), signed(correction))).Notes, "only a correction from 2017-11-22")
	r.decide("city", correction)
	r.releases("2017-12-20")
	for key, level := range r.levels("city") {
		if (level != before[key]) != strings.HasSuffix(key, "2017-12-20") {
			t.Errorf("%s was %s and is %s", key, before[key], level)
		}
	}
	r.decide("city", gov.Decision{Kind: gov.Correct, Period: period("2017-11-22"), AllFiles: true})
	r.run()
	r.matchesCalc("city", sales("2017-09-28", "2017-11-08"), right)
	r.verifies()
}

func TestACorrectionComputesAPeriodThatWasHeldByMistake(t *testing.T) {
	r := liveCity(t)
	hold := r.decide("city", gov.Decision{Kind: gov.HoldLevels})
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.at("2018-03-01 09:00").submit(sales("2017-12-21", "2018-01-17"))
	r.at("2018-03-02 17:30").releases("2018-01-17")
	r.refuses("city", gov.Decision{Kind: gov.Revoke, Of: hold.Number}, "a correction from 2018-01-03 lifts the hold")
	r.decide("city", gov.Decision{Kind: gov.Correct, Period: hold.Period, AllFiles: true})
	r.releases("2018-01-17")
	r.at("2018-03-15 09:00").submit(sales("2018-01-18", "2018-01-31"))
	r.at("2018-03-16 17:30").releases("2018-01-31")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-31"))
	r.verifies()
}

func TestALevelIsRefusedOnEveryKindThatHasNoUseForOne(t *testing.T) {
	r := liveCity(t)
	for _, kind := range []gov.Kind{
		gov.Exclude, gov.Confirm, gov.Withdraw, gov.HoldLevels, gov.Waive, gov.Clear, gov.Postpone, gov.Skip, gov.Suspend, gov.Resume,
		gov.Change, gov.Replace, gov.Reweigh, gov.Cease, gov.Review, gov.Approve, gov.Revoke,
	} {
		r.refuses("city", gov.Decision{Kind: kind, Level: 5, Series: "city"}, "has no use for the field level")
	}
}
