package aggregate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

// observed returns series that start in 2019-Q4. A level of 0 is left out.
func observed(series map[string][]float64) market.Delivery {
	records := &market.Records{Kind: market.KindObservations}
	for name, levels := range series {
		for n, level := range levels {
			if level != 0 {
				records.Observations = append(records.Observations, market.Observation{Series: name, Date: Period("2019-Q4").Add(n).Last(), Value: level})
			}
		}
	}
	return market.Delivery{Records: records}
}

func keys(params string) string {
	return "method: aggregate, base: 2019-Q4, params: {contributions: true, " + params + "}"
}

const first = "{year: 2020, prices: 2019-Q4, values: {a: 1, b: 3}}"

func TestItIsALaspeyresIndexOnEachLink(t *testing.T) {
	m := Define(keys("weights: [" + first + ", {year: 2021, values: {a: 3, b: 1}}]"))
	result := testenv.Must(Calc(m, observed(map[string][]float64{"a": {50, 50, 50, 100, 100, 90}, "b": {10, 11, 11, 11, 11, 11}})))
	// In 2021 a weighs 3 × 100/75 and b 1.
	HasLevels(t, "x", "2019-Q4 100, 2020-Q1 107.5, 2020-Q2 107.5, 2020-Q3 132.5, 2020-Q4 132.5, 2021-Q1 121.9", result)
	HasLevels(t, "x.a.on-period", "2020-Q1 0, 2020-Q2 0, 2020-Q3 23.255814, 2020-Q4 0, 2021-Q1 -8", result)
	HasLevels(t, "x.b.on-year", "2020-Q4 7.5, 2021-Q1 0", result)
	Explains(t, m, result, "2021-Q1", "x.a has 80.00% of the weight", "From 2021, in the prices of 2020", "Ribe")
}

func TestContributionsAddUpWhateverIsMissing(t *testing.T) {
	m := Define(keys("groups: {g: [a, h], h: [b, c]}, weights: [{year: 2020, prices: 2019-Q4, values: {a: 1, b: 2, c: 3, d: 4}}, " +
		"{year: 2021, values: {a: 5, b: 1, d: 1}}, {year: 2023, prices: 2021-Q2, values: {a: 2, b: 2, c: 9, d: 1}}]"))
	for seed := range uint64(50) {
		random, series := rand.New(rand.NewPCG(seed, 1)), map[string][]float64{}
		for _, name := range []string{"a", "b", "c", "d"} {
			for n := range 17 {
				if series[name] = append(series[name], 80+40*random.Float64()); n%16 > 0 && random.IntN(4) == 0 {
					series[name][n] = 0
				}
			}
		}
		result := testenv.Must(Calc(m, observed(series)))
		values := Values(result)
		for n, v := range result.Headline {
			for ending, back := range map[string]int{".on-period": 1, ".on-year": 4} {
				part := func(name string) float64 { return values["x."+name+ending+" "+v.Period.String()].Level }
				if n >= back && (math.Abs(part("g")+part("d")-100*(v.Level/result.Headline[n-back].Level-1)) > 1e-9 || math.Abs(part("g")-part("a")-part("b")-part("c")) > 1e-9) {
					t.Fatalf("seed %d: the parts%s of %s do not add up", seed, ending, v.Period)
				}
			}
		}
		Reports(t, result, "no weights for 2022, so those of 2021 go on", "c has no value for 2021, so it weighs nothing")
	}
}

func TestItRestatesWhatItsComponentsRestate(t *testing.T) {
	m := Define(keys("weights: [" + first + "]"))
	index := func(statuses map[int]method.Status, levels ...float64) map[string][]method.Value {
		var values []method.Value
		for n, level := range levels {
			values = append(values, method.Value{Series: "a", Period: Period("2019-Q4").Add(n), Level: level, Status: statuses[n]})
		}
		return map[string][]method.Value{"a": values}
	}
	in := method.Input{Period: Period("2020-Q1"), Components: index(map[int]method.Status{1: method.Disrupted}, 100, 100)}
	in.Deliveries = []market.Delivery{observed(map[string][]float64{"b": {10, 11}})}
	launch := testenv.Must(method.Determine(m, in))
	HasLevels(t, "x.a", "2019-Q4 100, 2020-Q1 110 imputed", launch)

	in.State, in.Period, in.Components = launch.State, Period("2020-Q2"), index(nil, 100, 130, 130)
	if awaits := testenv.Must(m.Awaits(in)); awaits != "the level for 2020-Q2 of b" {
		t.Errorf("it awaits %q", awaits)
	}
	in.Deliveries = []market.Delivery{observed(map[string][]float64{"b": {10, 11, 11}})}
	HasLevels(t, "x", "2020-Q1 115 revised, 2020-Q2 115", testenv.Must(method.Determine(m, in)))
}

func TestAFirstReleaseLeavesOutAPeriodThatIsNotReady(t *testing.T) {
	in := method.Input{Period: Period("2020-Q2"), Deliveries: []market.Delivery{observed(map[string][]float64{"a": {1, 1, 2}, "b": {1, 1}})}}
	HasLevels(t, "x", "2019-Q4 100, 2020-Q1 100", testenv.Must(method.Determine(Define(keys("weights: ["+first+"]")), in)))
}

func TestFaultyWeightsAreNamed(t *testing.T) {
	for params, want := range map[string]string{
		"":                            "weights is required",
		"weights: [{values: {a: 1}}]": "entry 1 of weights needs a year",
		"weights: [{year: 2020, values: {a: 0}}]":                              "the value of a for 2020 must be above zero",
		"weights: [{year: 2020, values: {a: }}]":                               "values.a has no value",
		"weights: [{year: 2020, values: {a: 1, A: 1}}]":                        "two components or groups",
		"weights: [{year: 2020, prices: 2020-Q1, values: {a: 1}}]":             "must be those of an earlier year or quarter",
		"weights: [{year: 2020, prices: 2019-12, values: {a: 1}}]":             "must be those of an earlier year or quarter",
		"weights: [{year: 2021, values: {a: 1}}]":                              "does not cover the base",
		"weights: [" + first + ", " + first + "]":                              "for a later year",
		"weights: [" + first + ", {year: 2021, prices: 2019, values: {a: 1}}]": "the series starts only in 2019-Q4",
		"weights: [" + first + "], groups: {g: [a, c]}":                        "c, in the group g, is no group and has no weight",
		"weights: [" + first + "], groups: {g: [a], h: [a]}":                   "a is in the group g, and again in h",
		"weights: [" + first + "], groups: {g: [h], h: [g]}":                   "the groups g, h lie within themselves",
		"weights: [" + first + "], groups: {a.on-year: [b]}":                   "ends as the series of a contribution",
	} {
		Fails(t, Refusal(keys(params)), want)
	}
}

func TestFaultyComponentsAreNamed(t *testing.T) {
	twice := observed(map[string][]float64{"a": {1, 1}, "b": {1, 1}})
	twice.Observations = append(twice.Observations, market.Observation{Series: "B", Date: Period("2020-Q1").First(), Value: 2})
	for want, file := range map[string]market.Delivery{
		"b has two values in 2020-Q1":             twice,
		"has the name of the component b":         observed(map[string][]float64{"a": {1}, "c": {1}}),
		"the level of a for 2020-Q1 is not above": observed(map[string][]float64{"a": {1, -1}, "b": {1}}),
		"no component has a level for 2019-Q4":    observed(map[string][]float64{"a": {0, 1}, "b": {0, 1}}),
	} {
		_, err := Calc(Define(keys("weights: ["+first+"]")), file)
		Fails(t, err, want)
	}
}
