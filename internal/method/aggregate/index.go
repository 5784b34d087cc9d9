// Package aggregate weighs several indices into one, chain-linked every year, as a statistical office makes its headline
// from the indices of new and existing dwellings. A component is another index, or a series that a contributor sends.
package aggregate

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/tree"
)

// Params are an aggregate's weights and groups.
type Params struct {
	Weights       []Weights           `json:"weights"          yaml:"weights"`
	Groups        map[string][]string `json:"groups,omitempty" yaml:"groups"`
	Contributions bool                `json:"contributions"    yaml:"contributions"`
}

// Weights are the components' values, which apply from a year until there are others.
type Weights struct {
	Year   int                `json:"year"            yaml:"year"`
	Prices calendar.Period    `json:"prices,omitzero" yaml:"prices"` // that they are in, if not those of the year before
	Values map[string]float64 `json:"values"          yaml:"values"`
}

func (w Weights) year() calendar.Period {
	return calendar.Years.Containing(calendar.NewDate(w.Year, time.January, 1))
}

func (w Weights) prices() calendar.Period { return cmp.Or(w.Prices, w.year().Add(-1)) }

// Book is the method with its defaults.
var Book = periodic.Official(method.Book{
	Name:     "aggregate",
	Family:   "Aggregates",
	Revision: 1,
	Params:   func(calendar.Frequency) any { return &Params{} },
	Carried:  []string{"contributions"},
	New:      newIndex,
})

type index struct {
	Params
	id          string
	frequency   calendar.Frequency
	base, start calendar.Period
	components  []string // in order
	nodes       []tree.Node
	places      map[string]int // among the nodes, by the name of a component or a group
}

func newIndex(c method.Config) (method.Method, error) {
	x := &index{Params: *c.Params.(*Params), id: c.ID, frequency: c.Schedule.Frequency(), base: c.Base}
	switch {
	case len(c.Select) > 0:
		return nil, errors.New("an aggregate has no sales to select")
	case len(x.Weights) == 0:
		return nil, errors.New("weights is required: a list of a year and the values of the components for it")
	}
	if err := x.checkWeights(); err != nil {
		return nil, err
	}
	if x.base.First() < x.start.First() {
		return nil, fmt.Errorf("the series starts with the prices of the first weights, in %s, which does not cover the base, %s", x.start, x.base)
	}
	return x, x.nest()
}

// checkWeights also finds the start and the components.
func (x *index) checkWeights() error {
	for i, w := range x.Weights {
		if w.Year < 1902 || w.Year > 2199 || len(w.Values) == 0 {
			return fmt.Errorf("entry %d of weights needs a year and values", i+1)
		}
		prices := w.prices()
		if i == 0 {
			x.start = x.frequency.Containing(prices.First())
		}
		switch {
		case i > 0 && w.Year <= x.Weights[i-1].Year:
			return fmt.Errorf("the weights of %d must be for a later year than those before them", w.Year)
		case !calendar.Years.Fits(prices) && !x.frequency.Fits(prices) || prices.Last() >= w.year().First() || prices.Last().Year() < 1901:
			return fmt.Errorf("the prices of the weights of %d must be those of an earlier year or %s, not of %s", w.Year, x.frequency.Noun(), prices)
		case prices.First() < x.start.First():
			return fmt.Errorf("the weights of %d are in the prices of %s, and the series starts only in %s", w.Year, prices, x.start)
		}
		for _, name := range slices.Sorted(maps.Keys(w.Values)) {
			if v := w.Values[name]; !(v > 0 && v < 1e100) {
				return fmt.Errorf("the value of %s for %d must be above zero: leave a component out of a year in which it has no weight", name, w.Year)
			}
			x.components = append(x.components, name)
		}
	}
	x.components = slices.Compact(slices.Sorted(slices.Values(x.components)))
	return nil
}

// The endings of the series of contributions.
const onPeriod, onYear = ".on-period", ".on-year"

func (*index) Reads() market.Kind     { return market.KindObservations }
func (*index) Decimals() int          { return periodic.Decimals }
func (x *index) Components() []string { return x.components }

func (x *index) Use(d market.Delivery) method.Use {
	return periodic.UseOfSeries(d, x.components, x.frequency)
}

// inForce returns the place of the weights that apply to a period.
func (x *index) inForce(p calendar.Period) (n int) {
	for n+1 < len(x.Weights) && x.Weights[n+1].Year <= p.Month().Year() {
		n++
	}
	return n
}

func (x *index) Needs(p calendar.Period) []string {
	return slices.Sorted(maps.Keys(x.Weights[x.inForce(p)].Values))
}

func (x *index) FirstReweighed(p calendar.Period) calendar.Period {
	return x.frequency.Containing(p.Add(-1).Year().Last() + 1)
}

func (x *index) WithWeights(from calendar.Period, month calendar.Month, values map[string]float64) (any, error) {
	if first := x.FirstReweighed(from); from != first {
		return nil, fmt.Errorf("an aggregate takes new weights as a year begins: give --period %s", first)
	}
	p, next := x.Params, Weights{Year: from.Month().Year(), Prices: x.frequency.Containing(month.Period().Last()), Values: values}
	p.Weights = append(slices.DeleteFunc(slices.Clone(p.Weights), func(w Weights) bool { return w.Year == next.Year }), next)
	slices.SortFunc(p.Weights, func(a, b Weights) int { return a.Year - b.Year })
	return &p, nil
}

func (x *index) Series() []method.Series {
	series := []method.Series{{ID: x.id, Name: "All components"}}
	for _, node := range x.nodes[1:] {
		series = append(series, method.Series{ID: node.ID, Name: node.ID[len(x.id)+1:]})
	}
	for n := 1; n < len(x.nodes) && x.Contributions; n++ {
		s := series[n]
		series = append(series,
			method.Series{ID: s.ID + onPeriod, Name: fmt.Sprintf("%s: contribution on the %s", s.Name, x.frequency.Noun()), Unit: method.InPercentagePoints},
			method.Series{ID: s.ID + onYear, Name: s.Name + ": contribution on the year", Unit: method.InPercentagePoints})
	}
	return series
}

func (x *index) Awaits(in method.Input) (string, error) {
	all, faulty := x.gather(in)
	missing := slices.DeleteFunc(x.Needs(in.Period), func(name string) bool {
		_, has := all[name][in.Period]
		return has
	})
	if len(missing) == 0 || faulty != nil {
		return "", nil //nolint:nilerr // The determination meets the fault too, and reports it.
	}
	return fmt.Sprintf("the level for %s of %s", in.Period, strings.Join(missing, ", ")), nil
}
