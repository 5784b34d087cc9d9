// Package stratified sorts sales into strata of like homes, and follows the average price in each. The strata are weighted by
// the value of the last year's sales, and chain-linked every year.
package stratified

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/tree"
	"lintel/internal/stats"
)

// Params name the columns that make the strata, and choose the average.
type Params struct {
	Strata          []string `json:"strata"            yaml:"strata"`
	Average         string   `json:"average"           yaml:"average"`
	PerSqm          bool     `json:"per_sqm"           yaml:"per_sqm"`
	MinStratumSales int      `json:"min_stratum_sales" yaml:"min_stratum_sales"`
	MinSales        int      `json:"min_sales"         yaml:"min_sales"`
	PriceFloor      float64  `json:"price_floor,omitempty" yaml:"price_floor"`
}

// Book is the method with its defaults.
var Book = periodic.Official(method.Book{
	Name:         "stratified",
	Family:       "Stratified home prices",
	Revision:     1,
	NamesColumns: true,
	Params:       func(calendar.Frequency) any { return &Params{Average: "median", MinStratumSales: 5, MinSales: 30} },
	Carried:      []string{"min_stratum_sales", "min_sales"},
	New:          newIndex,
})

// averages may reorder their prices.
var averages = map[string]func(prices []float64) float64{
	"median":    func(prices []float64) float64 { return stats.Select(prices, 0.5) },
	"mean":      func(prices []float64) float64 { return stat.Mean(prices, nil) },
	"geometric": func(prices []float64) float64 { return stat.GeometricMean(prices, nil) },
}

type index struct {
	*periodic.Sampler
	Params
	id      string
	base    calendar.Period
	columns market.Fields
}

func newIndex(c method.Config) (_ method.Method, err error) {
	x := &index{Params: *c.Params.(*Params), id: c.ID, base: c.Base}
	switch {
	case x.Strata == nil:
		return nil, errors.New("strata is required: the columns that sort homes into like ones, such as [district, property_type], or [] for one average of all")
	case averages[x.Average] == nil:
		return nil, fmt.Errorf("average must be median, mean or geometric, not %q", x.Average)
	case x.MinStratumSales < 1:
		return nil, errors.New("min_stratum_sales must be at least 1")
	}
	for i, name := range x.Strata {
		column, err := market.Characteristic(name, market.Category)
		if err != nil {
			return nil, fmt.Errorf("strata: %w", err)
		}
		if x.columns = append(x.columns, column); slices.Contains(x.Strata[:i], name) {
			return nil, fmt.Errorf("strata lists %s twice", name)
		}
	}
	if x.Sampler, err = periodic.NewSampler(c, x.MinSales, x.missing); err != nil {
		return nil, err
	}
	return x, x.SetPriceFloor(x.PriceFloor)
}

func (x *index) Characteristics() market.Fields { return x.columns }

func (x *index) Series() []method.Series { return []method.Series{{ID: x.id, Name: "All sales"}} }

func (x *index) SeriesWithID(id string) method.Series {
	return method.Series{ID: id, Name: strings.ReplaceAll(strings.TrimPrefix(id, x.id+"."), ".", " / ")}
}

func (x *index) missing(sales *market.Sales) func(int) string {
	columns := x.strataColumns(sales)
	return func(row int) string {
		for i := range columns {
			if columns[i].nameOf(row) == "" {
				return x.Strata[i]
			}
		}
		if x.price(sales, row) == 0 {
			return "area_sqm"
		}
		return ""
	}
}

// price returns what is averaged of a sale, or 0 if it lacks the area for that.
func (x *index) price(sales *market.Sales, row int) float64 {
	switch perSqm, area := sales.PricePerSqm.At(row), sales.Area.At(row); {
	case !x.PerSqm:
		return sales.Price.At(row)
	case perSqm == 0 && area > 0:
		return sales.Price.At(row) / area
	default:
		return perSqm
	}
}

func (x *index) Rules() (s method.Steps) {
	price := strings.Replace(x.Average, "geometric", "geometric mean", 1) + " price"
	if x.PerSqm {
		price += " per square metre"
	}
	s.Add("Strata", "Sales are sorted by %s. A stratum's price is the %s of its sales, if it has %d.", cmp.Or(strings.Join(x.Strata, ", then by "), "nothing, into one stratum"), price, x.MinStratumSales)
	s.Add("Weights", "A stratum weighs the sum of its sale prices in the year before. In the first year it weighs that of the first period.")
	s = append(s, tree.Rule("stratum", x.base)...)
	s.Add("Revisions", "None. Prices and weights stay as they were released. A new stratum starts with the history of its group.")
	s.Add("Missing data", "%s", x.MissingDataRule())
	return s
}

// report has the figures of each period that a release determined.
type report map[calendar.Period]periodReport

type periodReport struct {
	periodic.Tally
	Strata tree.Moves `json:"strata"`
}

func (x *index) Explain(figures json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var all report
	err = json.Unmarshal(figures, &all)
	if period, determined := all[p]; determined {
		s.Add("Sales", "%s", period.Tally)
		s = append(s, period.Strata.Explain(x.id)...)
	}
	return s, err
}
