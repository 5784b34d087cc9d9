package composite_test

import (
	"math"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

// series returns contributed levels for the months from January 2000 on. A zero is a month that is missing.
func series(name string, levels ...float64) market.Delivery {
	records := &market.Records{Kind: market.KindObservations}
	for i, level := range levels {
		if level != 0 {
			records.Observations = append(records.Observations, market.Observation{Series: name, Date: (Month("2000-01") + calendar.Month(i)).First(), Value: level})
		}
	}
	return market.Delivery{Records: records}
}

func define(base, references string) method.Method {
	return Define("method: composite, base: " + base + ", params: {references: [" + references + "]}")
}

var a, b = series("a", 100, 110, 120, 132), series("b", 50, 50, 40, 40)

func TestLevels(t *testing.T) {
	const january, march = "{month: 2000-01, values: {a: 3, b: 1}}", "{month: 2000-03, values: {a: 1, b: 1}}"
	for _, c := range []struct {
		why, base, references string
		want                  []float64
		note                  string
	}{
		{"one reference", "2000-01", january, []float64{100, 107.5, 110, 119}, `"divisor":4`},
		{"a derived divisor makes no jump", "2000-01", january + "," + march, []float64{100, 107.5, 110, 115.5}, `"shares":{"a":0.523`},
		{"a given one is used as given", "2000-01", "{month: 2000-01, divisor: 4, values: {a: 3, b: 1}}, {month: 2000-03, divisor: 1, values: {a: 1, b: 1}}", []float64{100, 107.5, 200, 210}, ""},
		{"and earlier ones are derived from it", "2000-01", january + ", {month: 2000-03, divisor: 1, values: {a: 1, b: 1}}", []float64{100, 107.5, 110, 115.5}, ""},
		{"rebased", "2000-02", january, []float64{100 / 1.075, 100, 110 / 1.075, 119 / 1.075}, ""},
		{"the series starts with its first reference", "2000-03", march, []float64{100, 105}, ""},
		{"a reference without data", "2000-03", "{month: 1990-01, values: {a: 9, b: 1}}," + march, []float64{100 * 25 / 24.0, 100 * 13 / 12.0, 100, 105}, "1990-01 is passed over"},
	} {
		t.Run(c.why, func(t *testing.T) {
			result := testenv.Must(Calc(define(c.base, c.references), a, b))
			if Reports(t, result, c.note); len(result.Values) != len(c.want) {
				t.Fatal(result.Values)
			}
			for i, v := range result.Values {
				if math.Abs(v.Level-c.want[i]) > 1e-12 {
					t.Errorf("%s is %v, want %v", v.Period, v.Level, c.want[i])
				}
			}
		})
	}
}

func TestFaultsInTheComponents(t *testing.T) {
	m := define("2000-01", "{month: 2000-02, from: 2000-01, values: {a: 3, b: 1}}")
	for want, other := range map[string]market.Delivery{
		"the name of the component b":                                   series("c", 1),
		"no reference month is among those that all components have":    series("b", 1, 0, 1),
		"the base month 2000-01 is not among those that all components": series("b", 0, 1, 1),
		"the level of b for 2000-03 is not above zero":                  series("b", 1, 1, -1),
	} {
		_, err := Calc(m, a, other)
		Fails(t, err, want)
	}
	Reports(t, testenv.Must(Calc(m, a, series("b", 1, 1, 0, 1))), "the series has gaps")
}

func TestABlendWaitsForItsSeriesAndRestatesWhatIsRevised(t *testing.T) {
	m := define("2000-01", "{month: 2000-01, values: {a: 1, own: 1}}")
	in := method.Input{Deliveries: []market.Delivery{series("a", 100, 110, 120)}, Period: Month("2000-03").Period(), Components: map[string][]method.Value{}}
	for i, status := range []method.Status{"", method.Imputed, "", ""} {
		in.Components["own"] = append(in.Components["own"], method.Value{Period: (Month("2000-01") + calendar.Month(i)).Period(), Level: 7, Status: status})
	}
	first := testenv.Must(method.Determine(m, in))
	if v := first.Values; len(v) != 3 || v[0].Status != method.Backtest || v[1].Status != method.Imputed || v[2].Status != method.Live {
		t.Errorf("the first release has %v", v)
	}
	in.State, in.Period = first.State, Month("2000-04").Period()
	if got := testenv.Must(m.Awaits(in)); got != "the level for 2000-04 of a" {
		t.Errorf("it awaits %q", got)
	}
	in.Deliveries = append(in.Deliveries, series("a", 0, 0, 130, 140))
	if v := testenv.Must(method.Determine(m, in)).Values; len(v) != 2 || math.Abs(v[0].Level-115) > 1e-12 || v[0].Status != method.Revised || v[1].Status != method.Live {
		t.Errorf("the second release has %v", v)
	}
	in.Components["a"] = in.Components["own"]
	_, err := method.Determine(m, in)
	Fails(t, err, "the component a has changed between an index and a contributed series")
}
