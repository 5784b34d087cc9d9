package repeatsales_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

func init() { testenv.Seed() }

func metro(seed uint64) simulate.Metro {
	return simulate.Metro{Seed: seed, Start: Month("2000-01"), Counties: []string{"a", "b"}, Homes: 1200, SalesPerMonth: 80, Faulty: 0.05}
}

func sales(seed uint64, from, to string) market.Delivery {
	return market.Delivery{Records: metro(seed).Sales(Month(from), Month(to))}
}

const tiered = "method: repeat-sales, base: 2004-01, params: {tiers: true, min_pairs: 50}"

// The rule book's example, with its three periods a year apart.
func TestTheFivePairs(t *testing.T) {
	const p10, p11, p20, p21, p30, p32, p40, p42, p51, p52 = 100e3, 112e3, 250e3, 260e3, 180e3, 225e3, 90e3, 101e3, 400e3, 450e3
	file := File(
		sale("1", "2010-01-15", p10), sale("1", "2011-01-15", p11), sale("2", "2010-01-15", p20), sale("2", "2011-01-15", p21),
		sale("3", "2010-01-15", p30), sale("3", "2012-01-15", p32), sale("4", "2010-01-15", p40), sale("4", "2012-01-15", p42),
		sale("5", "2011-01-15", p51), sale("5", "2012-01-15", p52))
	levels := func(keys string) (i1, i2 float64) {
		values := Values(testenv.Must(Calc(Define(keys), file)))
		return values["x 2011-01"].Level / 100, values["x 2012-01"].Level / 100
	}
	near := func(a, b float64) bool { return math.Abs(a/b-1) < 1e-14 }
	if i1, i2 := levels(plain); !near(i1, (p11+p21+p51)/(p10+p20+p52/i2)) || !near(i2, (p32+p42+p52)/(p30+p40+p51/i1)) {
		t.Errorf("simultaneous: %v and %v do not solve the normal equations", i1, i2)
	}
	if i1, i2 := levels(strings.Replace(plain, "simultaneous", "chain", 1)); !near(i1, (p11+p21)/(p10+p20)) || !near(i2, (p32+p42+p52)/(p30+p40+p51/i1)) {
		t.Errorf("chained: %v and %v", i1, i2)
	}
}

// A window of w months is the same as w copies of each pair, each a month later. One longer than a pair
// reaches levels after its second sale.
func TestAWindowIsShiftedCopies(t *testing.T) {
	const window = 9
	var pairs, copies []market.Sale
	random, last := rand.New(rand.NewPCG(1, 1)), Month("2005-12")
	for n := range 600 {
		first := Month("2000-01") + calendar.Month(random.IntN(60))
		second, p1, p2 := first+calendar.Month(6+random.IntN(12)), 1e5*(1+random.Float64()), 1e5*(1+random.Float64())
		for k := range min(window, last-second+1) {
			id := fmt.Sprint(n, "-", k)
			copies = append(copies, sale(id, (first+k).First().String(), p1), sale(id, (second+k).First().String(), p2))
			if k == 0 {
				pairs = append(pairs, copies[len(copies)-2:]...)
			}
		}
	}
	levels := func(window int, rows []market.Sale) map[string]method.Value {
		return Values(testenv.Must(Calc(Define(fmt.Sprintf("method: repeat-sales, base: 2003-01, params: {weights: none, window: %d}", window)), File(rows...))))
	}
	if d := Distance(levels(window, pairs), levels(1, copies)); d > 1e-12 {
		t.Errorf("they differ by %g", d)
	}
}

func TestRobustWeightsComeCloserToTheTruth(t *testing.T) {
	for seed := range uint64(5) {
		m, file := metro(seed), sales(seed, "2000-01", "2009-12")
		miss := func(weights string) float64 { // the deviation of the errors, so that the base month's own counts once
			var sum, squares float64
			values := testenv.Must(Calc(Define("method: repeat-sales, base: 2005-01, params: {weights: "+weights+"}"), file)).Values[2:]
			for _, v := range values {
				month := v.Period.Month()
				e := math.Log(v.Level / (m.TrueIndex(month) + m.TrueIndex(month-1) + m.TrueIndex(month-2)))
				sum, squares = sum+e, squares+e*e
			}
			n := float64(len(values))
			return math.Sqrt(squares/n - sum*sum/n/n)
		}
		robust, plain := miss("robust"), miss("none")
		if t.Logf("robust %.4f, plain %.4f", robust, plain); robust >= plain {
			t.Error("the robust index is no closer")
		}
	}
}

// Quick resales are the noisy ones here, so a straight line through the variance would cross zero.
func TestVarianceThatFallsWithTheIntervalGivesEqualWeights(t *testing.T) {
	var rows []market.Sale
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 2000 {
		first, months := Month("2000-01")+calendar.Month(random.IntN(60)), 6+random.IntN(100)
		noise := 2 / float64(months) * random.NormFloat64()
		rows = append(rows, sale(fmt.Sprint(n), first.First().String(), 1e5), sale(fmt.Sprint(n), first.First().AddMonths(months).String(), 1e5*math.Exp(noise)))
	}
	levels := func(weights string) method.Result {
		return testenv.Must(Calc(Define("method: repeat-sales, base: 2010-01, params: {weights: "+weights+"}"), File(rows...)))
	}
	weighted := levels("interval")
	if Reports(t, weighted, `"variance_slope":0,`); Distance(Values(weighted), Values(levels("none"))) > 1e-12 {
		t.Error("the weights differ")
	}
}

func TestOrderScaleAndLaterSalesChangeNothing(t *testing.T) {
	m := Define(tiered)
	rows := Rows(sales(1, "2000-01", "2006-06").Records)
	want := Values(testenv.Must(Calc(m, File(rows...))))
	rapid.Check(t, func(t *rapid.T) {
		changed, random := slices.Clone(rows), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "order"), 0))
		random.Shuffle(len(changed), func(i, j int) { changed[i], changed[j] = changed[j], changed[i] })
		cut, end := random.IntN(len(changed)), Month("2004-01")+calendar.Month(rapid.IntRange(0, 29).Draw(t, "end"))
		scale, tolerance := 1.0, 0.0
		if rapid.Bool().Draw(t, "scaled") {
			scale, tolerance = rapid.Float64Range(1, 1e4).Draw(t, "scale"), 1e-11
		}
		for i := range changed {
			changed[i].Price *= scale
		}
		byEnd := func(part []market.Sale) market.Delivery {
			return File(slices.DeleteFunc(part, func(s market.Sale) bool { return s.Date > end.Last() })...)
		}
		got := Values(testenv.Must(Calc(m, byEnd(changed[:cut:cut]), byEnd(changed[cut:]))))
		if d := Distance(got, want); d > tolerance || got["x.low "+end.String()].Level == 0 {
			t.Fatalf("the levels differ by %g", d)
		}
	})
}

func TestThinMarkets(t *testing.T) {
	one := testenv.Must(Calc(Define(plain), File(anchor...)))
	if v := Values(one); len(v) != 49 || v["x 2010-01"].Status != method.Backtest || v["x 2013-12"].Level != 100 || v["x 2013-12"].Status != method.Imputed || v["x 2014-01"].Level != 200 {
		t.Errorf("one pair gives %v", one.Values)
	}
	Reports(t, one, "each repeats the one before: 2010-02 to 2013-12")

	early := File(append([]market.Sale{sale("b", "2008-01-01", 1e5), sale("b", "2009-01-01", 9e5)}, anchor...)...)
	unlinked := testenv.Must(Calc(Define(plain), early))
	if Reports(t, unlinked, `"pairs_used":1,"pairs_unused":1`); !maps.Equal(Values(unlinked), Values(one)) {
		t.Errorf("months before the first linked one are published: %v", unlinked.Values[0])
	}

	tiers := testenv.Must(Calc(Define(strings.Replace(plain, "none", "none, tiers: true", 1)), File(anchor...)))
	if Reports(t, tiers, "x.middle is left out", "x.high is left out"); len(tiers.Values) != 2*49 {
		t.Errorf("%d values", len(tiers.Values))
	}

	for keys, want := range map[string]string{
		"base: 2012-01":                          "the base month 2012-01 has no pairs; those that have are 2010-01, 2014-01",
		"base: 2030-01":                          "the base month 2030-01 has no pairs",
		"base: 2014-01":                          "weights need 200 pairs sold by 2014-01, and there are 1: choose a later base, or estimation: simultaneous",
		"base: 2010-01, select: {state: ['06']}": "the index selects state 06, and the data have none",
	} {
		_, err := Calc(Define("method: repeat-sales, "+keys), File(anchor...))
		Fails(t, err, want)
	}
}

func TestAnyFewSalesGiveLevelsOrAnError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) market.Sale {
			month := Month("2010-01") + calendar.Month(rapid.IntRange(0, 14).Draw(t, "month"))
			return sale(fmt.Sprint(rapid.IntRange(0, 7).Draw(t, "id")), month.First().String(), rapid.SampledFrom([]float64{1e5, 1e5, 2e5, 3e300}).Draw(t, "price"))
		}), 12, 40).Draw(t, "sales")
		m := Define(fmt.Sprintf("method: repeat-sales, base: 2010-%02d, params: {tiers: true, min_pairs: 1, min_months: 2, window: %d, estimation: %s}",
			rapid.IntRange(1, 12).Draw(t, "base"), rapid.IntRange(1, 4).Draw(t, "window"), rapid.SampledFrom([]string{"chain", "simultaneous"}).Draw(t, "estimation")))
		result, err := Calc(m, File(rows...))
		if err != nil {
			if strings.Contains(err.Error(), "json") {
				t.Fatal(err)
			}
			return
		}
		last := result.Headline[len(result.Headline)-1].Period.Month()
		if int(last-result.Headline[0].Period.Month())+1 != len(result.Headline) {
			t.Fatalf("months are missing in %v", result.Headline)
		}
		if _, err := method.Determine(m, method.Input{Deliveries: []market.Delivery{File(rows[:len(rows)/2]...)}, State: result.State, Period: (last + 1).Period()}); err != nil {
			t.Fatal(err)
		}
	})
}

func TestLiveEqualsCalc(t *testing.T) {
	m, files := Define(tiered), []market.Delivery{sales(1, "2000-01", "2004-06")}
	results := []method.Result{Release(m, method.Result{}, Month("2004-06"), files...)}
	for month := Month("2004-07"); month <= Month("2007-06"); month++ {
		files = append(files, sales(1, month.String(), month.String()))
		r := Release(m, results[len(results)-1], month, files...)
		if results = append(results, r); len(r.Values) != 4 || r.Values[0].Status != method.Live {
			t.Fatalf("%s publishes %v", month, r.Values)
		}
	}
	if d := Distance(Values(testenv.Must(Calc(m, files...))), Values(results...)); d != 0 {
		t.Errorf("they differ by %g", d)
	}
}

func TestAReleaseRestatesTwentyFourMonthsAndNoMore(t *testing.T) {
	m, history, next := Define(tiered), sales(1, "2000-01", "2008-11"), sales(1, "2008-12", "2008-12")
	first := Release(m, method.Result{}, Month("2008-11"), history)
	onTime := Release(m, first, Month("2008-12"), history, next)

	// These homes doubled, and are reported late.
	late := func(month string) (rows []market.Sale) {
		for n := range 30 {
			id := fmt.Sprint("late", month, n)
			rows = append(rows, sale(id, "2004-01-15", 9e6), sale(id, month+"-15", 18e6))
		}
		return rows
	}
	tooLate := Release(m, first, Month("2008-12"), history, next, File(late("2006-11")...))
	if Reports(t, tooLate, `"pairs_unused":30`); !maps.Equal(Values(tooLate), Values(onTime)) {
		t.Errorf("pairs sold 25 months before changed %v", tooLate.Values)
	}
	inTime := Release(m, first, Month("2008-12"), history, next, File(late("2006-12")...))
	if v := inTime.Values[0]; v.Period.String() != "2006-12" || v.Level <= Values(first)["x 2006-12"].Level || v.Status != method.Backtest {
		t.Errorf("the first value restated is %v", v)
	}
	if v := Values(inTime)["x 2008-11"]; v.Status != method.Revised {
		t.Errorf("a settlement value became %v", v)
	}
}

func TestAMonthWaitsForItsCounties(t *testing.T) {
	m, history := Define(tiered), sales(1, "2000-01", "2005-11")
	fromA := slices.DeleteFunc(Rows(sales(2, "2005-12", "2005-12").Records), func(s market.Sale) bool { return s.County != "a" })
	fromA = append(fromA, fromA...)
	for i := range fromA {
		fromA[i].ID = ""
	}
	for want, file := range map[string]market.Delivery{
		"30 sales in 2005-12, where there are 0": File(), "the sales of 2005-12 from the county b": File(fromA...), "": sales(1, "2005-12", "2005-12"),
	} {
		in := method.Input{Deliveries: []market.Delivery{history, file}, Period: Month("2005-12").Period()}
		if got := testenv.Must(m.Awaits(in)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		// A first release leaves such a month out.
		if _, has := Values(testenv.Must(method.Determine(m, in)))["x 2005-12"]; has != (want == "") {
			t.Errorf("the first release has the month, though it waits for %s", want)
		}
	}
}

func TestAChangeOfSourceMakesNoJump(t *testing.T) {
	old, next := sales(1, "2000-01", "2007-12"), sales(2, "2000-01", "2008-12")
	next.Contributor = "new"
	m := Define("method: repeat-sales, base: 2004-01, params: {tiers: true, min_pairs: 50, sources: [{link: 2006-02, contributors: [new]}]}")
	spliced := testenv.Must(Calc(m, old, next))
	before, after := Values(testenv.Must(Calc(Define(tiered), old))), Values(testenv.Must(Calc(Define(tiered), next)))
	for key, v := range Values(spliced) {
		want, link := before[key].Level, v.Series+" 2006-02"
		if v.Period.Month() > Month("2006-02") {
			want = after[key].Level / (after[link].Level / before[link].Level)
		}
		if math.Abs(v.Level/want-1) > 1e-14 {
			t.Errorf("%s is %v, want %v", key, v.Level, want)
		}
	}
	results := []method.Result{Release(m, method.Result{}, Month("2005-12"), old)}
	for month := Month("2006-01"); month <= Month("2008-12"); month++ {
		results = append(results, Release(m, results[len(results)-1], month, old, next))
	}
	if d := Distance(Values(spliced), Values(results...)); d != 0 || len(spliced.Headline) != 9*12 {
		t.Errorf("live differs by %g", d)
	}
}

// The time and the bytes for each sale stay level as the market grows.
func BenchmarkDetermine(b *testing.B) {
	for _, perMonth := range []int{250, 2500} {
		big := simulate.Metro{Seed: 1, Start: Month("1990-01"), Counties: []string{"a"}, Homes: 130 * perMonth, SalesPerMonth: perMonth, Faulty: 0.05}
		m, file := Define(tiered), market.Delivery{Records: big.Sales(big.Start, big.Start+399)}
		b.Run(fmt.Sprint(file.Sales.Len(), " sales"), func(b *testing.B) {
			for b.Loop() {
				testenv.Must(Calc(m, file))
			}
		})
	}
}
