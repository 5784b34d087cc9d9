package riskcontrol_test

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/testenv"
)

var days = testenv.Must(calendar.NewBusiness("nasdaq-stockholm"))

// day returns the n-th business day from the base, Friday 1 February 2013.
func day(n int) calendar.Date {
	d := calendar.NewDate(2013, 1, 2)
	for range n + 22 {
		d = days.Next(d)
	}
	return d
}

func determine(observations []market.Observation, overrides ...string) (method.Result, error) {
	const text = "{id: x, method: risk-control, base: 2013-02-01, params: {nav: SIM.nav, dividend: SIM.dividend, rate: SIM.rate}}"
	x := testenv.Must(definition.Parse("test", []byte(text), overrides...))
	records := &market.Records{Kind: market.KindObservations, Observations: observations}
	return method.Determine(x.Method, method.Input{Deliveries: []market.Delivery{{Records: records}}})
}

// fund returns a rate of zero, and NAVs up to the given day. One that is 0 is missing.
func fund(last int, nav func(n int) float64) []market.Observation {
	observations := []market.Observation{{Series: simulate.Rate, Date: day(-1)}}
	for n := -22; n <= last; n++ {
		if nav(n) != 0 {
			observations = append(observations, market.Observation{Series: simulate.NAV, Date: day(n), Value: nav(n)})
		}
	}
	return observations
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got/want-1) < 1e-12) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestOneDayWorkedOutOnPaper(t *testing.T) {
	// The NAV swings by 2% in logarithms until two days before the base, and then goes wild.
	observations := append(
		fund(1, func(n int) float64 {
			if n > -2 {
				return []float64{50, 200, 202}[n+1]
			}
			return 100 * math.Exp(0.02*float64(n&1))
		}),
		market.Observation{Series: simulate.Dividend, Date: day(0) + 1, Value: 4}, // a Saturday
		market.Observation{Series: simulate.Rate, Date: day(0), Value: -0.5},
		market.Observation{Series: simulate.Rate, Date: day(1), Value: 99},
	)
	r := testenv.Must(determine(observations, "params.withholding_tax=0.25"))
	exposure := 0.18 / (0.02 * math.Sqrt(20.0/19*252))
	near(t, "the base", r.Values[0].Level, 1000)
	near(t, "Monday's level", r.Values[1].Level, 1000*(1+exposure*((202+3)/200.0-1+0.005*3/360)-0.02*3/360))
}

func TestAJumpCutsTheExposureTwoDaysLater(t *testing.T) {
	r := testenv.Must(determine(fund(6, func(n int) float64 { return 100 + 50*float64(min(max(n-1, 0), 1)) })))
	var report struct {
		Days []struct{ Exposure, Volatility float64 }
	}
	if err := json.Unmarshal(testenv.Must(json.Marshal(r.Report)), &report); err != nil {
		t.Fatal(err)
	}
	// No volatility at all means the maximum. The jump is on day 2.
	volatility := math.Log(1.5) * math.Sqrt(252.0/20)
	near(t, "HV(2)", report.Days[2].Volatility, volatility)
	near(t, "E(3)", report.Days[3].Exposure, 1.5)
	near(t, "E(4)", report.Days[4].Exposure, 0.18/volatility)
}

func TestABacktestImputesAnyGapWarnsAndEndsAtTheLastNAV(t *testing.T) {
	observations := append(fund(12, func(n int) float64 {
		if n > 1 && n < 10 {
			return 0
		}
		return 100
	}), market.Observation{Series: simulate.Rate, Date: day(30)})
	r := testenv.Must(determine(observations, "params.dividend=''"))
	for n, v := range r.Values {
		if (v.Status == method.Imputed) != (n > 1 && n < 10) {
			t.Errorf("day %d is %s", n, v.Status)
		}
	}
	want := []string{
		"SIM.nav is imputed for more than 5 days in a row after 2013-02-04",
		"SIM.rate is carried forward for more than 10 days after 2013-01-31",
	}
	if len(r.Values) != 13 || !slices.Equal(r.Notes, want) {
		t.Errorf("%d values, with the notes %q", len(r.Values), r.Notes)
	}
}

func TestErrorsSayWhatToChange(t *testing.T) {
	flat := fund(3, func(int) float64 { return 100 })
	with := func(series string, n int, v float64) []market.Observation {
		return append(slices.Clone(flat), market.Observation{Series: series, Date: day(n), Value: v})
	}
	for want, observations := range map[string][]market.Observation{
		"the series SIM.rate is missing: the data have SIM.nav":                                              flat[1:],
		"starts on 2013-01-03 and is needed from 2013-01-02; the earliest base that it allows is 2013-02-04": slices.Delete(slices.Clone(flat), 1, 2),
		"SIM.nav ends on 2013-01-31, before the base":                                                        flat[:23],
		"SIM.rate starts on 2013-02-04":                                                                      with(simulate.Rate, 1, 1)[1:],
		"SIM.nav for 2013-02-05 is not above zero":                                                           with(simulate.NAV, 2, 0),
		"SIM.dividend for 2013-02-05 is negative":                                                            with(simulate.Dividend, 2, -1),
		"the level of x for 2013-02-05 is not a positive number":                                             with(simulate.NAV, 2, 1),
	} {
		if _, err := determine(observations); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Dividing by a volatility estimated from 20 returns overshoots by √(19/17), to 19%. Over 2500 days
// the measurement has an error of about 0.3 points.
func TestASimulatedFundIsHeldNearItsTargetVolatility(t *testing.T) {
	market := simulate.Fund{Seed: 1, Start: day(-22), Days: days}
	r := testenv.Must(determine(market.Observations(0, day(2500)).Observations))
	var returns []float64
	for i, v := range r.Values[1:] {
		returns = append(returns, math.Log(v.Level/r.Values[i].Level))
	}
	if got := stat.StdDev(returns, nil) * math.Sqrt(252); math.Abs(got-0.19) > 0.01 {
		t.Errorf("the index's volatility is %.4f", got)
	}
}
