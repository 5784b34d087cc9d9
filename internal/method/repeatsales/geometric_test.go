package repeatsales_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

func resale(n int, first, second string, growth float64) []market.Sale {
	return []market.Sale{sale(fmt.Sprint(n), first, 1e5*float64(n)), sale(fmt.Sprint(n), second, 1e5*float64(n)*growth)}
}

func TestTheGeometricMeanByQuarter(t *testing.T) {
	file := File(slices.Concat(
		resale(1, "2020-01-10", "2020-08-01", 1.1), resale(2, "2020-02-10", "2020-09-01", 1.331), // a mean of 1.21
		resale(3, "2020-01-10", "2020-11-01", 1.3), resale(4, "2020-04-10", "2020-12-01", 1.25),
		resale(5, "2020-04-10", "2021-01-01", 1.5), resale(6, "2020-07-10", "2020-12-01", 5), // The last is too soon.
	)...)
	for _, estimation := range []string{"chain", "simultaneous"} {
		m := Define("method: repeat-sales, frequency: quarter, base: 2020, params: {mean: geometric, weights: none, estimation: " + estimation + "}")
		result := testenv.Must(Calc(m, file))
		HasLevels(t, "x", "2020-Q1 87.912088, 2020-Q2 91.428571, 2020-Q3 106.37363, 2020-Q4 114.28571, 2021-Q1 137.14286", result) // over 1.1375
		Explains(t, m, result, "2021-Q1", "The quarter is", "Bailey", "with 100 in 2020.", "up to 8 earlier quarters")
	}
	_, err := Calc(Define("method: repeat-sales, base: 2020, params: {window: 1, weights: none}"), file)
	Fails(t, err, "no pair links 2020-01, which is in the base, 2020")
	Fails(t, Refusal("method: repeat-sales, frequency: quarter, base: 2020, params: {seasonal_adjustment: true}"), "for months only")
	Fails(t, Refusal("method: repeat-sales, base: 2020, params: {mean: harmonic}"), "mean must be arithmetic or geometric")
}

// Where every pair grows with the market, each entry of a window says the same as under the arithmetic mean.
func TestTheGeometricMeanFindsASteadyMarketWithAWindow(t *testing.T) {
	var rows []market.Sale
	for n := 1; n <= 400; n++ {
		first, months := Month("2000-01")+calendar.Month(n%37), 1+n%11
		rows = append(rows, resale(n, first.First().String(), (first+calendar.Month(months)).Last().String(), math.Pow(1.01, float64(months)))...)
	}
	result := testenv.Must(Calc(Define("method: repeat-sales, base: 2001-01, params: {mean: geometric, weights: none, min_months: 1, window: 4}"), File(rows...)))
	for _, v := range result.Values {
		if want := 100 * math.Pow(1.01, float64(v.Period.Month()-Month("2001-01"))); math.Abs(v.Level/want-1) > 1e-12 {
			t.Errorf("%s is %v, not %v", v.Period, v.Level, want)
		}
	}
}

func TestLiveQuartersAreTheirBacktest(t *testing.T) {
	file := market.Delivery{Records: metro(1).Sales(Month("2000-01"), Month("2007-12"))}
	for _, params := range []string{"mean: geometric, tiers: true, min_pairs: 50", "mean: geometric, window: 2, revision_months: 4", "mean: arithmetic"} {
		m := Define("method: repeat-sales, frequency: quarter, base: 2004, params: {" + params + "}")
		want, got := Values(testenv.Must(Calc(m, file))), Values(Live(m, Period("2004-Q4"), Period("2007-Q4"), file)...)
		if len(got) != len(want) || len(got) < 32 || Distance(got, want) > 1e-12 {
			t.Errorf("%s: %d values for %d differ by %g", params, len(got), len(want), Distance(got, want))
		}
	}
}
