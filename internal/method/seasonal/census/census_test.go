package census_test

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/seasonal/census"
	"lintel/internal/testenv"
)

var start = calendar.NewDate(2010, time.March, 1).Month()

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func program(t *testing.T) census.Program {
	if os.Getenv(census.PathVariable) == "" {
		t.Skip("make test-x13 runs this, with the Census program")
	}
	return testenv.Must(census.Find())
}

func TestASpecificationAdjustsOnlyTheSeriesGiven(t *testing.T) {
	for spec, want := range map[string]string{
		"series{data=(1)} x11{}": `may not have "series{"`, "regression{FILE = 'a'} x11{}": "FILE =",
		"automdl{} # x11{}": "needs one of", "x11{} seats{}": "needs one of",
	} {
		wantError(t, census.CheckSpec(spec), want)
	}
}

func TestAMissingProgramIsNamed(t *testing.T) {
	for path, want := range map[string]string{"": "set LINTEL_X13", "nowhere": "no such file"} {
		t.Setenv(census.PathVariable, path)
		_, err := census.Find()
		wantError(t, err, want)
	}
}

func TestOtherSpecifications(t *testing.T) {
	p, series := program(t), simulate.MonthlySeries(4, 120)
	plain := testenv.Must(p.Run("transform{function=log} x11{}", start, series))
	for spec, key := range map[string]string{
		"transform{function=log} automdl{} outlier{} SEATS {}":                                "automdl.first",
		"transform{function=log} regression{variables=td} arima{model=(0 1 1)(0 1 1)}\nx11{}": "Trading Day$Mon",
	} {
		out, err := p.Run(spec, start, series)
		if err != nil {
			t.Fatal(err)
		}
		if gap := floats.Distance(out.Adjusted, plain.Adjusted, math.Inf(1)) / series[0]; gap == 0 || gap > 0.1 || out.Diagnostics[key] == "" {
			t.Errorf("%s is %.3f away, and its %s is %q", spec, gap, key, out.Diagnostics[key])
		}
	}
}

func TestFailuresOfTheProgram(t *testing.T) {
	p := program(t)
	_, err := p.Run("x11{seasonalma=s4x4}", start, simulate.MonthlySeries(4, 120))
	wantError(t, err, "seasonalma")
	p.Timeout = time.Nanosecond
	_, err = p.Run("automdl{} x11{}", start, simulate.MonthlySeries(4, 600))
	wantError(t, err, "took over 1ns")
}

func TestADefinitionCanChooseTheProgram(t *testing.T) {
	p := program(t)
	metro := simulate.Metro{Seed: 1, Start: start, Counties: []string{"a"}, Homes: 2000, SalesPerMonth: 100}
	text := []byte(`
id: x
method: repeat-sales
base: 2015-01
params:
  seasonal_adjustment: true
  x13_spec: |
    transform{function=log}
    automdl{}
    seats{noadmiss=yes}
`)
	in := method.Input{Deliveries: []market.Delivery{{Records: metro.Sales(start, start+119)}}}
	_, err := method.Determine(testenv.Must(definition.Parse("test", bytes.Replace(text, []byte("noadmiss=yes"), nil, 1))).Method, in)
	wantError(t, err, "DECOMPOSITION INVALID")
	result := testenv.Must(method.Determine(testenv.Must(definition.Parse("test", text)).Method, in))
	if n := len(result.Values); n != 240 || result.Values[n-1].Series != "x.sa" || result.Values[n-1].Level == result.Values[n/2-1].Level {
		t.Errorf("%d values, the last %+v", n, result.Values[n-1])
	}
	if report := string(testenv.Must(json.Marshal(result.Report))); !strings.Contains(report, p.SHA256) || !strings.Contains(report, `"model":"(`) {
		t.Error(report)
	}
}
