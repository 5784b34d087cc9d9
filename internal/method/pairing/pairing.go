// Package pairing pairs each home's consecutive sales, for the methods that follow homes which sold twice.
package pairing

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

// Params say which sales and pairs count.
type Params struct {
	PriceFloor     float64  `json:"price_floor"     yaml:"price_floor"`
	MaxRatio       float64  `json:"max_ratio"       yaml:"max_ratio"`  // of a pair's prices, either way
	MinMonths      int      `json:"min_months"      yaml:"min_months"` // between a pair's sales
	Names          string   `json:"names"           yaml:"names"`      // the order of a name that has no comma
	LenderWords    []string `json:"lender_words"    yaml:"lender_words"`
	DeveloperWords []string `json:"developer_words" yaml:"developer_words"`
}

const givenFirst, surnameFirst = "given-first", "surname-first"

// Defaults returns the usual parameters.
func Defaults() Params {
	return Params{PriceFloor: 10000, MaxRatio: 10, MinMonths: 6, Names: givenFirst, LenderWords: slices.Clone(lenderWords), DeveloperWords: slices.Clone(developerWords)}
}

// Check refuses parameters that make no sense.
func (p Params) Check() error {
	switch {
	case !(p.PriceFloor >= 0) || math.IsInf(p.PriceFloor, 0):
		return errors.New("price_floor must be 0 or more")
	case !(p.MaxRatio > 1 && p.MaxRatio <= 1e6):
		return errors.New("max_ratio must be above 1, and at most a million")
	case p.MinMonths < 1 || p.MinMonths > 120:
		return errors.New("min_months must be from 1 to 120")
	case p.Names != givenFirst && p.Names != surnameFirst:
		return fmt.Errorf("names must be %s or %s, not %q", givenFirst, surnameFirst, p.Names)
	}
	return nil
}

// Pairer is the parameters, applied to one index. A method embeds it.
type Pairer struct {
	Readiness periodic.Readiness

	params  Params
	query   market.Query
	parties parties
}

// New returns the pairer of an index, whose selection must name a property type. The thresholds are those of its readiness.
func New(p Params, query market.Query, frequency calendar.Frequency, minSales, minCountySales int) (*Pairer, error) {
	query.DefaultType, query.Pairs = query.Select["property_type"][0], true
	x := &Pairer{params: p, query: query}
	x.parties = parties{surnameFirst: p.Names == surnameFirst, lenders: phrases(p.LenderWords), developers: phrases(p.DeveloperWords)}
	x.Readiness = periodic.Readiness{Frequency: frequency, MinSales: minSales, MinCountySales: minCountySales, Counts: x.counts}
	return x, errors.Join(p.Check(), x.Readiness.Check())
}

// Query implements [method.OfSales].
func (x *Pairer) Query() market.Query { return x.query }

// Reads implements [method.Method].
func (*Pairer) Reads() market.Kind { return market.KindSales }

// Decimals implements [method.Method].
func (*Pairer) Decimals() int { return periodic.Decimals }

// AwaitsFrom implements [method.Recent].
func (x *Pairer) AwaitsFrom(p calendar.Period) calendar.Date { return x.Readiness.From(p) }

// Use implements [method.Method].
func (x *Pairer) Use(d market.Delivery) method.Use {
	sales := x.query.Prepared(d).Sales
	use := x.Readiness.Use(&sales)
	switch {
	case use.Records == 0:
		use.Note = x.whyNone(&sales)
	case sales.PropertyID.Empty() && sales.Address.Empty():
		use.Note = "without a property_id or an address no sale can be paired"
	}
	return use
}

func (x *Pairer) whyNone(sales *market.Sales) string {
	return periodic.WhyNone(sales, x.query.Select, x.ineligible)
}

// NoSales returns the error of a first determination whose sales cover no period before its own.
func (x *Pairer) NoSales(sales *market.Sales, own calendar.Period) error {
	if !x.Readiness.LastCovered(sales, calendar.Period{}).IsZero() {
		return fmt.Errorf("there are no selected sales before %s", own)
	}
	return fmt.Errorf("no sale counts: %s", x.whyNone(sales))
}

func (x *Pairer) counts(sales *market.Sales) func(int) bool {
	selected := x.query.Select.In(sales)
	return func(i int) bool { return selected(i) && x.ineligible(sales, i) == "" }
}

// ineligible returns the reason for which a sale may be in no pair, or "".
func (x *Pairer) ineligible(sales *market.Sales, i int) string {
	if reason := sales.NonMarketReason(i); reason != "" {
		return reason
	}
	if sales.Price.At(i) <= x.params.PriceFloor {
		return "price_floor"
	}
	if sales.Buyer.Empty() && sales.Seller.Empty() || sales.Decided.At(i) == market.Yes {
		return ""
	}
	return x.parties.objection(sales.Buyer.At(i), sales.Seller.At(i))
}

// Account states the rules.
func (x *Pairer) Account() (s method.Steps) {
	s.Add("Sales", "Prices of %g or less are dropped. So are sales within a family, to a lender or by a developer, where names are given.%s",
		x.params.PriceFloor, x.query.Drop.Rule())
	s.Add("Pairs", "Each home's consecutive sales are paired.")
	s.Line("A pair is dropped if the home's type changed, its prices differ by a factor of %g or more, or they lie under %d months apart.", x.params.MaxRatio, x.params.MinMonths)
	return s
}
