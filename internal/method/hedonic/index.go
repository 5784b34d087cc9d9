// Package hedonic adjusts prices for the quality of what sold, by a regression of their logarithms on the homes' characteristics.
//
// The regression never forms a matrix of sales by dummies. A sale adds to the cross-products of the few columns in which it is
// not zero, so the time grows in step with the sales.
package hedonic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
)

// Params name the characteristics, and choose the estimator.
type Params struct {
	Numeric        []string `json:"numeric,omitempty"    yaml:"numeric"`
	Log            []string `json:"log,omitempty"        yaml:"log"`
	Categories     []string `json:"categories,omitempty" yaml:"categories"`
	Estimator      string   `json:"estimator"            yaml:"estimator"`
	Window         int      `json:"window"               yaml:"window"` // the good periods in a rolling fit
	OutlierLimit   float64  `json:"outlier_limit"        yaml:"outlier_limit"`
	StandardErrors bool     `json:"standard_errors"      yaml:"standard_errors"`
	MinSales       int      `json:"min_sales"            yaml:"min_sales"`
	PriceFloor     float64  `json:"price_floor,omitempty" yaml:"price_floor"`
}

// The estimators.
const timeDummy, rolling, imputation, repricing = "time-dummy", "rolling", "imputation", "repricing"

// Book is the method with its defaults.
var Book = periodic.Official(method.Book{
	Name:         "hedonic",
	Family:       "Quality-adjusted home prices",
	Revision:     1,
	NamesColumns: true,
	Params: func(f calendar.Frequency) any {
		return &Params{Estimator: rolling, Window: int(f.PerYear()) + 1, OutlierLimit: 4, MinSales: 30}
	},
	New: newIndex,
})

type index struct {
	*periodic.Chained[figures]
	columns market.Fields
}

func (x index) Characteristics() market.Fields { return x.columns }

// estimator implements [periodic.Estimator].
type estimator struct{ Params }

func newIndex(c method.Config) (_ method.Method, err error) {
	e, x := &estimator{*c.Params.(*Params)}, index{}
	if x.columns, err = e.characteristics(); err != nil {
		return nil, err
	}
	switch {
	case links[e.Estimator] == nil:
		return nil, fmt.Errorf("estimator must be %s, %s, %s or %s, not %q", rolling, timeDummy, imputation, repricing, e.Estimator)
	case e.Window < 2 || e.Window > 1200:
		return nil, errors.New("window must be from 2 to 1200")
	}
	x.Chained, err = periodic.NewChained(c, e, periodic.ChainedOptions{MinSales: e.MinSales, Restates: e.Estimator == timeDummy, ErrorSeries: e.StandardErrors})
	if err != nil {
		return nil, err
	}
	return x, errors.Join(x.SetPriceFloor(e.PriceFloor), periodic.CheckOutlierLimit(e.OutlierLimit))
}

func (p Params) characteristics() (columns market.Fields, err error) {
	for _, list := range []struct {
		key   string
		names []string
		as    market.Type
	}{{"numeric", p.Numeric, market.AnyNumber}, {"log", p.Log, market.AnyNumber}, {"categories", p.Categories, market.Category}} {
		for i, name := range list.names {
			column, err := market.Characteristic(name, list.as)
			switch {
			case err != nil:
				return nil, fmt.Errorf("%s: %w", list.key, err)
			case slices.Contains(list.names[:i], name):
				return nil, fmt.Errorf("%s lists %s twice", list.key, name)
			case name == "price_per_sqm":
				return nil, fmt.Errorf("%s: %s has the price in it, so it would explain away the change in prices", list.key, name)
			}
			columns = append(columns, column)
		}
	}
	if len(columns) == 0 {
		return nil, errors.New("name at least one column under numeric, log or categories, such as log: [area_sqm]")
	}
	return columns, nil
}

func (e *estimator) Missing(sales *market.Sales) func(int) string {
	numbers, categories := e.numbers(sales), e.categories(sales)
	return func(row int) string {
		for i := range numbers {
			if v := numbers[i].at(row); math.IsNaN(v) || numbers[i].log && v <= 0 {
				return numbers[i].name
			}
		}
		for i := range categories {
			if categories[i].Code(row) == 0 {
				return categories[i].name
			}
		}
		return ""
	}
}
