// Package tieredmedian is the REZITRADE rule book: monthly median prices by category and price tier,
// adjusted for seasons and filtered, and a Fisher chain over them. No value is ever revised.
package tieredmedian

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/seasonal"
)

// Params are the constants that another market might change.
type Params struct {
	PriceFloor           float64  `json:"price_floor"            yaml:"price_floor"`
	NewConstructionYears int      `json:"new_construction_years" yaml:"new_construction_years"`
	Categories           []string `json:"categories"             yaml:"categories"`
	MaxRatio             float64  `json:"max_ratio"              yaml:"max_ratio"`    // to the category's median, either way
	BottomShare          float64  `json:"bottom_share"           yaml:"bottom_share"` // of each category, which is dropped
	FenceWidth           float64  `json:"fence_width"            yaml:"fence_width"`  // in interquartile ranges

	SeasonalAdjustment bool          `json:"seasonal_adjustment" yaml:"seasonal_adjustment"`
	X13                seasonal.Spec `json:"x13_spec,omitempty"  yaml:"x13_spec"`

	MinSales       int `json:"min_sales"        yaml:"min_sales"`
	MinCountySales int `json:"min_county_sales" yaml:"min_county_sales"`
}

const newConstruction = "new_construction"

var (
	categories = []string{"condo", "coop", "one_family", newConstruction}
	tiers      = []string{"low", "middle", "high"}
	// categoryOf is for a sale that is not new, by its property type.
	categoryOf = map[string]string{"condo": "condo", "coop": "coop", "single_family": "one_family", "multi_family": "one_family"}
	labels     = map[string]string{"": "All homes", "condo": "Condominiums", "coop": "Co-operatives", "one_family": "One-family homes", newConstruction: "New construction"}
)

// Book is the rule book with its calendar and constants.
var Book = method.Book{
	Name:         "tiered-median",
	Family:       "Median home prices",
	Revision:     2,
	Calendar:     "us-federal",
	Schedule:     calendar.Spec{Kind: calendar.KindMonthly, Zone: "America/New_York", Cutoff: 17 * 60, Release: 9 * 60, LagDays: 45},
	BaseOptional: true,
	Params: func(calendar.Frequency) any {
		return &Params{
			PriceFloor: 10000, NewConstructionYears: 2, Categories: []string{"condo", "one_family", newConstruction},
			MaxRatio: 10, BottomShare: 0.03, FenceWidth: 1.5, SeasonalAdjustment: true, MinSales: 30, MinCountySales: 10,
		}
	},
	Carried: []string{"min_sales", "min_county_sales"},
	New:     newIndex,
}

type index struct {
	Params
	id           string
	base, launch calendar.Month // either may be zero
	query        market.Query
	readiness    periodic.Readiness
	schedule     calendar.Schedule
	cells        []cell
	revision     int
}

// cell is the sales behind one tracking index. Either part may be "", for all.
type cell struct{ category, tier string }

// name is the end of the series' id.
func (c cell) name() string { return strings.Trim(c.category+"."+c.tier, ".") }

func newIndex(c method.Config) (method.Method, error) {
	x := &index{Params: *c.Params.(*Params), id: c.ID, base: c.Base.Month(), launch: c.Launch.Month(), schedule: c.Schedule, revision: c.Revision}
	x.query = c.Query().WithCurrentCounties(c.Revision >= 2)
	x.readiness = periodic.Readiness{Frequency: calendar.Months, MinSales: x.MinSales, MinCountySales: x.MinCountySales, Counts: x.counts}
	for _, category := range append([]string{""}, categories...) {
		for _, tier := range append([]string{""}, tiers...) {
			if category == "" && tier != "" || category != "" && slices.Contains(x.Categories, category) {
				x.cells = append(x.cells, cell{category, tier})
			}
		}
	}
	return x, errors.Join(x.check(), x.readiness.Check(), x.X13.Check(x.SeasonalAdjustment))
}

func (p Params) check() error {
	switch {
	case !(p.PriceFloor >= 0) || math.IsInf(p.PriceFloor, 0):
		return errors.New("price_floor must be 0 or more")
	case p.NewConstructionYears < 0:
		return errors.New("new_construction_years must be 0 or more")
	case len(p.Categories) == 0, slices.ContainsFunc(p.Categories, func(c string) bool { return !slices.Contains(categories, c) }):
		return fmt.Errorf("categories must be some of %s", strings.Join(categories, ", "))
	case !(p.MaxRatio > 1 && p.MaxRatio <= 1e6):
		return errors.New("max_ratio must be above 1, and at most a million")
	case !(0 <= p.BottomShare && p.BottomShare < 1):
		return errors.New("bottom_share must be 0 or more, and under 1")
	case !(0 < p.FenceWidth && p.FenceWidth <= 1e6):
		return errors.New("fence_width must be above 0, and at most a million")
	}
	return nil
}

func (x *index) Query() market.Query { return x.query }
func (*index) Reads() market.Kind    { return market.KindSales }
func (*index) Decimals() int         { return periodic.Decimals }

func (x *index) Series() []method.Series {
	series := []method.Series{{ID: x.id, Name: "Composite"}}
	for _, c := range x.cells {
		s := method.Series{ID: x.id + "." + c.name(), Name: labels[c.category]}
		if c.tier != "" {
			s.Name += ", " + c.tier + " price tier"
		}
		series = append(series, s)
	}
	return series
}

// ineligible returns the reason for which a selected sale is dropped on sight, or "".
func (x *index) ineligible(sales *market.Sales, i int) string {
	switch reason := sales.NonMarketReason(i); {
	case reason != "":
		return reason
	case categoryOf[sales.Type.At(i)] == "":
		return "other_property_type"
	case sales.Price.At(i) <= x.PriceFloor:
		return "price_floor"
	}
	return ""
}

func (x *index) counts(sales *market.Sales) func(int) bool {
	selected := x.query.Select.In(sales)
	return func(i int) bool { return selected(i) && x.ineligible(sales, i) == "" }
}

func (x *index) Use(d market.Delivery) method.Use {
	d = x.query.Prepared(d)
	use := x.readiness.Use(&d.Sales)
	if use.Records == 0 {
		use.Note = x.unselected(&d.Sales)
	}
	return use
}

func (x *index) unselected(sales *market.Sales) string {
	if sales.Type.Empty() {
		return "the index needs each sale's property_type"
	}
	return periodic.WhyNone(sales, x.query.Select, x.ineligible)
}

func (x *index) AwaitsFrom(p calendar.Period) calendar.Date { return x.readiness.From(p) }

func (x *index) Awaits(in method.Input) (string, error) {
	return x.readiness.Awaits(in.Sales(x.query).Sales, in.Period), nil
}
