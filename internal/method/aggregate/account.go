package aggregate

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/tree"
)

func (w Weights) String() string {
	return fmt.Sprintf("From %d, in the prices of %s: %s.", w.Year, w.prices(), method.ListWeights(w.Values))
}

func (x *index) Rules() method.Steps {
	s := tree.Rule("component", x.base)
	for _, group := range slices.Sorted(maps.Keys(x.Groups)) {
		s.Line("The group %s is %s.", group, strings.Join(x.Groups[group], ", "))
	}
	s.Add("Weights", "%s", x.Weights[0])
	for _, w := range x.Weights[1:] {
		s.Line("%s", w)
	}
	if x.Contributions {
		s.Add("Contributions", "Each component's and group's part in the change is given in percentage points, by Ribe's decomposition. "+
			"The parts add up to the change, across a new year's weights too. They may be zero or negative.")
	}
	s.Add("Revisions", "A release restates whatever its components have restated.")
	s.Add("Missing data", "The aggregate waits for a late component. One that is disrupted counts as having no price.")
	return s
}

func (x *index) Explain(figures json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var all report
	if err = json.Unmarshal(figures, &all); all[p] != nil {
		s.Add("Weights", "%s", x.Weights[x.inForce(p)])
		s = append(s, all[p].Explain(x.id)...)
	}
	return s, err
}
