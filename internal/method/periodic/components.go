package periodic

import (
	"fmt"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// UseOfSeries is [method.Method.Use] for an index of components. A file delivers the last period that all its series reach.
func UseOfSeries(d market.Delivery, components []string, f calendar.Frequency) (use method.Use) {
	observed := market.ReconciledSeries(d)
	for _, name := range components {
		series := observed.Get(name)
		if last := f.Containing(series.Last().Date); len(series) > 0 && (use.Records == 0 || last.Before(use.Delivers)) {
			use.Delivers = last
		}
		use.Records += len(series)
	}
	if use.Records == 0 {
		use.Note = fmt.Sprintf("the components are %s, and the data have %s", market.ListSome(components), market.ListSome(observed.Names()))
	}
	return use
}

// ComponentKinds records which components are indices. The others are contributed series.
type ComponentKinds map[string]bool

// Check adds the components of a determination, and refuses one whose kind has changed.
func (isIndex ComponentKinds) Check(components []string, in method.Input) error {
	for _, name := range components {
		_, is := in.Components[name]
		if was, known := isIndex[name]; known && was != is {
			return fmt.Errorf("the component %s has changed between an index and a contributed series", name)
		}
		isIndex[name] = is
	}
	return nil
}
