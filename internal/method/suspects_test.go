package method_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

// honestSales are four years of a town with round prices, so that many homes share a date and a price by chance. No home sells twice in a year.
func honestSales() (sales []market.Sale) {
	random := rand.New(rand.NewPCG(7, 7))
	for year := range 4 {
		for n, home := range random.Perm(4000)[:2400] {
			date := calendar.NewDate(2020+year, 1, 1+n*365/2400)
			price := (200_000 + 50*float64(home*7919%4000)) * math.Exp(0.1*float64(year)+0.1*float64(n)/2400+0.02*random.NormFloat64())
			sales = append(sales, market.Sale{
				ID: fmt.Sprint(year, "-", n), PropertyID: fmt.Sprintf("%08d", 10*home), Date: date, Price: 5000*math.Round(price/5000) + float64(year),
				Type: "single_family", YearBuilt: 1960, Area: 80 + float64(home*7919%4000)/50,
			})
		}
	}
	return sales
}

func backtest(keys string, sales []market.Sale) method.Result {
	return testenv.Must(method.Determine(methodtest.Define(keys), method.Input{Backtest: true, Deliveries: []market.Delivery{methodtest.File(sales...)}}))
}

func suspectNotes(r method.Result) []string {
	return slices.DeleteFunc(slices.Clone(r.Notes), func(note string) bool { return !strings.HasPrefix(note, "sales that") })
}

func TestSalesThatAreNotWhatTheySeem(t *testing.T) {
	honest := honestSales()
	const ruleBook = "method: repeat-sales, base: 2021, params: {weights: none}"
	sale := func(n int, home string, date calendar.Date, price float64) market.Sale {
		return market.Sale{ID: fmt.Sprint("x", n, home), PropertyID: home, Date: date, Price: price, Type: "single_family", YearBuilt: 1960}
	}
	adding := func(times int, more func(n int) []market.Sale) []market.Sale {
		sales := slices.Clone(honest)
		for n := range times {
			sales = append(sales, more(n)...)
		}
		return sales
	}
	day := calendar.NewDate(2022, 6, 15)
	for name, c := range map[string]struct {
		kind, note string
		sales      []market.Sale
	}{
		"a deed's total on each parcel": {"shared_deed", "12, such as 2022-06-15 at 2310000 (12 rows)", adding(12, func(n int) []market.Sale {
			return []market.Sale{sale(n, honest[n].PropertyID, day, 2_310_000)}
		})},
		"two neighbours": {"shared_deed", "2, such as 2022-06-15 at 777000 (2 rows)", adding(2, func(n int) []market.Sale {
			return []market.Sale{sale(n, fmt.Sprintf("%08d", 20000+10*n), day, 777_000)}
		})},
		"the same parties": {"shared_deed", ": 2, ", adding(2, func(n int) []market.Sale {
			s := sale(n, honest[n].PropertyID, day, 777_000)
			s.Buyer, s.Seller = "Ann Lee", "Bo Park"
			return []market.Sale{s}
		})},
		"one deed number on two parcels": {"shared_deed", ": 1, ", adding(2, func(n int) []market.Sale {
			s := sale(n, honest[n].PropertyID, day, 777_000)
			s.ID = "deed"
			return []market.Sale{s}
		})},
		"lots": {"before_built", ": 40, ", adding(40, func(n int) []market.Sale {
			lot, house := sale(n, fmt.Sprint("lot", n), calendar.NewDate(2020, 3, 1+n), 90_000), sale(-n-1, fmt.Sprint("lot", n), day.Add(n), 400_000)
			lot.YearBuilt, house.YearBuilt = int32(2021*(n%2)), 2021 // Half of the lots' own rows give no year.
			return []market.Sale{lot, house}
		})},
		"deeds recorded again": {"recorded_again", ": 20, ", adding(20, func(n int) []market.Sale {
			first := honest[len(honest)-2400+n]
			return []market.Sale{sale(n, first.PropertyID, first.Date.Add(250+n), first.Price)}
		})},
		"lost zeros": {"leading_zeros", "leading zeros", func() []market.Sale {
			sales := slices.Clone(honest)
			for n := len(sales) / 2; n < len(sales); n++ {
				sales[n].PropertyID = fmt.Sprint(testenv.Must(strconv.Atoi(sales[n].PropertyID)))
			}
			return sales
		}()},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kept := backtest(ruleBook, c.sales)
			if notes := suspectNotes(kept); len(notes) != 1 || !strings.Contains(notes[0], c.note) || !strings.Contains(notes[0], "with "+c.kind+" under the key drop") {
				t.Errorf("the notes are %q", notes)
			}
			if off := methodtest.Distance(methodtest.Values(kept), methodtest.Values(backtest(ruleBook, honest))); off < 1e-5 {
				t.Errorf("the rule book's levels move by only %g, though it was not asked to drop anything", off)
			}
			for _, keys := range []string{ruleBook + ", drop: " + c.kind, "method: trend, base: 2021"} {
				want := honest
				if c.kind == "before_built" { // The houses stay, and sold once.
					want = slices.DeleteFunc(slices.Clone(c.sales), func(s market.Sale) bool { return s.Price == 90_000 })
				}
				if off := methodtest.Distance(methodtest.Values(backtest(keys, c.sales)), methodtest.Values(backtest(keys, want))); off > 1e-9 {
					t.Errorf("%s: the levels are %g off", keys, off)
				}
			}
		})
	}
}

func TestChanceMakesFewSuspects(t *testing.T) {
	sales, alike := honestSales(), map[string]int{}
	for _, s := range sales {
		alike[fmt.Sprint(s.Date, s.Price)]++
	}
	if len(sales)-len(alike) < 100 {
		t.Fatal("the sales are too different to try the test")
	}
	if notes := suspectNotes(backtest("method: repeat-sales, base: 2021", sales)); len(notes) > 0 {
		t.Error(notes)
	}
}

func TestAStrayDateLengthensNoBacktest(t *testing.T) {
	honest := honestSales()
	for n := range honest {
		honest[n].District = "d"
	}
	stray := honest[0]
	stray.ID, stray.Date = "typo", calendar.NewDate(2025, 6, 13)
	for _, keys := range []string{
		"method: repeat-sales, base: 2021", "method: trend, base: 2021", "method: tiered-median, params: {seasonal_adjustment: false}",
		"method: hedonic, base: 2021, params: {log: area_sqm}", "method: stratified, base: 2021, params: {strata: []}", "method: smoothed-median, base: 2021-01-27, params: {min_sales: 50}",
	} {
		got, want := backtest(keys, append(slices.Clone(honest), stray)), backtest(keys, honest)
		if notes := suspectNotes(got); len(got.Values) != len(want.Values) || methodtest.Distance(methodtest.Values(got), methodtest.Values(want)) > 0 ||
			len(notes) != 1 || !strings.Contains(notes[0], "1, such as 2025-06-13") {
			t.Errorf("%s: %d values for %d, and %q", keys, len(got.Values), len(want.Values), notes)
		}
	}
	// A market that resumes after a gap is no stray.
	resumed := slices.Clone(honest)
	for n := range 90 {
		s := honest[n]
		s.ID, s.Date = fmt.Sprint("later", n), calendar.NewDate(2025, 6, 1+n%28)
		resumed = append(resumed, s)
	}
	if got := backtest("method: stratified, base: 2021, params: {strata: []}", resumed); got.Headline[len(got.Headline)-1].Period.String() != "2025-Q2" {
		t.Error(got.Notes)
	}
}

func TestAReleaseNamesNoSuspectSale(t *testing.T) {
	sales := honestSales()
	sales[0].YearBuilt = 2021
	r := methodtest.Release(methodtest.Define("method: trend, base: 2021"), method.Result{}, methodtest.Month("2023-12"), methodtest.File(sales...))
	if notes := suspectNotes(r); len(notes) != 1 || !strings.HasSuffix(notes[0], "as that of a lot is: 1; they are left out") {
		t.Error(notes)
	}
}

func TestNominalPricesAndTheKeyDrop(t *testing.T) {
	honest := honestSales()
	gifts := slices.Clone(honest)
	for n := range 600 {
		gifts = append(gifts, market.Sale{Date: calendar.NewDate(2022, 1, 1+n%90), Price: 1, Area: 100, Type: "single_family"})
	}
	for _, keys := range []string{"method: hedonic, base: 2021, params: {log: area_sqm, price_floor: 100}", "method: stratified, base: 2021, params: {strata: [], price_floor: 100}"} {
		if off := methodtest.Distance(methodtest.Values(backtest(keys, gifts)), methodtest.Values(backtest(keys, honest))); off > 0 {
			t.Errorf("%s: %g off", keys, off)
		}
	}
	honest[0].YearBuilt = 2021
	if notes := suspectNotes(backtest("method: trend, base: 2021, drop: []", honest)); len(notes) != 1 || !strings.Contains(notes[0], "under the key drop") {
		t.Error(notes)
	}
	methodtest.Fails(t, methodtest.Refusal("method: trend, base: 2021, drop: [lots]"), `"lots" is not one of shared_deed`)
	methodtest.Fails(t, methodtest.Refusal("method: hedonic, base: 2021, params: {log: area_sqm, price_floor: -1}"), "price_floor must be")
}
