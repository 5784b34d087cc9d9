package check_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/methodtest"
	"lintel/internal/release/check"
	"lintel/internal/testenv"
)

func define(checks string) (*definition.Index, error) {
	return definition.Parse("test", []byte("{id: x, method: tiered-median, checks: "+checks+"}"))
}

func TestSettingsThatMakeNoSenseAreRefused(t *testing.T) {
	for checks, want := range map[string]string{
		"{volumes: 2}":      `unknown check "volumes"`,
		"{volume: 0.5}":     "above 1",
		"{coverage: 30}":    "is a share",
		"{level: -1}":       "above 0, or off",
		"{level: .inf}":     "above 0, or off",
		"{deviations: off}": "cannot be off",
		"3":                 "write on or off",
	} {
		_, err := define(checks)
		methodtest.Fails(t, err, want)
	}
}

var first = methodtest.Month("2015-01")

// run checks the last of some months, each of which has the given number of sales.
func run(counts ...int) (check.Report, check.History) {
	x, random := testenv.Must(define("on")), rand.New(rand.NewPCG(1, 2))
	var sales []market.Sale
	var result method.Result
	last := (first + calendar.Month(len(counts)-1)).Period()
	for n, count := range counts {
		month := first + calendar.Month(n)
		for i := range count {
			sales = append(sales, market.Sale{ID: fmt.Sprint(n, " ", i), Date: month.First().Add(i % 28), Price: 3e5 * math.Exp(0.2*random.NormFloat64())})
		}
		result.Values = append(result.Values, method.Value{Series: "x", Period: month.Period(), Level: 100})
	}
	result.CheckData.Samples = []method.Sample{{
		Reconciled: market.Reconcile([]market.Delivery{methodtest.File(sales...)}, market.SharedColumns),
		From:       first.Period(), To: last, Role: func(int) method.Role { return method.Eligible },
	}}
	return check.Run(check.Input{Schedule: x.Schedule, Result: result, Headline: "x", Own: last})
}

func years(n int, months ...int) (counts []int) {
	for range n {
		counts = append(counts, months...)
	}
	return counts
}

func TestAVolumeIsUsualOnlyInItsSeason(t *testing.T) {
	past := years(3, 1000, 1000, 1000, 1000, 1000, 1000, 1000, 150, 1000, 1000, 1000, 1000)
	if august, _ := run(append(past, 1000, 1000, 1000, 1000, 1000, 1000, 1000, 150)...); len(august.Findings) > 0 {
		t.Error(august.Findings)
	}
	if march, _ := run(append(past, 1000, 1000, 150)...); len(march.Findings) != 1 || march.Findings[0].Check != check.Volume {
		t.Error(march.Findings)
	}
}

func TestWrongPeriodsInThePastDoNotMakeAnotherUsual(t *testing.T) {
	report, _ := run(500, 500, 500, 500, 500, 500, 5000, 500, 500, 5000, 500, 500, 500, 500, 5000)
	notes := strings.Join(check.Notes(report.Earlier), "\n")
	if len(report.Findings) != 1 || strings.Count(notes, "would have stopped") != 2 || !strings.Contains(notes, "2015-10") {
		t.Error(report.Findings, notes)
	}
}

func TestALastingChangeBecomesUsual(t *testing.T) {
	if report, _ := run(append(years(2, years(12, 500)...), 2000, 2000, 2000)...); len(report.Findings) > 0 || len(report.Earlier) != 2 {
		t.Error(report.Findings, report.Earlier)
	}
}

func TestThePastIsStoredWholeAndStaysSmall(t *testing.T) {
	_, past := run(years(10, years(12, 50)...)...)
	stored := testenv.Must(json.Marshal(past))
	var again check.History
	if err := json.Unmarshal(stored, &again); err != nil || len(stored) > 20_000 {
		t.Fatal(len(stored), err)
	}
	if diff := cmp.Diff(string(stored), string(testenv.Must(json.Marshal(again)))); diff != "" {
		t.Error(diff)
	}
}

func TestACommonFactorIsNamed(t *testing.T) {
	day := calendar.Ending(calendar.NewDate(2020, 3, 12))
	for growth, want := range map[float64]string{
		0.8: "", 1.2: "", 0.51: "a 2:1 split", 0.66: "a 3:2 split", 5.1: "a 1:5 split", 0.0101: "about 100 times less", 980: "about 1000 times",
	} {
		report, _ := check.Run(check.Input{Own: day, Result: method.Result{
			Values:    []method.Value{{Period: day}},
			CheckData: method.CheckData{LevelsFollow: true, Figures: []method.Figure{{Kind: method.Growth, Series: "NAV", Period: day, Date: day.Last(), Value: growth}}},
		}})
		if r := report.Readings[0]; r.Unusual != (want != "") || !strings.Contains(r.Hint, want) {
			t.Errorf("%g: %+v", growth, r)
		}
	}
}
