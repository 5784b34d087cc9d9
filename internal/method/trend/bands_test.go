package trend_test

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"lintel/internal/demo/simulate"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

// coverage counts the bands that hold the truth.
type coverage struct{ held, all float64 }

func (c *coverage) add(miss, standardError float64) {
	if c.all++; math.Abs(miss) <= 1.96*standardError {
		c.held++
	}
}

func TestTheBandsCoverTheTruth(t *testing.T) {
	const markets = 300
	if testing.Short() {
		t.Skip("it fits hundreds of markets")
	}
	for name, town := range map[string]simulate.Town{
		"thin": {Months: 96, Districts: 6, Homes: 2400, SalesPerMonth: 25, Renovated: 0.05},
		"busy": {Months: 72, Districts: 8, Homes: 5000, SalesPerMonth: 200},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const base = 24
			m, counts := Define("method: trend, base: 2012-01, params: {by: district}"), map[string]*coverage{}
			for _, kind := range []string{"town", "town, newest", "districts", "districts, newest"} {
				counts[kind] = &coverage{}
			}
			for seed := range uint64(markets) {
				town.Seed, town.Start = seed, start
				result, truth := testenv.Must(Calc(m, file(town))), town.TrueLevels()
				values := Values(result)
				for _, s := range result.Statistics {
					month, kind, levels := int(s.Period.Month()-start), "town", truth[town.Districts]
					if s.Name != method.StandardError || month == base {
						continue
					}
					if s.Series != "x" {
						kind, levels = "districts", truth[testenv.Must(strconv.Atoi(s.Series[3:]))-1]
					}
					miss := math.Log(values[s.Series+" "+s.Period.String()].Level/100) - (levels[month] - levels[base])
					if counts[kind].add(miss, s.Value); month == town.Months-1 {
						counts[kind+", newest"].add(miss, s.Value)
					}
				}
			}
			for _, kind := range slices.Sorted(maps.Keys(counts)) {
				c := counts[kind]
				if t.Logf("%s: the bands cover %.1f%% of %.0f levels", kind, 100*c.held/c.all, c.all); c.held < 0.93*c.all || c.held > 0.97*c.all {
					t.Fail()
				}
			}
		})
	}
}
