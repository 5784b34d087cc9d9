package definition_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/testenv"
)

const lyon = "id: lyon\nmethod: smoothed-median\nbase: 2021-01-27\n"

func TestBuiltInsLoadAndTheirJSONIsADefinition(t *testing.T) {
	c := definition.New()
	if err := c.Faults(); err != nil || len(c.Indices()) != 2+48+13 {
		t.Fatalf("%d indices, %v", len(c.Indices()), err)
	}
	for _, x := range c.Indices() {
		text := testenv.Must(json.Marshal(x.Definition))
		if again := testenv.Must(json.Marshal(testenv.Must(definition.Parse("json", text)).Definition)); string(again) != string(text) {
			t.Errorf("%s\nbecame\n%s", text, again)
		}
	}
}

func TestADefinitionFromAnyEditor(t *testing.T) {
	for _, text := range []string{lyon + "name: Rh\xf4ne", "\ufeff" + strings.ReplaceAll(lyon, "\n", "\r\n") + "name: Rhône"} {
		if x := testenv.Must(definition.Parse("x", []byte(text))); x.Name != "Rhône" {
			t.Errorf("%q names %q", text, x.Name)
		}
	}
}

func TestAnotherCityNeedsNoCode(t *testing.T) {
	x := testenv.Must(definition.Parse("x", []byte(`
id: lisbon
method: smoothed-median
base: 2024-01-07
select: {county: 6037, district: [01, 75108.0]}
calendar: {name: weekdays, closed: [2024-01-23]}
schedule: {zone: Europe/Lisbon, anchor: 2024-01-09, lag_days: 16, cutoff: 9:00, release: "10:15"}
`)))
	if got, want := x.Schedule.Slot(x.Base).Release, time.Date(2024, 1, 24, 10, 15, 0, 0, time.UTC); !got.Equal(want) {
		t.Errorf("release at %s, want %s", got, want)
	}
	if got := slices.Concat(x.Select["county"], x.Select["district"]); !slices.Equal(got, []string{"06037", "01", "75108"}) {
		t.Errorf("selects %v", got)
	}
}

func TestMistypedDefinitionsNameTheLineAndCause(t *testing.T) {
	const fund = "id: f\nmethod: risk-control\nbase: 2013-02-01\n"
	const metro, both = "id: m\nmethod: repeat-sales\nbase: 2000-01\n", "id: c\nmethod: composite\nbase: 2000-01\n"
	for text, want := range map[string]string{
		"id: m\nmethod: repeat-sales\nbase: 2000-01-31":                   "write a period of this schedule as 2000-01",
		metro + "params: {weights: heavy}":                                "weights must be robust, interval or none",
		metro + "params: {window: 0}":                                     "window must be",
		metro + "select: {state: CA}":                                     "the first two digits",
		metro + "params: {sources: [{link: 1999-01, contributors: [a]}]}": "must rise from the base",
		metro + "params: {x13_spec: 'x11{}'}":                             "needs seasonal_adjustment",
		both:                                                              "references is required",
		both + "params: {references: [{month: 2000-01, values: {a: 0}}]}": "must be above zero",
		both + "params: {references: [{month: 2001-01, values: {a: 1}}]}": "give it an earlier from",
		"id: t\nmethod: tiered-median\nparams: {categories: [flat]}":      "categories must be some of",
		lyon + "senders: [a]":                                             `x.yaml: line 4: unknown key "senders"`,
		lyon + "params:\n  min_sale: 3":                                   `line 5: unknown key "params.min_sale": the keys here are min_sales`,
		lyon + "params: {min_sales: 1.5}":                                 `line 4: params.min_sales must be a whole number, not "1.5"`,
		lyon + "params:\n  min_sales:":                                    "line 5: params.min_sales has no value",
		lyon + "params: {trim_below: .nan}":                               "trim_below and trim_above must rise",
		lyon + "base: 2021-02-10":                                         "line 4: the key base is given twice",
		lyon + "launch: 2021-01-28":                                       "line 4: launch: no period ends on 2021-01-28; the nearest end on 2021-01-27 and 2021-02-10",
		lyon + "calendar: paris":                                          `line 4: calendar: unknown calendar "paris"`,
		lyon + "schedule: daily":                                          `smoothed-median is fortnightly, not "daily"`,
		lyon + "schedule: {zone: Paris}":                                  `unknown zone "Paris"`,
		lyon + "schedule: {release: '11:00'}":                             "must follow the cut-off",
		lyon + "select: {town: [a]}":                                      `cannot select by "town"`,
		lyon + "select: {property_type: flat}":                            `unknown property_type "flat"`,
		lyon + "contributors: [../a]":                                     `"../a" must be letters`,
		lyon + "hold: perhaps":                                            "hold must be true or false",
		lyon + "---\n" + lyon:                                             "a file defines one index",
		"id: a\nmehtod: smoothed-median":                                  `line 2: unknown key "mehtod"`,
		"id: a\nmethod: median":                                           `line 2: unknown method "median"`,
		"id: a\nmethod: smoothed-median":                                  "base: the key is required",
		"id: a\nmethod: smoothed-median\nbase: 2021":                      `line 3: base: "2021" is not a date`,
		"id: ../a\nmethod: smoothed-median":                               "line 1: id:",
		metro + "frequency: year":                                         "write month or quarter",
		metro + "schedule: quarterly":                                     "for that, write frequency: quarter",
		metro + "frequency: quarter":                                      "write a period of this schedule as",
		lyon + "frequency: month":                                         "smoothed-median is fortnightly, and has no other frequency",
		"id: a\nmethod: spar":                                             "give a year, or a quarter such as 2020-Q1",
		"id: a\nmethod: spar\nbase: 2020\nlaunch: 2021":                   "launch: write a period of this schedule as 2021-Q4",
		"id: a\nmethod: spar\nbase: 2020\nschedule: monthly":              "for that, write frequency: month",
		"id: [":       "not valid YAML",
		"name: é\xe9": "save the definition as UTF-8",
		fund:          "must name the series nav and rate",
		fund + "params: {nav: a, rate: b, target_volatility: 18}":      "a fraction",
		fund + "params: {nav: a, rate: b, component_base: 2013-01-03}": "component_base must be 2013-01-02 or earlier",
	} {
		if _, err := definition.Parse("x.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestOverridesAndRuleChanges(t *testing.T) {
	c := definition.New()
	old := testenv.Must(c.Get("parissqm"))
	x := testenv.Must(c.Get("parissqm", "base=2021-01-27", "params.min_sales=50", "name=Other", "calendar.closed=[2030-01-04]"))
	want := []string{"base was 2007-04-11 and is 2021-01-27", "params.min_sales was 100 and is 50"}
	if got := x.RuleChanges(old.Definition).Strings(); !slices.Equal(got, want) || x.Base.Last() != calendar.NewDate(2021, 1, 27) {
		t.Errorf("got %q", got)
	}
	if _, err := c.Get("parissqm", "min_sales=50"); err == nil || !strings.Contains(err.Error(), `on the command line: unknown key "min_sales"`) {
		t.Errorf("got %v", err)
	}
}

func TestAFaultyFileTakesOnlyItsOwnIndexOutOfService(t *testing.T) {
	c := definition.New(
		definition.File{Source: "lyon.yaml", Text: []byte(lyon)},
		definition.File{Source: "mine.yaml", Text: []byte("id: parissqm\nmethod: [")},
		definition.File{Source: "a.yaml", Text: []byte(strings.Replace(lyon, "lyon", "nice", 1))},
		definition.File{Source: "b.yaml", Text: []byte(strings.Replace(lyon, "lyon", "nice", 1))},
	)
	var ids []string
	for _, x := range c.Indices() {
		if x.Schedule.Frequency() != calendar.Months {
			ids = append(ids, x.ID)
		}
	}
	faults := c.Faults().Error()
	if !slices.Equal(ids, []string{"lyon", "mrxlan18"}) || !strings.Contains(faults, "mine.yaml: not valid") || !strings.Contains(faults, "a.yaml and b.yaml both define nice") {
		t.Errorf("in service %v, with the faults\n%s", ids, faults)
	}
}

func TestACompositeOfItselfOrOfADailyIndexIsOutOfService(t *testing.T) {
	composite := func(id, component string) definition.File {
		return definition.File{Source: id + ".yaml", Text: []byte("{id: " + id + ", method: composite, base: 2000-01, params: {references: [{month: 2000-01, values: {" + component + ": 1}}]}}")}
	}
	c := definition.New(composite("a", "b"), composite("b", "a"), composite("c", "mrxlan18"), composite("all", "cs-20"))
	for _, want := range []string{"a is made from itself", "b is made from itself", "c.yaml: the component mrxlan18 is not a monthly index"} {
		if !strings.Contains(c.Faults().Error(), want) {
			t.Errorf("no %q in %v", want, c.Faults())
		}
	}
	if order := c.InOrder(); order[len(order)-1].ID != "all" || !slices.Equal(c.Composites("cs-boston"), []string{"cs-10", "cs-20"}) {
		t.Errorf("%s is last, and cs-boston is in %v", order[len(order)-1].ID, c.Composites("cs-boston"))
	}
}
