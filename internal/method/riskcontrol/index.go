// Package riskcontrol is the MRXLAN18 rule book: a daily excess-return index that holds a fund at
// a target volatility.
//
// With S the fund's NAV, Div its net dividend, R the funding rate and ACT the calendar days from the
// calculation date t-1 to t:
//
//	G(t)  = (S(t) + Div(t)) / S(t-1)
//	HV(t) = √252 × the sample deviation of ln G over the 20 dates up to t
//	E(t)  = min(TV / HV(t-2), MaxE)
//	IL(t) = IL(t-1) × (1 + E(t-1) × (G(t) - 1 - R(t-1) × ACT/360) - SynDiv × ACT/360)
//
// After a split, S(t) and Div(t) are multiplied by its ratio, so that G compares the same holding.
// G is the book's BL(t)/BL(t-1): the basket holds one fund, and its level enters only as this ratio.
package riskcontrol

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Params are the series and constants of one index.
type Params struct {
	NAV               string        `json:"nav"                     yaml:"nav"`
	Dividend          string        `json:"dividend"                yaml:"dividend"` // gross, on the ex-date; may be empty
	Split             string        `json:"split,omitempty" yaml:"split"`            // new units for each old one; by default NAV.split
	Rate              string        `json:"rate"                    yaml:"rate"`     // in percent
	ComponentBase     calendar.Date `json:"component_base,omitzero" yaml:"component_base"`
	TargetVolatility  float64       `json:"target_volatility"       yaml:"target_volatility"`
	MaxExposure       float64       `json:"max_exposure"            yaml:"max_exposure"`
	SyntheticDividend float64       `json:"synthetic_dividend"      yaml:"synthetic_dividend"`
	WithholdingTax    float64       `json:"withholding_tax"         yaml:"withholding_tax"`
	BaseLevel         float64       `json:"base_level"              yaml:"base_level"`
	Window            int           `json:"volatility_window"       yaml:"volatility_window"` // returns
	Lag               int           `json:"volatility_lag"          yaml:"volatility_lag"`    // dates from a volatility to its exposure
	TradingDays       int           `json:"trading_days"            yaml:"trading_days"`      // a year, for the volatility
	DayCount          int           `json:"day_count"               yaml:"day_count"`         // a year, for the charges
	MaxImputed        int           `json:"max_imputed"             yaml:"max_imputed"`       // NAVs in a row before a live index waits
}

// Book is the rule book with MRXLAN18's calendar and constants.
var Book = method.Book{
	Name:     "risk-control",
	Family:   "Risk-controlled funds",
	Revision: 1,
	Calendar: "nasdaq-stockholm",
	Schedule: calendar.Spec{Kind: calendar.KindDaily, Zone: "Europe/Stockholm", Cutoff: 20 * 60, Release: 20*60 + 30},
	Params: func(calendar.Frequency) any {
		return &Params{
			TargetVolatility: 0.18, MaxExposure: 1.5, SyntheticDividend: 0.02,
			BaseLevel: 1000, Window: 20, Lag: 2, TradingDays: 252, DayCount: 360, MaxImputed: 5,
		}
	},
	Carried: []string{
		"split", "target_volatility", "max_exposure", "synthetic_dividend", "withholding_tax", "trading_days", "day_count", "max_imputed",
	},
	New: newIndex,
}

type index struct {
	Params
	id   string
	base calendar.Date
	// start is the date of the NAV from which the base's first volatility is measured.
	start    calendar.Date
	days     calendar.Business
	schedule calendar.Schedule
}

func newIndex(c method.Config) (method.Method, error) {
	x := &index{Params: *c.Params.(*Params), id: c.ID, base: c.Base.Last(), schedule: c.Schedule, days: c.Schedule.(calendar.Daily).Days()}
	if len(c.Select) > 0 {
		return nil, errors.New("select applies to sales, and risk-control reads observations")
	}
	if x.Split == "" && c.Revision > 0 { // A split cannot wait for a change of the rules.
		x.Split = x.NAV + ".split"
	}
	if err := x.check(); err != nil {
		return nil, err
	}
	x.start = x.base
	for range x.Window + x.Lag {
		x.start = x.days.Previous(x.start)
	}
	if x.ComponentBase > x.start {
		return nil, fmt.Errorf("too little history before the base: component_base must be %s or earlier, %d business days before %s",
			x.start, x.Window+x.Lag, x.base)
	}
	return x, nil
}

func (p Params) check() error {
	fraction := func(v float64) bool { return 0 <= v && v <= 1 }
	positive := func(v float64) bool { return 0 < v && !math.IsInf(v, 0) }
	switch {
	case p.NAV == "" || p.Rate == "":
		return errors.New("params must name the series nav and rate")
	case strings.EqualFold(p.NAV, p.Rate) || strings.EqualFold(p.NAV, p.Dividend) || strings.EqualFold(p.Rate, p.Dividend):
		return errors.New("nav, dividend and rate must be different series")
	case p.Split != "" && slices.ContainsFunc([]string{p.NAV, p.Rate, p.Dividend}, func(name string) bool { return strings.EqualFold(name, p.Split) }):
		return errors.New("split must be a series of its own")
	case !positive(p.TargetVolatility) || !fraction(p.TargetVolatility):
		return errors.New("target_volatility must be a fraction above 0, such as 0.18")
	case !fraction(p.SyntheticDividend) || !fraction(p.WithholdingTax):
		return errors.New("synthetic_dividend and withholding_tax must be fractions, such as 0.02")
	case !positive(p.MaxExposure) || p.MaxExposure > 10:
		return errors.New("max_exposure must be a multiple above 0 and up to 10, such as 1.5")
	case !positive(p.BaseLevel) || p.TradingDays < 1 || p.DayCount < 1:
		return errors.New("base_level, trading_days and day_count must be above 0")
	case p.Window < 2 || p.Window > 2520 || p.Lag < 0 || p.Lag > 252:
		return errors.New("volatility_window must be from 2 to 2520, and volatility_lag from 0 to 252")
	case p.MaxImputed < 0:
		return errors.New("max_imputed must not be negative")
	}
	return nil
}

func (*index) Reads() market.Kind { return market.KindObservations }
func (*index) Decimals() int      { return 3 }

func (x *index) Series() []method.Series {
	return []method.Series{{ID: x.id, Name: "Excess return"}}
}

func (x *index) Announced() []string { return []string{x.Dividend, x.Split} }

func (x *index) Use(d market.Delivery) method.Use {
	observed := market.ReconciledSeries(d)
	use := method.Use{Records: len(observed.Get(x.NAV)) + len(observed.Get(x.Dividend)) + len(observed.Get(x.Rate)) + len(observed.Get(x.Split))}
	if last := observed.Get(x.NAV).Last().Date; last != 0 {
		use.Delivers = calendar.Ending(x.days.PreviousOrSame(last))
	}
	own := slices.DeleteFunc([]string{x.NAV, x.Dividend, x.Rate, x.Split}, func(name string) bool { return name == "" })
	others := slices.DeleteFunc(observed.Names(), func(name string) bool {
		return slices.ContainsFunc(own, func(s string) bool { return strings.EqualFold(s, name) })
	})
	if len(others) > 0 {
		use.Note = fmt.Sprintf("the index reads the series %s, and not %s", strings.Join(own, ", "), market.ListSome(others))
	}
	return use
}

// Awaits delays a live index once too many NAVs in a row were imputed. Any NAV from the waiting
// day on releases it.
func (x *index) Awaits(in method.Input) (string, error) {
	st, err := decodeState(in.State)
	if err != nil || st.Imputed < x.MaxImputed || market.ReconciledSeries(in.Deliveries...).Get(x.NAV).Last().Date >= in.Period.Last() {
		return "", err
	}
	return fmt.Sprintf("a value of %s dated %s or later, after %d imputed in a row", x.NAV, in.Period, st.Imputed), nil
}
