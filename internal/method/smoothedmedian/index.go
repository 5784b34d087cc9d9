// Package smoothedmedian is the PARISSQM rule book: a fortnightly price per square metre.
//
// Each fortnight's sales are trimmed to a final set and split into three strata of districts. Each
// stratum's medians are smoothed by Holt-Winters, and the headline is a Fisher chain of the results.
package smoothedmedian

import (
	"errors"
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Params are the constants that another city might change.
type Params struct {
	MinSales    int        `json:"min_sales"    yaml:"min_sales"`    // in a final set; with fewer the index is disrupted
	TrimBelow   float64    `json:"trim_below"   yaml:"trim_below"`   // quantile of a fortnight's prices
	TrimAbove   float64    `json:"trim_above"   yaml:"trim_above"`   // likewise
	LowStratum  float64    `json:"low_stratum"  yaml:"low_stratum"`  // quantile of the districts' medians
	HighStratum float64    `json:"high_stratum" yaml:"high_stratum"` // likewise
	ReviewMonth time.Month `json:"review_month" yaml:"review_month"` // strata are fixed on its last business day
}

// Book is the rule book with Paris's calendar and constants.
var Book = method.Book{
	Name:     "smoothed-median",
	Family:   "Prices per square metre",
	Revision: 1,
	Calendar: "euronext-paris",
	Schedule: calendar.Spec{
		Kind: calendar.KindFortnightly, Zone: "Europe/Paris", Cutoff: 12 * 60, Release: 17*60 + 30,
		Anchor: calendar.NewDate(2018, time.April, 27), LagDays: 44,
	},
	Params: func(calendar.Frequency) any {
		return &Params{MinSales: 100, TrimBelow: 0.01, TrimAbove: 0.99, LowStratum: 0.33, HighStratum: 0.66, ReviewMonth: time.March}
	},
	Carried: []string{"min_sales", "low_stratum", "high_stratum"}, ChangesAtReview: true,
	New: newIndex,
}

type index struct {
	Params
	id       string
	base     calendar.Period
	query    market.Query
	schedule calendar.Fortnightly
}

func newIndex(c method.Config) (method.Method, error) {
	p := *c.Params.(*Params)
	switch {
	case p.MinSales < 1:
		return nil, errors.New("min_sales must be at least 1")
	case !(0 <= p.TrimBelow && p.TrimBelow < p.TrimAbove && p.TrimAbove <= 1):
		return nil, errors.New("trim_below and trim_above must rise, within 0 to 1")
	case !(0 < p.LowStratum && p.LowStratum < p.HighStratum && p.HighStratum < 1):
		return nil, errors.New("low_stratum and high_stratum must rise, strictly between 0 and 1")
	case p.ReviewMonth < time.January || p.ReviewMonth > time.December:
		return nil, errors.New("review_month must be from 1 to 12")
	}
	return &index{Params: p, id: c.ID, base: c.Base, query: c.Query(), schedule: c.Schedule.(calendar.Fortnightly)}, nil
}

func (x *index) Query() market.Query { return x.query }
func (*index) Reads() market.Kind    { return market.KindSales }
func (*index) Decimals() int         { return 2 }

func (x *index) Series() []method.Series {
	series := []method.Series{{ID: x.id, Name: "All districts"}}
	for _, s := range allStrata {
		series = append(series, method.Series{ID: x.seriesOf(s), Name: fmt.Sprintf("Districts with %s prices", s)})
	}
	return series
}

func (x *index) seriesOf(s stratum) string { return x.id + "." + string(s) }

// Use applies the rule of delivery: a file delivers a fortnight if it arrives no earlier than the
// eve of the nominal publication day and contains a selected sale from the fortnight's first day on.
func (x *index) Use(d market.Delivery) method.Use {
	var use method.Use
	var latest calendar.Date
	selected := x.query.Select.In(&d.Sales)
	for i := range d.Sales.Len() {
		if !d.Sales.Delete.At(i) && selected(i) {
			use.Records++
			latest = max(latest, d.Sales.Date.At(i))
		}
	}
	if use.Records == 0 {
		use.Note = x.query.Select.Mismatch(&d.Sales)
		return use
	}
	use.Delivers = x.schedule.Containing(latest)
	received := calendar.DateOf(d.Received.In(x.schedule.Zone()))
	if received < x.opens(use.Delivers) {
		use.Note = fmt.Sprintf("the fortnight to %s cannot be delivered before %s", use.Delivers, x.opens(use.Delivers))
	}
	for received < x.opens(use.Delivers) {
		use.Delivers = x.schedule.Previous(use.Delivers)
	}
	return use
}

// opens returns the first day on which p can be delivered.
func (x *index) opens(p calendar.Period) calendar.Date { return x.schedule.Nominal(p).Add(-1) }

func (x *index) Awaits(in method.Input) (string, error) {
	if x.delivered(in) {
		return "", nil
	}
	return fmt.Sprintf("a file sent on or after %s with a sale dated %s or later", x.opens(in.Period), x.schedule.First(in.Period)), nil
}

func (x *index) delivered(in method.Input) bool {
	for i := len(in.Deliveries) - 1; i >= 0; i-- {
		if !x.Use(in.Deliveries[i]).Delivers.Before(in.Period) {
			return true
		}
	}
	return false
}
