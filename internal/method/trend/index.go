// Package trend is a structural repeat-sales model, after Francke (2010) and Francke and van de Minne (2017). It is for
// markets too thin to estimate each month alone.
//
// For a home that sold in the periods s and t, with m the logarithm of the level,
//
//	ln(P2/P1) = m(t) - m(s) + gain + error
//
// The gain is that of quick resales, the error has heavy tails, and m has a smooth prior whose variances the data choose. A
// district's level is m and a departure from it.
package trend

import (
	"errors"
	"fmt"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/pairing"
)

// Params are those of pairing, and the column that makes the districts.
type Params struct {
	pairing.Params

	By             string `json:"by,omitempty"     yaml:"by"`
	MinPairs       int    `json:"min_pairs"        yaml:"min_pairs"`
	MinSales       int    `json:"min_sales"        yaml:"min_sales"`
	MinCountySales int    `json:"min_county_sales" yaml:"min_county_sales"`
	RevisionMonths int    `json:"revision_months"  yaml:"revision_months"`
}

// Book is the method with the calendar of repeat-sales.
var Book = pairing.Book(method.Book{
	Name:      "trend",
	Revision:  2,
	DropsFrom: 2,
	Params: func(calendar.Frequency) any {
		return &Params{Params: pairing.Defaults(), MinPairs: 30, MinSales: 5, MinCountySales: 10, RevisionMonths: 24}
	},
	Carried: []string{"min_sales", "min_county_sales", "min_pairs"},
	New:     newIndex,
})

type index struct {
	*pairing.Pairer
	Params
	id        string
	base      calendar.Period
	frequency calendar.Frequency
	columns   market.Fields
}

func newIndex(c method.Config) (_ method.Method, err error) {
	x := &index{Params: *c.Params.(*Params), id: c.ID, base: c.Base, frequency: c.Schedule.Frequency()}
	switch {
	case x.MinPairs < 10:
		return nil, errors.New("min_pairs must be at least 10")
	case x.RevisionMonths < 0 || x.RevisionMonths > 1200:
		return nil, errors.New("revision_months must be from 0 to 1200")
	case x.By != "":
		column, err := market.Characteristic(x.By, market.Category)
		if err != nil {
			return nil, fmt.Errorf("by: %w", err)
		}
		x.columns = market.Fields{column}
	}
	x.Pairer, err = pairing.New(x.Params.Params, c.Query().WithCurrentCounties(true), x.frequency, x.MinSales, x.MinCountySales)
	return x, err
}

func (x *index) Characteristics() market.Fields { return x.columns }

func (x *index) Series() []method.Series {
	return []method.Series{{ID: x.id, Name: "The whole market"}}
}

func (x *index) SeriesWithID(id string) method.Series {
	return method.Series{ID: id, Name: strings.TrimPrefix(id, x.id+".")}
}

func (x *index) Awaits(in method.Input) (string, error) {
	return x.Readiness.Awaits(in.Sales(x.Query()).Sales, in.Period), nil
}

// monthsEach returns the number of months in a period.
func (x *index) monthsEach() int { return 12 / int(x.frequency.PerYear()) }
