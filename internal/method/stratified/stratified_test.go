package stratified_test

import (
	"fmt"
	"strings"
	"testing"

	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

const keys = "method: stratified, base: 2020-Q3, params: {strata: [town], min_stratum_sales: 2, min_sales: 2}"

// sold returns a quarter's rows. Each sale is its town and price.
func sold(quarter string, sales ...string) (rows string) {
	for _, sale := range sales {
		rows += fmt.Sprintf("%s,%s\n", Period(quarter).First().Add(40), sale)
	}
	return rows
}

const header = "sale_date,town,price\n"

var history = header +
	sold("2020-Q3", "St. Ives,100", "st ives,100", "SA,300", "SA,300") +
	sold("2020-Q4", "St Ives,120", "St Ives,120", "SA,300", "SA,300") +
	sold("2021-Q1", "St Ives,132", "St Ives,132", "SA,999", "Newton,50", "Newton,50") +
	sold("2021-Q2", "SA,5") +
	sold("2021-Q3", "St Ives,132", "St Ives,132", "SA,360", "SA,360", "Newton,60", "Newton,60", " ,7")

func TestTheStrataAreWeightedImputedAndChained(t *testing.T) {
	m := Define(keys)
	for _, results := range [][]method.Result{{testenv.Must(Calc(m, CSV(keys, history)))}, Live(m, Period("2020-Q3"), Period("2021-Q3"), CSV(keys, history))} {
		// 2021's weights are 440 × 120/110 and 1200, and in its last quarter 528 and 1320. Newton has none.
		HasLevels(t, "x", "2020-Q3 100, 2020-Q4 105, 2021-Q1 115.5, 2021-Q2 115.5 disrupted, 2021-Q3 123", results...)
		HasLevels(t, "x.st-ives", "2020-Q3 100, 2020-Q4 120, 2021-Q1 132, 2021-Q2 132 disrupted, 2021-Q3 132", results...)
		HasLevels(t, "x.sa", "2020-Q3 100, 2020-Q4 100, 2021-Q1 110 imputed, 2021-Q2 110 disrupted, 2021-Q3 120", results...)
		HasLevels(t, "x.newton", "2020-Q3 100 imputed, 2020-Q4 105 imputed, 2021-Q1 115.5 imputed, 2021-Q2 115.5 disrupted, 2021-Q3 138.6", results...)
		Reports(t, results[len(results)-1], `"missing_town":1`)
		Explains(t, m, results[len(results)-1], "2021-Q3", "x.sa has 71.43% of the weight, and a relative of 1.090909, at a price of 360", "median price")
	}
}

func TestLateSalesChangeNoPriceButCountInTheNextWeights(t *testing.T) {
	m := Define(keys)
	released := Live(m, Period("2020-Q3"), Period("2020-Q4"), CSV(keys, history))
	rest := CSV(keys, header+sold("2020-Q4", "St Ives,660")+sold("2021-Q1", "St Ives,132", "St Ives,132", "SA,300", "SA,300"))
	before, _, _ := strings.Cut(history, "2021")
	known := CSV(keys, before)
	result := testenv.Must(method.Determine(m, method.Input{Deliveries: []market.Delivery{known, rest}, State: released[1].State, Period: Period("2021-Q1")}))
	HasLevels(t, "x.st-ives", "2021-Q1 132", result)
	HasLevels(t, "x", "2021-Q1 110.25", result) // Both weigh 1200.
}

func TestEachAverage(t *testing.T) {
	text := "sale_date,town,price,area_sqm,price_per_sqm\n" + sold("2020-Q3", "a,100,10,", "a,100,10,", "a,100,10,") + sold("2020-Q4", "a,100,5,", "a,200,,40", "a,3200,10,", "a,400,,")
	for params, want := range map[string]string{"average: median": "300", "average: mean": "975", "average: geometric": "400", "per_sqm: true": "400"} {
		keys := strings.Replace(keys, "strata", params+", strata", 1)
		HasLevels(t, "x", "2020-Q3 100, 2020-Q4 "+want, testenv.Must(Calc(Define(keys), CSV(keys, text))))
	}
}

func TestALiveTreeIsItsBacktest(t *testing.T) {
	for seed := range uint64(10) {
		country := simulate.Country{Seed: seed, Start: Period("2015-Q2"), Districts: 25, SalesPerQuarter: 70, Drift: 0.1}
		m := Define("method: stratified, base: 2015-Q3, params: {strata: [district, condition], min_stratum_sales: 2}")
		file := market.Delivery{Records: country.Sales(country.Start, Period("2018-Q2"))}
		results := Live(m, Period("2015-Q3"), Period("2018-Q2"), file)
		want, got := Values(testenv.Must(Calc(m, file))), Values(results...)
		if len(got) != len(want) || Distance(got, want) > 1e-12 || len(results[0].Values)/2 == len(want)/13 {
			t.Errorf("%d values for %d differ by %g, or no stratum is new", len(got), len(want), Distance(got, want))
		}
	}
}

func TestFaultyStrataAreNamed(t *testing.T) {
	for params, want := range map[string]string{
		"{}": "strata is required", "{strata: [a, a]}": "lists a twice", "{strata: [sale_id]}": "sale_id tells single sales", "{strata: [a], average: mode}": "average must be",
	} {
		Fails(t, Refusal("method: stratified, base: 2020, params: "+params), want)
	}
	for homes, want := range map[int]string{60: "town has 60 different values in 60 sales", 9: "none of the 9 strata ever has the 2 sales"} {
		text := header
		for n := range homes {
			text += sold("2020-Q3", fmt.Sprintf("%d,100", n))
		}
		_, err := Calc(Define(keys), CSV(keys, text))
		Fails(t, err, want)
	}
}
