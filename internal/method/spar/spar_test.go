package spar_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

const keys = "method: spar, base: 2020-Q1, params: {appraisal: old, min_sales: 3, revaluations: [{from: 2021-Q1, appraisal: new}]}"

// sold returns rows for the middle of a quarter. Each sale is its price, old appraisal and new appraisal.
func sold(quarter string, sales ...string) (rows string) {
	for _, sale := range sales {
		rows += fmt.Sprintf("%s,%s\n", Period(quarter).First().Add(40), sale)
	}
	return rows
}

const header = "sale_date,price,old,new\n"

var history = header +
	sold("2019-Q4", "100,100,") +
	sold("2020-Q1", "100,100,", "200,200,", "300,300,") +
	sold("2020-Q2", "110,100,", "220,200,", "330,300,", "9000,100,", "500,0,") +
	sold("2020-Q3", "999,100,", "999,100,") +
	sold("2020-Q4", "125,100,250", "250,200,500", "375,300,750") +
	sold("2021-Q1", "120,,200", "240,,400", "360,,600", "100,100,")

func TestLinksReachOverThinPeriodsAndRevaluations(t *testing.T) {
	m := Define(keys)
	result := testenv.Must(Calc(m, CSV(keys, history)))
	const want = "2020-Q1 100, 2020-Q2 110, 2020-Q3 110 disrupted, 2020-Q4 125, 2021-Q1 150"
	HasLevels(t, "x", want, result)
	HasLevels(t, "x", want, Live(m, Period("2020-Q1"), Period("2021-Q1"), CSV(keys, history))...)
	Reports(t, result, `"missing_old":1,"outlier":1`, `"missing_new":1`, `"period_disrupted":2`, "fewer than 3 usable sales: 2020-Q3", "the 1 before it")
	Explains(t, m, result, "2020-Q4", "2020-Q2 is multiplied by 1.136364", "1.250000 times the values in old", "A quarter is delayed")
}

func TestTheRatioIsOfSums(t *testing.T) {
	file := CSV(keys, header+sold("2020-Q1", "100,100,", "100,100,", "100,100,")+sold("2020-Q2", "100,100,", "110,100,", "960,800,"))
	HasLevels(t, "x", "2020-Q1 100, 2020-Q2 117", testenv.Must(Calc(Define(keys), file)))
}

func TestAReleaseComputesOnlyItsOwnLink(t *testing.T) {
	m := Define(keys)
	released := Live(m, Period("2020-Q1"), Period("2020-Q3"), CSV(keys, history))
	if notices := released[2].Notices; len(notices) != 1 || notices[0].Title != "The quarter 2020-Q3 is disrupted" {
		t.Errorf("%+v", notices)
	}
	// The thin quarter stays thin, and the late sales of the good one count only for the new link.
	late := CSV(keys, header+sold("2020-Q3", "130,100,", "131,100,")+sold("2020-Q2", "100,100,", "200,200,", "300,300,"))
	in := method.Input{Deliveries: []market.Delivery{CSV(keys, history), late}, State: released[2].State, Period: Period("2020-Q4")}
	HasLevels(t, "x", "2020-Q4 130.95238", testenv.Must(method.Determine(m, in))) // 110 × 1.25 / 1.05
}

func TestASkippedPeriodIsPassedOver(t *testing.T) {
	in := method.Input{Deliveries: []market.Delivery{CSV(keys, history)}, Skipped: func(p calendar.Period) bool { return p == Period("2020-Q2") }}
	HasLevels(t, "x", "2020-Q1 100, 2020-Q3 100 disrupted, 2020-Q4 125, 2021-Q1 150", testenv.Must(method.Determine(Define(keys), in)))
}

func TestABaseMustLieAmongGoodPeriods(t *testing.T) {
	for base, want := range map[string]string{
		"2020-Q3": "the base period 2020-Q3 has 2 usable sales and needs 3",
		"2020":    "the base period 2020-Q3 has 2",
		"2021":    "runs from 2020-Q1 to 2021-Q1, which does not cover the base, 2021",
		"2018-Q1": "does not cover the base",
	} {
		_, err := Calc(Define(strings.Replace(keys, "2020-Q1", base, 1)), CSV(keys, history))
		Fails(t, err, want)
	}
	in := method.Input{Deliveries: []market.Delivery{CSV(keys, history)}, Period: Period("2020-Q3")}
	_, err := method.Determine(Define(strings.Replace(keys, "2020-Q1", "2020-Q3", 1)), in)
	if _, waits := errors.AsType[method.Awaiting](err); !waits {
		t.Errorf("a first release of a thin base gives %v", err)
	}
}

func TestARevaluationNeedsBothValuesInThePeriodBefore(t *testing.T) {
	_, err := Calc(Define(keys), CSV(keys, strings.Replace(history, "375,300,750", "375,300,", 1)))
	Fails(t, err, "nothing links 2021-Q1 to 2020-Q4, which has 2 sales with a value in new and needs 3")
}

func TestADriftInQualityDoesNotMoveIt(t *testing.T) {
	country := simulate.Country{Seed: 1, Start: Period("2015-Q1"), Districts: 10, SalesPerQuarter: 3000, Drift: 0.05, Faulty: 0.01}
	m := Define("method: spar, base: 2015-Q1, params: {appraisal: appraisal}")
	result := testenv.Must(Calc(m, market.Delivery{Records: country.Sales(country.Start, Period("2019-Q4"))}))
	for _, v := range result.Values {
		if truth := country.TrueIndex(v.Period); math.Abs(v.Level/truth-1) > 0.012 {
			t.Errorf("%s is %.2f, and the truth %.2f", v.Period, v.Level, truth)
		}
	}
}

func TestFaultyParametersAreNamed(t *testing.T) {
	for params, want := range map[string]string{
		"{}":                                 "appraisal is required",
		"{appraisal: price}":                 "price is no characteristic",
		"{appraisal: district}":              "district is a category",
		"{appraisal: a, outlier_limit: 0.1}": "outlier_limit must be",
		"{appraisal: a, min_sales: 0}":       "min_sales must be",
		"{appraisal: a, revaluations: [{from: 2021-Q1, appraisal: a}]}": "needs a column of its own",
		"{appraisal: a, revaluations: [{from: 2021-01, appraisal: b}]}": "as from a quarter",
		"{appraisal: a, revaluations: [{appraisal: b}]}":                "as from a quarter",
	} {
		Fails(t, Refusal("method: spar, base: 2020, params: "+params), want)
	}
}
