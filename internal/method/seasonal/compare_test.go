package seasonal_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/seasonal"
	"lintel/internal/method/seasonal/census"
	"lintel/internal/stats/x13"
	"lintel/internal/testenv"
)

var (
	record    = flag.Bool("record", false, "write testdata/census.jsonl anew, from the Census program")
	simulated = flag.Int("simulated", 300, "the number of simulated series to compare with the Census program")
)

// trial is a series, and what the Census program makes of it.
type trial struct {
	Name    string
	Start   calendar.Month
	Series  []float64
	Factors []float64
	Report  seasonal.Report
}

func needProgram(t testing.TB) {
	if os.Getenv(census.PathVariable) == "" {
		t.Skip("make test-x13 runs this, with the Census program")
	}
}

func (c *trial) ask() error {
	adjusted, report, err := seasonal.Spec(x13.Spec).Adjust(c.Start, c.Series)
	for t, v := range adjusted {
		c.Factors = append(c.Factors, math.Round(c.Series[t]/v*1e8)/1e8)
	}
	c.Report, c.Report.Program = report, ""
	return err
}

func names(outliers []seasonal.Outlier) (all []string) {
	for _, o := range outliers {
		all = append(all, o.Type+o.Month.String())
	}
	return all
}

// effects describes what a set of outliers can explain. A shift frees the change into its month, and an
// additive outlier ties the changes into and out of its month together. So LS in May with LS in June is
// the same model as either of them with AO in May.
func effects(outliers []seasonal.Outlier) map[calendar.Month]calendar.Month {
	const free = 0
	tied := map[calendar.Month]calendar.Month{} // to the earliest in its run, or to free
	for _, o := range outliers {
		if _, ok := tied[o.Month]; !ok {
			tied[o.Month] = o.Month
		}
		run := tied[o.Month]
		if o.Type == "AO" {
			tied[o.Month+1] = run
			continue
		}
		for month, to := range tied {
			if to == run {
				tied[month] = free
			}
		}
	}
	return tied
}

// unsteady asks the Census program about the same series in other units, which should change nothing.
// It returns how often the outliers' names change, and how far D10 moves.
func (c *trial) unsteady() (renamed int, moved float64) {
	for _, unit := range []float64{2, 3, 5, 7, 10, 100, 0.5, 0.1} {
		other := &trial{Start: c.Start}
		for _, v := range c.Series {
			other.Series = append(other.Series, v*unit)
		}
		if other.ask() != nil || !slices.Equal(names(other.Report.Outliers), names(c.Report.Outliers)) {
			renamed++
		}
		for t, factor := range other.Factors {
			moved = max(moved, math.Abs(factor-c.Factors[t]))
		}
	}
	return renamed, moved
}

// compare returns the largest difference in D10, and whatever is not as the Census program has it.
func (c *trial) compare() (worst float64, differences []string) {
	adjusted, got, err := seasonal.Spec("").Adjust(c.Start, c.Series)
	if err != nil || !got.Adjusted() {
		return math.Inf(1), []string{fmt.Sprint(got.Outcome, err)}
	}
	for t, v := range adjusted {
		worst = max(worst, math.Abs(c.Series[t]/v-c.Factors[t]))
	}
	want := c.Report
	if want.SeasonalFilter == "3x5" && len(c.Series)+12 < 60 { // It names that one, and applies this.
		want.SeasonalFilter = "stable"
	}
	check := func(what string, same bool, got, want any) {
		if !same {
			differences = append(differences, fmt.Sprintf("%s %v, not %v", what, got, want))
		}
	}
	a, b := names(got.Outliers), names(want.Outliers)
	only := func(a, b []string) []string {
		return slices.DeleteFunc(slices.Clone(a), func(name string) bool { return slices.Contains(b, name) })
	}
	check("outliers", maps.Equal(effects(got.Outliers), effects(want.Outliers)), only(a, b), only(b, a))
	check("filter", got.SeasonalFilter == want.SeasonalFilter, got.SeasonalFilter, want.SeasonalFilter)
	check("trend", got.TrendTerms == want.TrendTerms, got.TrendTerms, want.TrendTerms)
	check("D10 within", worst <= 1e-5, worst, 1e-5)
	// The program prints these two to three and two decimals.
	check("M7", math.Abs(got.M7-want.M7) <= 0.00051, got.M7, want.M7)
	check("Q", math.Abs(got.Q-want.Q) <= 0.0051, got.Q, want.Q)
	if len(differences) > 0 {
		differences = append(differences, fmt.Sprintf("with %.6v against %.6v", got.Parameters, want.Parameters))
	}
	return worst, differences
}

func simulatedTrials(n, longest int) (trials []*trial) {
	for seed := range n {
		// The lengths are spread evenly on a logarithmic scale, and the series start in every month.
		months := int(math.Round(36 * math.Pow(float64(longest)/36, float64(seed)/float64(n-1))))
		trials = append(trials, &trial{Name: fmt.Sprint("seed ", seed), Start: calendar.Month(1970*12 + seed%12), Series: simulate.MonthlySeries(uint64(seed), months)})
	}
	return trials
}

func TestRecordedResultsOfTheCensusProgram(t *testing.T) {
	const path = "testdata/census.jsonl"
	if *record {
		var file bytes.Buffer
		for _, c := range simulatedTrials(30, 300) {
			if err := c.ask(); err != nil || json.NewEncoder(&file).Encode(c) != nil {
				t.Fatal(err)
			}
		}
		if err := os.WriteFile(path, file.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	chosen := map[string]bool{}
	for line := range bytes.Lines(testenv.Must(os.ReadFile(path))) {
		var c trial
		if err := json.Unmarshal(line, &c); err != nil {
			t.Fatal(err)
		}
		if _, differences := c.compare(); len(differences) > 0 {
			t.Error(c.Name, differences)
		}
		chosen[c.Report.SeasonalFilter], chosen[fmt.Sprint(c.Report.TrendTerms)] = true, true
		for _, o := range c.Report.Outliers {
			chosen[o.Type] = true
		}
	}
	if got := fmt.Sprint(slices.Sorted(maps.Keys(chosen))); got != "[13 23 3x3 3x5 3x9 9 AO LS]" {
		t.Errorf("the series reach only %s", got)
	}
}

func publishedTrials(t *testing.T) (trials []*trial) {
	rows := testenv.Must(csv.NewReader(bytes.NewReader(testenv.Must(os.ReadFile(testenv.Reference(t, "data/published/case-shiller-nsa.csv"))))).ReadAll())
	for column, name := range rows[0][1:] {
		c := &trial{Name: name}
		for _, row := range rows[1:] {
			if level, err := strconv.ParseFloat(row[column+1], 64); err == nil {
				if c.Series = append(c.Series, level); c.Start == 0 {
					c.Start = testenv.Must(calendar.ParseDate(row[0] + "-01")).Month()
				}
			}
		}
		trials = append(trials, c)
	}
	return trials
}

// medianTrials has the raw medians of every cell of four real markets.
func medianTrials(t *testing.T) (trials []*trial) {
	x := testenv.Must(definition.Parse("test", []byte("{id: x, method: tiered-median, params: {seasonal_adjustment: false, categories: [condo, coop, one_family, new_construction]}}")))
	for _, city := range []string{"queens", "statenisland", "seattle", "reading"} {
		records, _, err := parse.Read(bytes.NewReader(testenv.Must(os.ReadFile(testenv.Reference(t, "data/sales/"+city+".parquet")))), nil)
		var state struct {
			Base  calendar.Month
			Cells map[string]struct{ Raw []float64 }
		}
		if err != nil || json.Unmarshal(testenv.Must(x.Method.Determine(method.Input{Deliveries: []market.Delivery{{Records: records}}})).State, &state) != nil {
			t.Fatal(city, err)
		}
		for _, name := range slices.Sorted(maps.Keys(state.Cells)) {
			trials = append(trials, &trial{Name: city + "." + name, Start: state.Base, Series: state.Cells[name].Raw})
		}
	}
	return trials
}

func TestAgainstTheCensusProgram(t *testing.T) {
	needProgram(t)
	run := func(t *testing.T, trials []*trial, allowed int) {
		t.Parallel()
		misses, refused, tied, worst := 0, 0, 0, 0.0
		for _, c := range trials {
			failure := c.ask()
			_, got, _ := seasonal.Spec("").Adjust(c.Start, c.Series)
			if !got.Adjusted() && (failure != nil || got.Outcome == c.Report.Outcome) {
				refused++
				t.Logf("%s: neither adjusts it: %s", c.Name, got.Outcome)
				continue
			}
			if failure != nil {
				misses++
				t.Logf("%s: %v", c.Name, failure)
				continue
			}
			distance, differences := c.compare()
			if len(differences) > 0 {
				misses++
				_, moved := c.unsteady()
				t.Logf("%s, %d months: %v; in other units the program's own D10 moves by %.1e", c.Name, len(c.Series), differences, moved)
				continue
			}
			worst = max(worst, distance)
			// Other names for the same model pass only where the program itself has no one answer.
			if !slices.Equal(names(got.Outliers), names(c.Report.Outliers)) {
				renamed, _ := c.unsteady()
				if tied++; renamed == 0 {
					misses++
				}
				t.Logf("%s: the same outlier model under other names; the program changes its own in %d of 8 other units", c.Name, renamed)
			}
		}
		t.Logf("of %d series %d differ, %d have tied names, and both refuse %d; in the others D10 is within %.1e", len(trials), misses, tied, refused, worst)
		if misses > allowed {
			t.Errorf("at most %d may differ", allowed)
		}
	}
	t.Run("simulated", func(t *testing.T) { run(t, simulatedTrials(*simulated, 600), *simulated/50) })
	t.Run("published", func(t *testing.T) { run(t, publishedTrials(t), 0) })
	t.Run("medians", func(t *testing.T) { run(t, medianTrials(t), 0) })
}

// One operation adjusts 20 series of 36 to 600 months.
func BenchmarkAdjust(b *testing.B) {
	trials := simulatedTrials(20, 600)
	for name, spec := range map[string]seasonal.Spec{"built-in": "", "census": x13.Spec} {
		b.Run(name, func(b *testing.B) {
			if spec != "" {
				needProgram(b)
			}
			for b.Loop() {
				for _, c := range trials {
					if _, report, err := spec.Adjust(c.Start, c.Series); err != nil || !report.Adjusted() {
						b.Fatal(report.Outcome, err)
					}
				}
			}
		})
	}
}
