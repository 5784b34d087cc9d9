package composite

import (
	"encoding/json"
	"fmt"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

func (r Reference) String() string {
	return fmt.Sprintf("From %s, the values of %s: %s.", r.start(), r.Month, method.ListWeights(r.Values))
}

func (x *index) Rules() (s method.Steps) {
	s.Add("Level", "Each component's housing has a value in a reference month, which then moves with its index.")
	s.Line("The composite is their sum over a divisor, with 100 in %s. A new divisor keeps the level when the weights change.", x.base)
	if x.SeasonalAdjustment {
		s.Line("%s", x.X13.Rule())
	}
	s.Add("Weights", "%s", x.References[0])
	for _, r := range x.References[1:] {
		s.Line("%s", r)
	}
	s.Add("Revisions", "A release restates whatever its components have restated.")
	s.Add("Missing data", "The composite waits for a late component.")
	return s
}

func (x *index) Explain(figures json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var rep report
	if err := json.Unmarshal(figures, &rep); err != nil || len(rep.References) == 0 || p.Month() < rep.References[0].start() {
		return nil, err
	}
	r := inForce(rep.References, p.Month())
	s.Add("Weights", "%s", r)
	s.Add("Level", "The components' values, each moved by its index since %s, are summed and divided by %.8g.", r.Month, r.Divisor)
	s.Line("That gives %.6f in the base month, which is set to 100.", rep.Rebased)
	if adjusted, ok := rep.Seasonal[x.id+".sa"]; ok {
		s.Line("%s", adjusted)
	}
	return s, nil
}
