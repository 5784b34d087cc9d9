package definition_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"lintel/internal/definition"
	"lintel/internal/method/composite"
	"lintel/internal/method/repeatsales"
	"lintel/internal/method/tieredmedian"
	"lintel/internal/testenv"
)

func references(id string) []composite.Reference {
	return testenv.Must(definition.New().Get(id)).Params.(*composite.Params).References
}

func total(r composite.Reference) (sum float64) {
	for _, v := range r.Values {
		sum += v
	}
	return sum
}

// Where the index is 100 the rule book's divisor is the total of its table, give or take its rounding.
// Elsewhere its relative weights check the total.
func TestTheWeightsAddUpToTheRuleBooksTotals(t *testing.T) {
	for _, c := range []struct {
		id        string
		reference int
		divisor   float64
	}{{"cs-10", 1, 3_739_247}, {"cs-20", 0, 5_249_761}, {"cs-national", 2, 17_552_932_529_800}} {
		if got := total(references(c.id)[c.reference]); math.Abs(got-c.divisor) > 2 {
			t.Errorf("%s: %.0f, want %.0f", c.id, got, c.divisor)
		}
	}
	for _, c := range []struct {
		id                  string
		reference           int
		newYork, losAngeles float64
	}{{"cs-10", 0, 0.2825, 0.2637}, {"cs-10", 2, 0.2941, 0.2099}, {"cs-20", 1, 0.2167, 0.1547}} {
		r := references(c.id)[c.reference]
		if math.Abs(r.Values["cs-new-york"]/total(r)-c.newYork) > 0.00005 || math.Abs(r.Values["cs-los-angeles"]/total(r)-c.losAngeles) > 0.00005 {
			t.Errorf("%s has other shares in %s", c.id, r.Month)
		}
	}
}

func TestTheAreas(t *testing.T) {
	c := definition.New()
	areas := func(id, column string) (codes []string, components, tiered int) {
		indices, contributed := c.Components(testenv.Must(c.Get(id)))
		if len(contributed) > 0 {
			t.Errorf("%s names no index in %v", id, contributed)
		}
		for _, component := range indices {
			x := testenv.Must(c.Get(component))
			if codes = append(codes, x.Select[column]...); x.Params.(*repeatsales.Params).Tiers {
				tiered++
			}
		}
		if slices.Sort(codes); len(slices.Compact(slices.Clone(codes))) != len(codes) {
			t.Errorf("the components of %s overlap", id)
		}
		return codes, len(indices), tiered
	}
	if counties, metros, tiered := areas("cs-20", "county"); len(counties) != 174 || metros != 20 || tiered != 16 {
		t.Errorf("%d counties in %d metros, %d with tiers", len(counties), metros, tiered)
	}
	if states, divisions, _ := areas("cs-national", "state"); len(states) != 51 || divisions != 9 {
		t.Errorf("%d states in %d divisions", len(states), divisions)
	}
	for _, x := range c.Indices() {
		if metro, isCondo := strings.CutSuffix(x.ID, "-condo"); isCondo {
			if !slices.Equal(x.Select["county"], testenv.Must(c.Get(metro)).Select["county"]) || x.Select["property_type"][0] != "condo" {
				t.Errorf("%s selects %v", x.ID, x.Select)
			}
		}
		if p, ok := x.Params.(*tieredmedian.Params); ok {
			if inNewYork := strings.HasPrefix(x.Select["county"][0], "36"); inNewYork != slices.Contains(p.Categories, "coop") {
				t.Errorf("%s has %v", x.ID, p.Categories)
			}
		}
	}
}
