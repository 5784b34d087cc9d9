package method_test

import (
	"fmt"
	"math"
	"os"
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

// trial is a kind of simulated market, and its headline's true level.
type trial struct {
	name, keys string
	markets    int
	sales      func(seed uint64) *market.Records
	truth      func(seed uint64, p calendar.Period) float64
}

func metroTrial(name, keys, base string, window, markets int, m simulate.Metro, to string) trial {
	m.Start, m.Counties = Month("2000-01"), []string{"a"}
	seeded := func(seed uint64) simulate.Metro { m.Seed = seed; return m }
	// An index with a window measures the mean of the last months.
	mean := func(seed uint64, month calendar.Month) (sum float64) {
		for k := range calendar.Month(window) {
			sum += seeded(seed).TrueIndex(month - k)
		}
		return sum
	}
	return trial{
		name, keys + ", base: " + base, markets,
		func(seed uint64) *market.Records { return seeded(seed).Sales(m.Start, Month(to)) },
		func(seed uint64, p calendar.Period) float64 {
			return 100 * mean(seed, p.Month()) / mean(seed, Month(base))
		},
	}
}

// A median has no level in the simulator, so its truth is what a hundred times the sales give.
func cityTrial() trial {
	const keys = "method: smoothed-median, base: 2017-10-11"
	start := calendar.NewDate(2017, 9, 28)
	sales := func(sample uint64, perDay float64) *market.Records {
		return simulate.City{Seed: 1, Sample: sample, Start: start, Districts: 6, SalesPerDay: perDay}.Sales(start, start.Add(14*8-1))
	}
	truth := Values(testenv.Must(Calc(Define(keys), market.Delivery{Records: sales(0, 2000)})))
	return trial{
		"smoothed-median", keys, 12, func(seed uint64) *market.Records { return sales(seed, 20) },
		func(_ uint64, p calendar.Period) float64 { return truth["x "+p.String()].Level },
	}
}

// One market's levels err together, so the few here only show that the bands are of the right size.
// LINTEL_LONG=1 runs twenty times as many.
func TestBandsCoverTheTruth(t *testing.T) {
	testenv.Slow(t)
	homes := simulate.Metro{Homes: 3000, SalesPerMonth: 200, Faulty: 0.05}
	for _, c := range []trial{
		metroTrial("repeat-sales, plain", "method: repeat-sales, params: {window: 1, weights: none, estimation: simultaneous}", "2002-01", 1, 25, homes, "2004-12"),
		metroTrial("repeat-sales", "method: repeat-sales", "2003-01", 3, 25, homes, "2005-12"),
		metroTrial("tiered-median", "method: tiered-median, params: {seasonal_adjustment: false}", "2000-01", 1, 12, simulate.Metro{Homes: 1e6, SalesPerMonth: 300, Faulty: 0.02}, "2001-06"),
		cityTrial(),
	} {
		low, high := 0.85, 0.998
		if os.Getenv("LINTEL_LONG") != "" {
			c.markets, low, high = 20*c.markets, 0.92, 0.98
		}
		covered, all := 0.0, 0.0
		for seed := uint64(1); seed <= uint64(c.markets); seed++ {
			result := testenv.Must(method.Determine(Define(c.keys), method.Input{Deliveries: []market.Delivery{{Records: c.sales(seed)}}, Quality: true}))
			values := Values(result)
			for _, s := range result.Statistics {
				if s.Name != method.StandardError || s.Series != "x" || s.Value == 0 {
					continue
				}
				if all++; math.Abs(math.Log(values["x "+s.Period.String()].Level/c.truth(seed, s.Period))) <= 1.96*s.Value {
					covered++
				}
			}
		}
		if t.Logf("%s: %.1f%% of %.0f levels in %d markets", c.name, 100*covered/all, all, c.markets); !(low <= covered/all && covered/all <= high) {
			t.Errorf("%s: that is not about 95%%", c.name)
		}
	}
}

func TestSecondSalesArePredictedAsWellAsTheirNoiseAllows(t *testing.T) {
	sales := simulate.Metro{Seed: 1, Start: Month("2000-01"), Counties: []string{"a"}, Homes: 3000, SalesPerMonth: 200}.Sales(Month("2000-01"), Month("2005-12"))
	in := method.Input{Deliveries: []market.Delivery{{Records: sales}}, Quality: true}
	// Each price has a noise of 5%, so the median error of a ratio is at least 0.6745 × 5% × √2 = 4.77%.
	Reports(t, testenv.Must(method.Determine(Define("method: repeat-sales, base: 2003-01"), in)), `"median_absolute_error":0.04`)
}

func TestABacktestsRevisionsAreThoseOfBacktestsThatEndEarlier(t *testing.T) {
	start, end := Month("2000-01"), Month("2004-12")
	all := Rows(simulate.Metro{Seed: 1, Start: start, Counties: []string{"a"}, Homes: 3000, SalesPerMonth: 200, Faulty: 0.05}.Sales(start, end))
	for keys, revised := range map[string]int{"base: 2002-01": 0, "base: 2002-01, params: {estimation: simultaneous}": 12} {
		m := Define("method: repeat-sales, " + keys)
		result := testenv.Must(method.Determine(m, method.Input{Deliveries: []market.Delivery{File(all...)}, Quality: true}))
		mean, size := 0.0, 0.0
		for month := end - 12; month < end; month++ {
			known := slices.DeleteFunc(slices.Clone(all), func(s market.Sale) bool { return s.Date > month.Last() })
			key := "x " + month.String()
			revision := Values(result)[key].Level/Values(testenv.Must(Calc(m, File(known...))))[key].Level - 1
			mean, size = mean+revision/12, size+math.Abs(revision)/12
		}
		want := "moved none"
		if revised > 0 {
			want = fmt.Sprintf("moved 12 of those months' first values: by %+.3f%% on average, %.3f%% regardless", 100*mean, 100*size)
		}
		if got := fmt.Sprint(result.QualityNotes); !strings.Contains(got, want) || (size > 0) != (revised > 0) {
			t.Errorf("%s: no %q, or a size of %g, in %s", keys, want, size, got)
		}
	}
}
