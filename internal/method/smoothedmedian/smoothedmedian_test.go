package smoothedmedian_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/testenv"
)

var base = calendar.NewDate(2017, 10, 11)

func determine(sales []market.Sale, overrides ...string) (method.Result, error) {
	x := testenv.Must(definition.Parse("test", []byte("{id: x, method: smoothed-median, base: 2017-10-11, params: {min_sales: 3}}"), overrides...))
	records := &market.Records{Kind: market.KindSales}
	for _, s := range sales {
		records.Sales.Append(s)
	}
	return method.Determine(x.Method, method.Input{Deliveries: []market.Delivery{{Records: records}}})
}

// sold returns n sales on the last day of the k-th fortnight from the base.
func sold(k int, district string, n int, perSqm float64) []market.Sale {
	return slices.Repeat([]market.Sale{{Date: base.Add(14 * k), Price: 10 * perSqm, Area: 10, District: district}}, n)
}

func rows(r *market.Records) (sales []market.Sale) {
	for i := range r.Sales.Len() {
		sales = append(sales, r.Sales.At(i))
	}
	return sales
}

func value(t *testing.T, r method.Result, series string, k int) method.Value {
	t.Helper()
	for _, v := range r.Values {
		if v.Series == series && v.Period.Last() == base.Add(14*k) {
			return v
		}
	}
	t.Fatalf("%s has no fortnight %d", series, k)
	return method.Value{}
}

func expect(t *testing.T, r method.Result, series string, k int, level float64, status method.Status) {
	t.Helper()
	if v := value(t, r, series, k); math.Abs(v.Level/level-1) > 1e-9 || v.Status != status {
		t.Errorf("%s in fortnight %d is %v (%s), want %v (%s)", series, k, v.Level, v.Status, level, status)
	}
}

func TestAChainWorkedOutOnPaper(t *testing.T) {
	r := testenv.Must(determine(slices.Concat(
		sold(0, "a", 2, 100), sold(0, "b", 3, 200), sold(0, "c", 2, 400),
		sold(1, "a", 4, 110), sold(1, "b", 2, 200), sold(1, "c", 2, 420),
		sold(2, "a", 2, 500), // too few
		sold(3, "a", 2, 130), sold(3, "c", 2, 440),
	)))
	expect(t, r, "x", 0, 200, method.Backtest)
	first := 200 * math.Sqrt((110*2+200*3+420*2)/(100*2+200*3+400*2.0)*(110*4+200*2+420*2)/(100*4+200*2+400*2.0))
	expect(t, r, "x", 1, first, method.Backtest)
	expect(t, r, "x", 2, first, method.Disrupted)
	expect(t, r, "x.low", 2, 110, method.Disrupted)
	// The third medians are 130, 200 repeated and 440, against forecasts of 120, 200 and 440.
	expect(t, r, "x.low", 3, 123, method.Backtest)
	expect(t, r, "x.middle", 3, 200, method.Imputed)
	second := math.Sqrt((123*4 + 200*2 + 440*2) / (110*4 + 200*2 + 420*2.0) * (123*2 + 440*2) / (110*2 + 420*2.0))
	expect(t, r, "x", 3, first*second, method.Backtest)
}

// Districts a and c sell at constant prices. In 2018 b is the cheapest of the three, and was not in 2017.
func TestAReviewAppliesFromAprilAndCausesNoJump(t *testing.T) {
	var sales []market.Sale
	for k := range 42 {
		sales = slices.Concat(sales, sold(k, "a", 3, 100), sold(k, "c", 3, 400))
		if k < 6 {
			sales = append(sales, sold(k, "b", 3, 200)...)
		} else {
			sales = append(sales, sold(k, "b", 3, 50)...)
		}
	}
	r := testenv.Must(determine(sales))
	// Fortnight 35 is released on 29 March 2019, and 36 on 12 April.
	expect(t, r, "x.low", 35, 100, method.Backtest)
	expect(t, r, "x.middle", 36, 100, method.Backtest)
	if low := value(t, r, "x.low", 36).Level; math.Abs(low-50) > 1 {
		t.Errorf("the low stratum is at %v", low)
	}
	expect(t, r, "x", 36, value(t, r, "x", 35).Level, method.Backtest)
}

type figures struct {
	Strata []struct {
		Year      int
		From      string
		Districts map[string]string
	}
	Fortnights []struct {
		Used     int
		Excluded map[string]int
	}
	Outside map[string]int
}

func figuresOf(r method.Result) (f figures) {
	if err := json.Unmarshal(testenv.Must(json.Marshal(r.Report)), &f); err != nil {
		panic(err)
	}
	return f
}

func TestStrataKeepAbsentDistrictsAndLeaveOutNewOnes(t *testing.T) {
	sales := slices.Concat(sold(-30, "stray", 1, 1), sold(-2, "d", 3, 300))
	for k := -3; k < 12; k++ {
		sales = slices.Concat(sales, sold(k, "a", 3, 100), sold(k, "b", 3, 200), sold(k, "c", 3, 400))
	}
	sales = append(sales, sold(11, "new", 2, 250)...)
	for k := 12; k < 38; k++ {
		sales = slices.Concat(sales, sold(k, "a", 3, 100), sold(k, "b", 3, 200), sold(k, "c", 3, 400))
	}
	f := figuresOf(testenv.Must(determine(sales)))
	if got := f.Fortnights[11].Excluded["no_stratum"]; got != 2 {
		t.Errorf("%d sales without a stratum", got)
	}
	last := f.Strata[len(f.Strata)-1]
	want := map[string]string{"a": "low", "b": "middle", "new": "high", "c": "high", "d": "high"}
	if diff := cmp.Diff(want, last.Districts); diff != "" || last.Year != 2018 || f.Strata[0].Year != 2017 {
		t.Errorf("%+v\n%s", f.Strata, diff)
	}
}

// Good Friday, 30 March 2018, rolls to 3 April: that is the first publication day of April.
func TestStrataOf2017ApplyFromTheFortnightRolledIntoApril(t *testing.T) {
	city := simulate.City{Seed: 2, Start: base, Districts: 5, SalesPerDay: 3}
	f := figuresOf(testenv.Must(determine(rows(city.Sales(calendar.NewDate(2016, 1, 1), calendar.NewDate(2018, 3, 1))))))
	if len(f.Strata) != 2 || f.Strata[0].Year != 2016 || f.Strata[1].From != "2018-02-14" {
		t.Errorf("%+v", f.Strata)
	}
}

func TestEverySaleIsUsedOrExcludedForOneReason(t *testing.T) {
	var sales []market.Sale
	for i := range 201 { // The centiles of 201 prices are the third from each end, and those stay.
		sales = append(sales, sold(0, string(rune('a'+i%3)), 1, float64(1000+i))...)
	}
	sales = append(sales,
		market.Sale{Date: base, Price: 1, Area: 1, District: "a", ArmsLength: market.No, LandOnly: market.Yes},
		market.Sale{Date: base, Price: 1, Area: 1, District: "a", LandOnly: market.Yes},
		market.Sale{Date: base, Price: 1, Area: 1, District: "a", Parcels: 2},
		market.Sale{Date: base, Price: 1, Area: 1},
		market.Sale{Date: base, Price: 1, District: "a"},
		market.Sale{Date: base - 14, Price: 1}, market.Sale{Date: base + 1, Price: 1},
	)
	for i := range sales {
		sales[i].Type = "condo"
	}
	r := testenv.Must(determine(append(sales, sold(0, "a", 1, 1)...), "select.property_type=condo"))
	f := figuresOf(r)
	want := map[string]int{
		"below_lower_centile": 2, "above_upper_centile": 2, "not_arms_length": 1, "land_only": 1,
		"several_parcels": 1, "no_district": 1, "no_price_per_sqm": 1, "not_selected": 1,
	}
	diff := cmp.Diff(want, f.Fortnights[0].Excluded) + cmp.Diff(map[string]int{"before_base": 1, "later_fortnight": 1}, f.Outside)
	if diff != "" || f.Fortnights[0].Used != 197 {
		t.Errorf("%d used\n%s", f.Fortnights[0].Used, diff)
	}
	expect(t, r, "x", 0, 1100, method.Backtest)
}

func TestErrorsSayWhatToChange(t *testing.T) {
	for _, c := range []struct {
		sales     []market.Sale
		overrides []string
		want      string
	}{
		{slices.Concat(sold(0, "a", 2, 1), sold(2, "a", 3, 1), sold(3, "a", 3, 1)), nil, "has 2 sales in its final set and needs 3; the first fortnight with enough ends on 2017-11-08"},
		{sold(0, "", 5, 1), nil, "no fortnight has enough; 5 sales are excluded as no_district"},
		{sold(0, "a", 5, 1), []string{"select.district=b"}, "the index selects district b, and the data have a"},
		{slices.Repeat([]market.Sale{{Date: base - 1, Price: 1, Area: 1, District: "a"}}, 3), nil, "before the base fortnight does"},
	} {
		if _, err := determine(c.sales, c.overrides...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestACityOfOneDistrictHasOneStratum(t *testing.T) {
	r := testenv.Must(determine(slices.Concat(sold(0, "a", 3, 100), sold(1, "a", 3, 110))))
	expect(t, r, "x", 1, 110, method.Backtest)
	if len(r.Values) != 4 || len(r.Notes) != 2 {
		t.Errorf("%+v %q", r.Values, r.Notes)
	}
}

func TestTheOrderOfRowsChangesNothing(t *testing.T) {
	sales := rows(simulate.City{Seed: 3, Start: base, Districts: 9, SalesPerDay: 8}.Sales(base-13, base+250))
	want := testenv.Must(determine(sales))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(sales), func(i, j int) { sales[i], sales[j] = sales[j], sales[i] })
	if got := testenv.Must(determine(sales)); !slices.Equal(got.Values, want.Values) || string(got.State) != string(want.State) {
		t.Error("the results differ")
	}
}

// One fortnight's median has a sampling error near 1% here, and the base fortnight's stays in every
// level, so the index is compared with the truth after dividing out their mean ratio.
func TestTheIndexFollowsASimulatedTruthCloserThanThePlainMedian(t *testing.T) {
	city := simulate.City{Seed: 4, Start: base, Districts: 12, SalesPerDay: 40}
	const fortnights = 78
	r := testenv.Must(determine(rows(city.Sales(base-13, base+14*fortnights))))
	spread := func(level func(k int) float64) float64 {
		var sum, squares float64
		for k := range fortnights {
			e := math.Log(level(k) / city.TrueIndex(base.Add(14*k-7)))
			sum, squares = sum+e, squares+e*e
		}
		return math.Sqrt(squares/fortnights - sum*sum/fortnights/fortnights)
	}
	index := spread(func(k int) float64 { return value(t, r, "x", k).Level })
	plain := spread(func(k int) float64 {
		var prices []float64
		for _, s := range rows(city.Sales(base.Add(14*k-13), base.Add(14*k))) {
			prices = append(prices, s.Price/max(s.Area, 1))
		}
		slices.Sort(prices)
		return prices[len(prices)/2]
	})
	t.Logf("index %.4f, plain median %.4f", index, plain)
	if index > 0.01 || index > plain/2 {
		t.Error("the index is too far from the truth")
	}
}

func BenchmarkBacktestFourYears(b *testing.B) {
	sales := rows(simulate.City{Seed: 1, Start: base, Districts: 20, SalesPerDay: 65}.Sales(base-13, base+4*365))
	for b.Loop() {
		testenv.Must(determine(sales))
	}
}
