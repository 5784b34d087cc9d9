// Package composite is the Case-Shiller rule book's composites: a monthly index of the total value
// of several markets' housing.
//
// A component is another index, or a series that a contributor sends.
package composite

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/seasonal"
)

// Params are a composite's weights.
type Params struct {
	References         []Reference   `json:"references"          yaml:"references"`
	SeasonalAdjustment bool          `json:"seasonal_adjustment" yaml:"seasonal_adjustment"`
	X13                seasonal.Spec `json:"x13_spec,omitempty"  yaml:"x13_spec"`
}

// Reference is the value of each component's housing in one month. It applies until the next one does.
type Reference struct {
	Month calendar.Month `json:"month"            yaml:"month"`
	From  calendar.Month `json:"from,omitzero"    yaml:"from"` // if it applies from another month
	// Link is the month in which a derived divisor leaves the level as it was, if not the reference's own.
	// A reference with one starts an era, and a month needs only the components of its own era.
	Link    calendar.Month     `json:"link,omitzero" yaml:"link"`
	Divisor float64            `json:"divisor,omitzero" yaml:"divisor"` // derived, if there is none
	Values  map[string]float64 `json:"values"           yaml:"values"`
}

func (r Reference) start() calendar.Month {
	if r.From != 0 {
		return r.From
	}
	return r.Month
}

// Book is the rule book with its calendar.
var Book = method.Book{
	Name:     "composite",
	Family:   "Composites",
	Revision: 1,
	Calendar: "us-federal",
	Schedule: calendar.Spec{Kind: calendar.KindLastTuesday, Zone: "America/New_York", Cutoff: 17 * 60, Release: 9 * 60},
	Params:   func(calendar.Frequency) any { return &Params{} },
	New:      newIndex,
}

type index struct {
	Params
	id         string
	base       calendar.Month
	components []string // of all references, in order
}

func newIndex(c method.Config) (method.Method, error) {
	x := &index{Params: *c.Params.(*Params), id: c.ID, base: c.Base.Month()}
	switch {
	case len(c.Select) > 0:
		return nil, errors.New("a composite has no sales to select")
	case len(x.References) == 0:
		return nil, errors.New("references is required: a list of a month and the values of the components in it")
	}
	for i, r := range x.References {
		names := slices.Collect(maps.Keys(r.Values))
		switch {
		case r.Month == 0 || len(names) == 0:
			return nil, fmt.Errorf("reference %d needs a month and values", i+1)
		case i > 0 && r.start() <= x.References[i-1].start():
			return nil, fmt.Errorf("the reference of %s must apply from a later month than the one before it", r.Month)
		case r.Link != 0 && (i == 0 || r.Divisor != 0 || r.Link >= r.start()):
			return nil, fmt.Errorf("the link of %s must precede its from, and needs an earlier reference and no divisor", r.Month)
		case r.Divisor != 0 && !positive(r.Divisor), slices.ContainsFunc(names, func(name string) bool { return !positive(r.Values[name]) }):
			return nil, fmt.Errorf("the values and any divisor of %s must be above zero", r.Month)
		}
		x.components = append(x.components, names...)
	}
	x.components = slices.Compact(slices.Sorted(slices.Values(x.components)))
	if x.base < x.References[0].start() {
		return nil, fmt.Errorf("the first reference applies from %s, after the base: give it an earlier from", x.References[0].start())
	}
	return x, x.X13.Check(x.SeasonalAdjustment)
}

func positive(v float64) bool { return v > 0 && !math.IsInf(v, 0) }

func (*index) Reads() market.Kind     { return market.KindObservations }
func (*index) Decimals() int          { return periodic.Decimals }
func (x *index) Components() []string { return x.components }

func (x *index) Needs(p calendar.Period) (names []string) {
	for _, r := range x.References {
		if r.Link != 0 && r.start() > p.Month() {
			break
		}
		if r.Link != 0 {
			names = nil
		}
		names = slices.AppendSeq(names, maps.Keys(r.Values))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (*index) FirstReweighed(p calendar.Period) calendar.Period { return p }

func (x *index) WithWeights(from calendar.Period, month calendar.Month, values map[string]float64) (any, error) {
	if month == 0 {
		return nil, errors.New("a composite's weights need their reference month: give --month")
	}
	p := x.Params
	p.References = append(slices.Clone(p.References), Reference{Month: month, From: from.Month(), Link: from.Month() - 1, Values: values})
	return &p, nil
}

func (x *index) Series() []method.Series {
	series := []method.Series{{ID: x.id, Name: "Composite"}}
	if x.SeasonalAdjustment {
		return seasonal.WithAdjusted(series)
	}
	return series
}

func (x *index) Use(d market.Delivery) method.Use {
	return periodic.UseOfSeries(d, x.components, calendar.Months)
}

func (x *index) Awaits(in method.Input) (string, error) {
	var missing []string
	all, _ := x.gather(in)
	for _, name := range x.Needs(in.Period) {
		if _, ok := all[name][in.Period.Month()]; !ok {
			missing = append(missing, name)
		}
	}
	if len(missing) == 0 {
		return "", nil
	}
	return fmt.Sprintf("the level for %s of %s", in.Period, strings.Join(missing, ", ")), nil
}

// levels has each component's values by month.
type levels map[string]map[calendar.Month]method.Value

// gather takes each component from its index or, if it has none, from the contributed series. Of
// several values in one month the last counts, and the notes say so.
func (x *index) gather(in method.Input) (all levels, notes []string) {
	all, observed := levels{}, market.ReconciledSeries(in.Deliveries...)
	for _, name := range x.components {
		all[name] = map[calendar.Month]method.Value{}
		values, isIndex := in.Components[name]
		if !isIndex {
			for _, point := range observed.Get(name) {
				values = append(values, method.Value{Period: point.Date.Month().Period(), Level: point.Value})
			}
		}
		for _, v := range values {
			all[name][v.Period.Month()] = v
		}
		if len(all[name]) < len(values) {
			notes = append(notes, fmt.Sprintf("%s has several values in a month, of which the last counts", name))
		}
	}
	return all, notes
}
