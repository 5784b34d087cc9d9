package tieredmedian_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

var metro = simulate.Metro{Seed: 1, Start: Month("2015-01"), Counties: []string{"a", "b"}, Homes: 5000, SalesPerMonth: 150, Faulty: 0.03}

func sales(from, to string) market.Delivery {
	return market.Delivery{Records: metro.Sales(Month(from), Month(to))}
}

func condo(id, day string, price float64) market.Sale {
	return market.Sale{PropertyID: id, Date: testenv.Must(calendar.ParseDate(day)), Price: price, Type: "condo"}
}

// condos returns n sales of a month, priced from 100,000 up in steps of 1,000.
func condos(month string, n int) (rows []market.Sale) {
	for i := range n {
		rows = append(rows, condo(fmt.Sprint(month, i), month+"-10", 100_000+1000*float64(i)))
	}
	return rows
}

func TestCleaning(t *testing.T) {
	vary := func(s market.Sale, change func(*market.Sale)) market.Sale {
		change(&s)
		return s
	}
	built := func(id, day string, price float64, year int32) market.Sale {
		return vary(condo(id, day, price), func(s *market.Sale) { s.YearBuilt = year })
	}
	for _, c := range []struct {
		why   string
		extra []market.Sale
		want  string
	}{
		{"3% of 100, and thirds of 97", nil, `"excluded":{"bottom_share":3},"fences":{"low":50500,"high":248500},"medians":{"condo":151000,"condo.high":183500,"condo.low":118500,"condo.middle":151000`},
		{"a duplicate", condos("2020-01", 1), `"duplicate":1`},
		{"no duplicate without an id", []market.Sale{condo("", "2020-01-10", 15e4), condo("", "2020-01-10", 15e4)}, `"kept":{"condo":99}`},
		{"on the floor", []market.Sale{condo("a", "2020-01-10", 10_000)}, `"price_floor":1`},
		{"another type", []market.Sale{vary(condo("a", "2020-01-10", 15e4), func(s *market.Sale) { s.Type = "other" })}, `"other_property_type":1`},
		{"a co-op", []market.Sale{vary(condo("a", "2020-01-10", 15e4), func(s *market.Sale) { s.Type = "coop" })}, `"category_not_listed":1`},
		{"a zero too many", []market.Sale{condo("a", "2020-01-10", 16e5)}, `"order_of_magnitude":1`},
		{"confirmed, and still far out", []market.Sale{vary(condo("a", "2020-01-10", 16e5), func(s *market.Sale) { s.Confirmed = market.Yes })}, `"bottom_share":3,"outside_fences":1}`},
		{"new for two years, and off plan", []market.Sale{built("a", "2020-01-10", 15e4, 2018), built("b", "2020-01-10", 15e4, 2021), built("c", "2020-01-10", 15e4, 2017)}, `"new_construction":2}`},
		{"new only once, before the base too", []market.Sale{built("a", "2019-12-10", 15e4, 2019), built("a", "2020-01-10", 15e4, 2019)}, `"kept":{"condo":98}`},
		{"on one day the cheaper is first", []market.Sale{built("a", "2020-01-10", 16e4, 2019), built("a", "2020-01-10", 14e4, 2019)}, `"new_construction":140000`},
	} {
		t.Run(c.why, func(t *testing.T) {
			Reports(t, testenv.Must(Calc(Define("method: tiered-median, base: 2020-01"), File(append(condos("2020-01", 100), c.extra...)...))), c.want)
		})
	}
}

func TestFallbacksShowInTheStatus(t *testing.T) {
	rows := slices.Concat(condos("2020-01", 40), condos("2020-03", 40), condos("2021-06", 40))
	result := testenv.Must(Calc(Define("method: tiered-median"), File(rows...)))
	values := Values(result)
	for key, want := range map[string]method.Status{
		"x 2020-01": method.Unadjusted, "x.condo 2020-03": method.Unadjusted, "x.low 2020-02": method.Imputed, "x 2021-05": method.Imputed, "x.one_family 2020-01": "",
	} {
		if values[key].Status != want {
			t.Errorf("%s is %v", key, values[key])
		}
	}
	if Reports(t, result, "left out until they have a sale: one_family", "as too_short"); values["x 2021-06"].Level != 100 {
		t.Errorf("flat prices give %v", values["x 2021-06"])
	}
	for keys, want := range map[string]string{
		"base: 2020-02": "the base month 2020-02 has no sales", "base: 2022-01": "the sales end in 2021-06",
		"params: {categories: [coop]}": "no sale is in the categories coop", "select: {county: [a]}": "selects county a",
	} {
		_, err := Calc(Define("method: tiered-median, "+keys), File(rows...))
		Fails(t, err, want)
	}
}

func TestTheCompositeFollowsTheTruthWithoutItsSeason(t *testing.T) {
	big := metro
	big.SalesPerMonth, big.Homes = 1500, 1e6
	result := testenv.Must(Calc(Define("method: tiered-median"), market.Delivery{Records: big.Sales(big.Start, big.Start+71)}))
	Reports(t, result, `"seasonal_filter":"3x`, `"m7":`, `"q":`, `"ma_12":`)
	for _, v := range result.Headline[6:] {
		month := v.Period.Month()
		if truth := math.Sqrt(big.TrueIndex(month-3)*big.TrueIndex(month+3)) / math.Sqrt(big.TrueIndex(big.Start-3)*big.TrueIndex(big.Start+3)); math.Abs(v.Level/100/truth-1) > 0.04 {
			t.Errorf("%s is %.2f, and the truth %.2f", v.Period, v.Level, 100*truth)
		}
	}
}

func TestOrderDoesNotMatter(t *testing.T) {
	m, rows := Define("method: tiered-median"), Rows(sales("2015-01", "2018-06").Records)
	for i := range rows {
		rows[i].Price = math.Round(rows[i].Price/5e4) * 5e4 // for ties
	}
	want := Release(m, method.Result{}, Month("2018-06"), File(rows...))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	got := Release(m, method.Result{}, Month("2018-06"), File(rows[:999]...), File(rows[999:]...))
	if !slices.Equal(got.Values, want.Values) || !bytes.Equal(got.Files["sales.csv"], want.Files["sales.csv"]) {
		t.Error("it does")
	}
}

func TestTheSalesArePublishedWithoutNamesOrFormulas(t *testing.T) {
	rows := condos("2020-01", 40)
	rows[39].Buyer, rows[39].Seller, rows[39].Address = "Ann Secret", "Bob Secret", "=1+1"
	file := Release(Define("method: tiered-median"), method.Result{}, Month("2020-01"), File(rows...)).Files["sales.csv"]
	lines := testenv.Must(csv.NewReader(bytes.NewReader(file)).ReadAll())
	if len(lines) != 41 || bytes.Contains(file, []byte("Secret")) || lines[1][12] != "bottom_share" ||
		strings.Join(lines[40], ",") != "2020-01,2020-01-10,139000,2020-0139,'=1+1,,,condo,,condo,high,high," {
		t.Errorf("%s", file)
	}
}

func TestACellThatBeginsAfterTheLaunchHasNoPast(t *testing.T) {
	m, house := Define("method: tiered-median"), condo("h", "2020-02-10", 12e4)
	house.Type = "single_family"
	file := File(slices.Concat(condos("2020-01", 40), condos("2020-02", 40), []market.Sale{house})...)
	values := Values(Release(m, Release(m, method.Result{}, Month("2020-01"), file), Month("2020-02"), file))
	if _, past := values["x.one_family 2020-01"]; past || values["x.one_family 2020-02"].Level != 100 || values["x 2020-02"].Level != 100 {
		t.Error(values)
	}
}
