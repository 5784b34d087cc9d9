package trend_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/stats"
	"lintel/internal/testenv"
)

var start = Month("2010-01")

const keys = "method: trend, base: 2012-01"

func file(town simulate.Town) market.Delivery {
	town.Start = start
	return market.Delivery{Records: town.Sales(start, start+calendar.Month(town.Months))}
}

// miss returns the deviation of a series' logarithms from the true ones.
func miss(result method.Result, series string, truth []float64) float64 {
	var gaps []float64
	for _, v := range result.Values {
		if v.Series == series {
			gaps = append(gaps, math.Log(v.Level)-truth[v.Period.Month()-start])
		}
	}
	return stat.StdDev(gaps, nil)
}

func TestItFollowsAThinMarketThatMisleadsRepeatSales(t *testing.T) {
	var own, other float64
	for seed := range uint64(10) {
		town := simulate.Town{Seed: seed, Start: start, Months: 120, Districts: 1, Homes: 3000, SalesPerMonth: 30, Renovated: 0.2}
		result, truth := testenv.Must(Calc(Define(keys), file(town))), town.TrueLevels()[0]
		plain := testenv.Must(Calc(Define("method: repeat-sales, base: 2012-01, params: {estimation: simultaneous}"), file(town)))
		own, other = own+miss(result, "x", truth)/10, other+miss(plain, "x", truth)/10
		var report struct{ Market struct{ Gains []float64 } }
		// A renovation adds 0.3, and some homes are resold as quickly without one.
		if err := json.Unmarshal(testenv.Must(json.Marshal(result.Report)), &report); err != nil || report.Market.Gains[0] < 0.2 || report.Market.Gains[0] > 0.33 || math.Abs(report.Market.Gains[2]) > 0.04 {
			t.Errorf("the gains are %v, %v", report.Market.Gains, err)
		}
		Reports(t, plain, "homes that were resold within 24 months gained", "and without them by", "min_months", "trend")
	}
	if own > 0.015 || other < 3*own {
		t.Errorf("it misses the truth by %.4f, and repeat-sales by %.4f", own, other)
	}
}

func TestADistrictFollowsItselfAsFarAsItHasPairs(t *testing.T) {
	var rows []market.Sale
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 6002 {
		district, growth := "Old Town", 0.002
		if n%2 == 1 || n >= 6000 {
			district, growth = "Docks", 0.006
		}
		if n >= 6000 {
			district = "SA"
		}
		first := random.IntN(60)
		for _, m := range []int{first, first + 24 + random.IntN(12)} {
			price := 1e5 * math.Exp(growth*float64(m)+0.05*random.NormFloat64())
			rows = append(rows, market.Sale{PropertyID: strconv.Itoa(n), Date: (start + calendar.Month(m)).First(), Price: price, District: district})
		}
	}
	m := Define(keys + ", params: {by: district}")
	result := testenv.Must(Calc(m, File(rows...)))
	values, alone := Values(result), Values(testenv.Must(Calc(Define(keys), File(rows...))))
	for series, want := range map[string][2]float64{"x.old-town": {0.0019, 0.0021}, "x.docks": {0.0059, 0.0061}, "x": {0.0038, 0.0042}, "x.sa": {0.004, 0.005}} {
		if got := math.Log(values[series+" 2017-01"].Level/values[series+" 2012-01"].Level) / 60; got < want[0] || got > want[1] || values[series+" 2012-01"].Level != 100 {
			t.Errorf("%s grows by %.5f a month", series, got)
		}
	}
	if len(values) != 4*len(alone) || Distance(alone, values) > 1e-9 || len(result.Statistics) != 2*len(values) {
		t.Errorf("%d values with %d statistics; districts move the headline by %g", len(values), len(result.Statistics), Distance(alone, values))
	}
	Explains(t, m, result, "2017-01", "6002 are kept", "homes held under 12 months gained", "A district departs", "Each district has")
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	if apart := Distance(values, Values(testenv.Must(Calc(m, File(rows...))))); apart != 0 {
		t.Errorf("the order of the rows moves it by %g", apart)
	}
}

func TestAReleaseRestatesTwoYearsAndNoMore(t *testing.T) {
	all := file(simulate.Town{Seed: 1, Months: 84, Districts: 3, Homes: 1500, SalesPerMonth: 40})
	rows := Rows(all.Records)
	for i, s := range rows { // A district is new in the last month.
		if s.Date.Month() == Month("2016-12") && i%4 == 0 {
			rows[i].District = "new"
		}
	}
	for _, frequency := range []string{"month", "quarter"} {
		m := Define("method: trend, base: 2011, params: {by: district}, frequency: " + frequency)
		backtest := testenv.Must(Calc(m, File(rows...)))
		last := backtest.Headline[len(backtest.Headline)-1].Period
		results, want := Live(m, last.Add(-2), last, File(rows...)), Values(backtest)
		got := Values(results...)
		for key, v := range want {
			if open := v.Period.Month() >= Month("2014-12") || v.Series == "x.new"; open && stats.Round(got[key].Level, 2) != stats.Round(v.Level, 2) {
				t.Errorf("%s is %v, and %v in the back-test", key, got[key].Level, v.Level)
			}
		}
		counts := map[method.Status]int{}
		for _, v := range results[2].Values {
			if counts[v.Status]++; v.Period.Month() < Month("2014-12") && v.Series != "x.new" {
				t.Errorf("%+v is restated", v)
			}
		}
		if len(got) != len(want) || counts[method.Live] != 5 || counts[method.Revised] == 0 || len(results[2].Headline) != len(backtest.Headline) {
			t.Errorf("%d values for %d; the last release has %v", len(got), len(want), counts)
		}
	}
}

func TestAStrayPairDoesNotStretchTheSeries(t *testing.T) {
	stray := func(year int) market.Sale {
		return market.Sale{PropertyID: "stray", Date: calendar.NewDate(year, 1, 1), Price: 1e5}
	}
	result := testenv.Must(Calc(Define(keys), file(simulate.Town{Months: 48, Districts: 1, Homes: 500, SalesPerMonth: 30}), File(stray(1911), stray(2011))))
	if Reports(t, result, "1 pairs start before the series does, in 2010-01"); len(result.Values) != 48 {
		t.Errorf("%d values", len(result.Values))
	}
}

func TestPricesThatFitExactlyGiveTheirIndex(t *testing.T) {
	var rows []market.Sale
	for n := range 200 {
		for _, m := range []int{n % 30, n%30 + 24 + n%7} {
			rows = append(rows, market.Sale{PropertyID: strconv.Itoa(n), Date: (start + calendar.Month(m)).First(), Price: 1e5 * math.Pow(1.004, float64(m))})
		}
	}
	for _, v := range testenv.Must(Calc(Define(keys), File(rows...))).Values {
		if want := 100 * math.Pow(1.004, float64(v.Period.Month()-Month("2012-01"))); math.Abs(v.Level/want-1) > 1e-4 {
			t.Errorf("%s is %v, not %v", v.Period, v.Level, want)
		}
	}
}

func TestDataThatGiveNoIndexSayWhy(t *testing.T) {
	town := simulate.Town{Months: 48, Districts: 400, Homes: 400, SalesPerMonth: 20}
	for keys, want := range map[string]string{
		keys + ", params: {min_pairs: 5000}": "an index needs 5000 pairs of sales of one home, and there are",
		keys + ", params: {by: district}":    "by needs a column with far fewer",
		keys + ", params: {by: county}":      "no pair has a value in the column county",
		"method: trend, base: 2009":          "does not cover the base, 2009",
	} {
		_, err := Calc(Define(keys), file(town))
		Fails(t, err, want)
	}
	Fails(t, Refusal(keys+", params: {by: property_id}"), "by: property_id tells single sales or homes apart")
	Fails(t, Refusal(keys+", params: {window: 3}"), "the keys here are price_floor")
}

func BenchmarkTown(b *testing.B) {
	sales := file(simulate.Town{Months: 300, Districts: 1, Homes: 4000, SalesPerMonth: 34})
	for b.Loop() {
		testenv.Must(Calc(Define(keys), sales))
	}
	b.ReportMetric(float64(sales.Sales.Len()), "sales")
}
