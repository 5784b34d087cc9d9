// Package repeatsales is the Case-Shiller rule book: a monthly index of homes that sold twice.
//
// Each property's consecutive sales are paired. Up to the base month all levels are estimated at once
// by Shiller's value-weighted arithmetic estimator, with interval and robust weights. Each later month
// is chained on to those before it. With the geometric mean, the estimator is Bailey, Muth and Nourse's.
//
// An index may have quarters instead. Wherever this package has a month as a [calendar.Ordinal], it then has a quarter.
package repeatsales

import (
	"errors"
	"fmt"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/pairing"
	"lintel/internal/method/seasonal"
)

// Params are the constants that another market might change.
type Params struct {
	pairing.Params

	Window      int     `json:"window"       yaml:"window"` // months in which a pair counts
	Mean        string  `json:"mean,omitempty" yaml:"mean"` // empty for arithmetic
	Estimation  string  `json:"estimation"   yaml:"estimation"`
	Weights     string  `json:"weights"      yaml:"weights"`
	MinPairs    int     `json:"min_pairs"    yaml:"min_pairs"`    // to fit weights on
	VarianceCap float64 `json:"variance_cap" yaml:"variance_cap"` // quantile of e²
	FullWeight  float64 `json:"full_weight"  yaml:"full_weight"`  // quantile of |z| up to which a pair weighs 1
	HalfWeight  float64 `json:"half_weight"  yaml:"half_weight"`  // and at which it weighs ½

	Tiers              bool          `json:"tiers"               yaml:"tiers"`
	SeasonalAdjustment bool          `json:"seasonal_adjustment" yaml:"seasonal_adjustment"`
	X13                seasonal.Spec `json:"x13_spec,omitempty"  yaml:"x13_spec"`

	MinSales       int      `json:"min_sales"         yaml:"min_sales"`
	MinCountySales int      `json:"min_county_sales"  yaml:"min_county_sales"`
	RevisionMonths int      `json:"revision_months"   yaml:"revision_months"`
	Sources        []Source `json:"sources,omitempty" yaml:"sources"`
}

// Source is a change in where the sales come from. The first source is every contributor that no
// Source lists.
type Source struct {
	Link         calendar.Ordinal `json:"link"         yaml:"link"` // the last month from the source before
	Contributors []string         `json:"contributors" yaml:"contributors"`
}

// The values of the parameters that are words.
const (
	robust, interval, unweighted = "robust", "interval", "none"
	chained, simultaneous        = "chain", "simultaneous"
	arithmetic, geometric        = "arithmetic", "geometric"
)

// Book is the rule book with its calendar and constants.
var Book = pairing.Book(method.Book{
	Name:     "repeat-sales",
	Revision: 2,
	Params: func(f calendar.Frequency) any {
		return &Params{
			Params: pairing.Defaults(),
			Window: int(f.PerYear()) / 4, Estimation: chained, Weights: robust, MinPairs: 200, VarianceCap: 0.875, FullWeight: 0.875, HalfWeight: 0.9375,
			MinSales: 30, MinCountySales: 10, RevisionMonths: 24,
		}
	},
	Carried: []string{"min_sales", "min_county_sales"},
	New:     newIndex,
})

type index struct {
	*pairing.Pairer
	Params
	id        string
	frequency calendar.Frequency
	// The levels have a mean of 100 in the span of the base, and are estimated with 1 in its last month.
	span calendar.Period
	base calendar.Ordinal
}

func newIndex(c method.Config) (method.Method, error) {
	params, frequency := c.Params.(*Params), c.Schedule.Frequency()
	if params.Mean == arithmetic { // To spell the default out is no change of the rules.
		params.Mean = ""
	}
	x := &index{Params: *params, id: c.ID, frequency: frequency, span: c.Base, base: frequency.Ordinal(c.Base.Month())}
	if x.SeasonalAdjustment && frequency != calendar.Months {
		return nil, errors.New("seasonal_adjustment is for months only")
	}
	var err error
	x.Pairer, err = pairing.New(x.Params.Params, c.Query().WithCurrentCounties(c.Revision >= 2), frequency, x.MinSales, x.MinCountySales)
	return x, errors.Join(err, x.check(), x.checkSources(), x.X13.Check(x.SeasonalAdjustment))
}

func (p Params) check() error {
	switch {
	case p.Window < 1 || p.Window > 24:
		return errors.New("window must be from 1 to 24")
	case p.RevisionMonths < 0 || p.RevisionMonths > 1200:
		return errors.New("revision_months must be from 0 to 1200")
	case p.MinPairs < 1:
		return errors.New("min_pairs must be at least 1")
	case !(0 < p.VarianceCap && p.VarianceCap <= 1):
		return errors.New("variance_cap must be above 0, and at most 1")
	case !(0 < p.FullWeight && p.FullWeight < p.HalfWeight && p.HalfWeight <= 1):
		return errors.New("full_weight and half_weight must rise, within 0 to 1")
	case p.Weights != robust && p.Weights != interval && p.Weights != unweighted:
		return fmt.Errorf("weights must be %s, %s or %s, not %q", robust, interval, unweighted, p.Weights)
	case p.Estimation != chained && p.Estimation != simultaneous:
		return fmt.Errorf("estimation must be %s or %s, not %q", chained, simultaneous, p.Estimation)
	case p.Mean != "" && p.Mean != geometric:
		return fmt.Errorf("mean must be %s or %s, not %q", arithmetic, geometric, p.Mean)
	}
	return nil
}

func (x *index) checkSources() error {
	earliest := x.base
	for _, s := range x.Sources {
		if s.Link < earliest || !x.frequency.Fits(s.Link.Period()) || len(s.Contributors) == 0 {
			return fmt.Errorf("each of sources needs contributors and a link %s, which must rise from the base on", x.frequency.Noun())
		}
		earliest = s.Link + 1
	}
	return nil
}

// monthOf returns the period in which a day falls.
func (x *index) monthOf(d calendar.Date) calendar.Ordinal { return x.frequency.Ordinal(d.Month()) }

func (x *index) perYear() calendar.Ordinal { return calendar.Ordinal(x.frequency.PerYear()) }

// revised returns how many earlier periods a release restates.
func (x *index) revised() calendar.Ordinal {
	return calendar.Ordinal(x.RevisionMonths) * x.perYear() / 12
}

// unadjusted lists the headline, and the tiers from the lowest up.
func (x *index) unadjusted() []method.Series {
	series := []method.Series{{ID: x.id, Name: "All prices"}}
	if x.Tiers {
		for _, tier := range []string{"low", "middle", "high"} {
			series = append(series, method.Series{ID: x.id + "." + tier, Name: "The " + tier + " price tier"})
		}
	}
	return series
}

func (x *index) Series() []method.Series {
	if x.SeasonalAdjustment {
		return seasonal.WithAdjusted(x.unadjusted())
	}
	return x.unadjusted()
}

func (x *index) Awaits(in method.Input) (string, error) {
	return x.Readiness.Awaits(x.salesOf(in, x.sourceOf(in.Period.Ordinal())).Sales, in.Period), nil
}

func (x *index) WithSource(from calendar.Period, contributor string) any {
	p := x.Params
	p.Sources = append(slices.Clone(p.Sources), Source{Link: from.Ordinal() - 1, Contributors: []string{contributor}})
	return &p
}

// sourceOf returns the number of the source that a month comes from.
func (x *index) sourceOf(month calendar.Ordinal) (n int) {
	for n < len(x.Sources) && x.Sources[n].Link < month {
		n++
	}
	return n
}

// salesOf returns the sales of one source.
func (x *index) salesOf(in method.Input, source int) market.Reconciled {
	q := x.Query()
	q.Files = func(d market.Delivery) bool {
		lists := func(s Source) bool { return slices.Contains(s.Contributors, d.Contributor) }
		return source == 0 && !slices.ContainsFunc(x.Sources, lists) || source > 0 && lists(x.Sources[source-1])
	}
	return in.Sales(q)
}
