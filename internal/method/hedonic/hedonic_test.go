package hedonic_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/stats"
	"lintel/internal/testenv"
)

const columns = "log: [area_sqm], numeric: [storey], categories: [district, condition]"

var (
	estimators = []string{"time-dummy", "rolling", "imputation", "repricing"}
	start      = Period("2015-Q1")
)

func keys(params string) string { return "method: hedonic, base: 2015, params: {" + params + "}" }

func define(estimator string) method.Method {
	return Define(keys(columns + ", standard_errors: true, estimator: " + estimator))
}

func sales(c simulate.Country, quarters int) market.Delivery {
	c.Start = start
	return market.Delivery{Records: c.Sales(start, start.Add(quarters-1))}
}

func TestADriftInQualityDoesNotMoveTheIndex(t *testing.T) {
	country := simulate.Country{Seed: 1, Start: start, Districts: 10, SalesPerQuarter: 3000, Drift: 0.05, Faulty: 0.01}
	file, end := sales(country, 20), start.Add(19)
	growth := func(m method.Method) float64 {
		levels := testenv.Must(Calc(m, file)).Headline
		return levels[19].Level / levels[0].Level / (country.TrueIndex(end) / 100)
	}
	for _, estimator := range estimators {
		if g := growth(define(estimator)); math.Abs(g-1) > 0.01 {
			t.Errorf("%s grows %.4f times as much as the truth", estimator, g)
		}
	}
	if g := growth(Define(keys("categories: [condition]"))); g < 1.2 {
		t.Errorf("without the characteristics that drift, the index grows only %.4f times as much", g)
	}
}

func TestTheBandsCoverTheTruth(t *testing.T) {
	const markets, quarters = 250, 9
	for _, estimator := range estimators {
		t.Run(estimator, func(t *testing.T) {
			t.Parallel()
			m, covered := define(estimator), 0.0
			for seed := range uint64(markets) {
				country := simulate.Country{Seed: seed, Start: start, Districts: 5, SalesPerQuarter: 200, Drift: 0.03, Faulty: 0.005}
				values := Values(testenv.Must(Calc(m, sales(country, quarters))))
				for p := start.Add(1); p.Before(start.Add(quarters)); p = p.Add(1) {
					change := values["x "+p.String()].Level / values["x "+p.Add(-1).String()].Level
					if 100*math.Abs(math.Log(change*country.TrueIndex(p.Add(-1))/country.TrueIndex(p))) <= 1.96*values["x.se "+p.String()].Level {
						covered++
					}
				}
			}
			share := covered / markets / (quarters - 1)
			if t.Logf("the bands cover %.1f%%", 100*share); share < 0.93 || share > 0.97 {
				t.Fail()
			}
		})
	}
}

func TestALiveSeriesIsItsBacktest(t *testing.T) {
	file := sales(simulate.Country{Seed: 2, Districts: 8, SalesPerQuarter: 300, Drift: 0.02, Faulty: 0.01}, 14)
	file.Records = file.FilterByDate(func(_ string, day calendar.Date) bool { // 2017-Q1 is thin.
		return day < Period("2017-Q1").First()+3 || day > Period("2017-Q1").Last()
	})
	for _, estimator := range estimators {
		m := define(estimator)
		results, want := Live(m, Period("2015-Q4"), Period("2018-Q2"), file), Values(testenv.Must(Calc(m, file)))
		got := Values(results...)
		for key, v := range want {
			// One that restates passes over what is the same at two decimals.
			if apart := math.Abs(got[key].Level - v.Level); apart > 1e-9 && (estimator != "time-dummy" || stats.Round(got[key].Level, 2) != stats.Round(v.Level, 2)) {
				t.Errorf("%s: %s is %v live, and %v in the back-test", estimator, key, got[key].Level, v.Level)
			}
		}
		restated := slices.ContainsFunc(results[len(results)-1].Values, func(v method.Value) bool { return v.Status == method.Revised })
		if len(got) != len(want) || len(want) != 14+12 || got["x 2017-Q1"].Status != method.Disrupted || restated != (estimator == "time-dummy") {
			t.Errorf("%s has %d values for %d, restated %t, and %+v", estimator, len(got), len(want), restated, got["x 2017-Q1"])
		}
	}
}

func TestRepricingWaitsForTheEndOfItsFirstYear(t *testing.T) {
	m := Define("method: hedonic, base: 2015-Q1, params: {estimator: repricing, " + columns + "}")
	file := sales(simulate.Country{Districts: 3, SalesPerQuarter: 100}, 3)
	_, err := method.Determine(m, method.Input{Deliveries: []market.Delivery{file}, Period: Period("2015-Q3")})
	if awaited, _ := errors.AsType[method.Awaiting](err); !strings.Contains(string(awaited), "the end of 2015") {
		t.Errorf("got %v", err)
	}
	Reports(t, testenv.Must(Calc(m, file)), "2015 is not over")
}

// table returns a file in which each quarter has twelve sales. A row is its price, size and area.
func table(keys string, quarters int, row func(quarter, n int) string) market.Delivery {
	text := "sale_date,price,size,zone\n"
	for q := range quarters {
		for n := range 12 {
			text += fmt.Sprintf("%s,%s\n", start.Add(q).First().Add(7*n), row(q, n))
		}
	}
	return CSV(keys, text)
}

func small(params string) string {
	return "method: hedonic, base: 2015-Q1, params: {log: [size], categories: [zone], min_sales: 5, " + params + "}"
}

func TestASaleOfAnUnseenLevelIsNotPriced(t *testing.T) {
	for _, estimator := range []string{"imputation", "repricing"} {
		keys := small("estimator: " + estimator)
		result := testenv.Must(Calc(Define(keys), table(keys, 5, func(q, n int) string {
			if q == 4 && n < 3 {
				return fmt.Sprintf("%d,%d,new", 9000*(10+n), 10+n)
			}
			return fmt.Sprintf("%d,%d,%d.0", (1000+100*q)*(10+n)*(1+n%2), 10+n, n%2)
		})))
		HasLevels(t, "x", "2015-Q1 100, 2015-Q2 110, 2015-Q3 120, 2015-Q4 130, 2016-Q1 140", result)
		Reports(t, result, `"unpriced":3`, `"dropped":["zone=1"]`)
	}
}

func TestAWildNumberDoesNotSpoilTheFitThatLeavesItOut(t *testing.T) {
	// The one sale with a size is fitted exactly; its two mistyped copies are not, and are outliers.
	keys := "method: hedonic, base: 2015-Q1, params: {numeric: [size], min_sales: 5}"
	file := table(keys, 2, func(q, n int) string {
		if q == 1 && n < 2 {
			return fmt.Sprintf("%d,1e12,a", []int{100, 1e7}[n])
		}
		return fmt.Sprintf("%.6f,%d,a", float64(10000+1000*q)*math.Exp(0.001*float64(n)), n)
	})
	result := testenv.Must(Calc(Define(keys), file))
	HasLevels(t, "x", "2015-Q1 100, 2015-Q2 110", result)
	Reports(t, result, `"size":0.001`, `"outlier":2`)
}

func TestDataThatGiveNoIndexSayWhy(t *testing.T) {
	apart := func(q, n int) string { return fmt.Sprintf("%d,%d,z%d", 1000*(10+n), 10+n, q/4) }
	for _, c := range []struct {
		params string
		row    func(q, n int) string
		want   string
	}{
		{"window: 2", apart, "nothing links 2016-Q1"},
		{"estimator: time-dummy", apart, "nothing links 2016-Q1"},
		{"estimator: imputation", apart, "nothing links 2016-Q1: the fit of 2016-Q1 can price 0 of the sales of 2015-Q4"},
		{"estimator: repricing", apart, "nothing links 2016-Q1: the fit of 2015-Q1 to 2015-Q4 can price 0"},
		{"", func(q, n int) string { return fmt.Sprintf("1000,10,%d-%d", q, n) }, "zone has 60 different values in 60 sales, so it is an id"},
		{"estimator: imputation", func(_, n int) string { return fmt.Sprintf("1000,10,%d", n) }, "has 12 sales for 12 columns"},
		{"", func(int, int) string { return "1000,0,a" }, "the first as missing_size"},
		{"", func(int, int) string { return "1000,10," }, "the first as missing_zone"},
		{"numeric: [size]", func(_, n int) string { return fmt.Sprintf("1000,1e%d,a", 10*n+1) }, "size has a value in 2015-Q1 to 2015-Q2 that is too large"},
	} {
		_, err := Calc(Define(small(c.params)), table(small(c.params), 5, c.row))
		Fails(t, err, c.want)
	}
}

func TestFaultyParametersAreNamed(t *testing.T) {
	for params, want := range map[string]string{
		"":                                    "name at least one column",
		"log: [size, size]":                   "log lists size twice",
		"categories: [property_id]":           "property_id tells single sales or homes apart",
		"categories: [area_sqm]":              "area_sqm is a measurement",
		"numeric: [district]":                 "district is a category",
		"log: [price_per_sqm]":                "has the price in it",
		"log: [LotArea]":                      "must be lower-case",
		"log: [areasqm]":                      "area_sqm is a column already",
		"log: [lot_size], numeric: [lotsize]": "lotsize is a column already",
		"log: [size], window: 1":              "window must be from 2",
		"log: [size], estimator: pooled":      "estimator must be rolling",
	} {
		Fails(t, Refusal(keys(params)), want)
	}
}

func TestTheReportShowsTheFits(t *testing.T) {
	m := define("rolling")
	in := method.Input{Deliveries: []market.Delivery{sales(simulate.Country{Districts: 4, SalesPerQuarter: 5000, Faulty: 0.01}, 6)}, Quality: true}
	result := testenv.Must(method.Determine(m, in))
	Explains(t, m, result, "2016-Q2", "Fit of 2015-Q2 to 2016-Q2", "coefficient of log area_sqm is", "missing_area_sqm", "outlier", "standard error of that change", "last 5 periods")
	var report struct {
		Estimate struct {
			Fits []struct{ Coefficients map[string]float64 }
		}
	}
	if err := json.Unmarshal(testenv.Must(json.Marshal(result.Report)), &report); err != nil {
		t.Fatal(err)
	}
	// The levels that are dropped are the last district and the condition poor.
	for name, truth := range map[string]float64{"log area_sqm": 0.8, "condition=good": 0.18, "district=District 01": -0.525, "constant": math.Log(9000) + 0.525} {
		if got := report.Estimate.Fits[0].Coefficients[name]; math.Abs(got-truth) > 0.025 {
			t.Errorf("the coefficient of %s is %v, and the truth %v", name, got, truth)
		}
	}
	if fits := result.Tables[1]; len(fits.Rows) != 5 || fits.Header[5] != "storey" || !strings.HasPrefix(fits.Rows[4][5], "0.01") {
		t.Errorf("%+v", fits)
	}
}
