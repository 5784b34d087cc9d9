package periodic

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

// Sampler is the part of a method that takes each calendar period's sales by themselves. A method embeds it.
type Sampler struct {
	config    method.Config
	query     market.Query
	readiness Readiness
	missing   Missing
	floor     float64
}

// Missing returns, for some sales, a function that names a column which a row needs and lacks, or gives "".
type Missing func(*market.Sales) func(row int) string

// NewSampler returns the sampler of an index whose periods need so many usable sales.
func NewSampler(c method.Config, minSales int, missing Missing) (*Sampler, error) {
	if minSales < 1 {
		return nil, errors.New("min_sales must be at least 1")
	}
	s := &Sampler{config: c, query: c.Query().WithCurrentCounties(true), missing: missing}
	s.readiness = Readiness{Frequency: c.Schedule.Frequency(), MinSales: minSales, Counts: s.counts}
	return s, nil
}

// SetPriceFloor leaves out the prices up to a floor, which are nominal.
func (s *Sampler) SetPriceFloor(floor float64) error {
	if s.floor = floor; !(floor >= 0) || math.IsInf(floor, 0) {
		return errors.New("price_floor must be 0 or more")
	}
	return nil
}

// ineligible returns a function that gives the reason for which a selected sale is of no use, or "".
func (s *Sampler) ineligible(sales *market.Sales) func(row int) string {
	missing, reasons := s.missing(sales), map[string]string{}
	return func(row int) string {
		if reason := sales.NonMarketReason(row); reason != "" {
			return reason
		}
		if sales.Price.At(row) <= s.floor {
			return "price_floor"
		}
		column := missing(row)
		if column == "" {
			return ""
		}
		if reasons[column] == "" {
			reasons[column] = "missing_" + column
		}
		return reasons[column]
	}
}

func (s *Sampler) counts(sales *market.Sales) func(int) bool {
	selected, ineligible := s.query.Select.In(sales), s.ineligible(sales)
	return func(row int) bool { return selected(row) && ineligible(row) == "" }
}

func (s *Sampler) whyNone(sales *market.Sales) string {
	ineligible := s.ineligible(sales)
	return WhyNone(sales, s.query.Select, func(_ *market.Sales, row int) string { return ineligible(row) })
}

// Reads implements [method.Method].
func (*Sampler) Reads() market.Kind { return market.KindSales }

// Decimals implements [method.Method].
func (*Sampler) Decimals() int { return Decimals }

// Query implements [method.OfSales].
func (s *Sampler) Query() market.Query { return s.query }

// AwaitsFrom implements [method.Recent].
func (*Sampler) AwaitsFrom(p calendar.Period) calendar.Date { return p.First() }

// Awaits implements [method.Method].
func (s *Sampler) Awaits(in method.Input) (string, error) {
	return s.readiness.Awaits(in.Sales(s.Query()).Sales, in.Period), nil
}

// Use implements [method.Method].
func (s *Sampler) Use(d market.Delivery) method.Use {
	d = s.query.Prepared(d)
	use := s.readiness.Use(&d.Sales)
	if use.Records == 0 {
		use.Note = s.whyNone(&d.Sales)
	}
	return use
}

// MissingDataRule states what becomes of a thin period.
func (s *Sampler) MissingDataRule() string {
	rules := s.query.Drop.Rule()
	if s.floor > 0 {
		rules += fmt.Sprintf(" Prices of %g or less are dropped.", s.floor)
	}
	return fmt.Sprintf("A sale that lacks a value which it needs is excluded. A %s is delayed until it has %d sales. "+
		"One that goes out with fewer repeats the levels before, and the next link reaches back over it.%s", s.readiness.Frequency.Noun(), s.readiness.MinSales, rules)
}

// Sample is the selected sales, by period.
type Sample struct {
	market.Reconciled
	first calendar.Ordinal
	sold  []Sold // from the first period with a selected sale to the last
	roles []method.Role
}

// Sold is one period's selected sales.
type Sold struct {
	Rows     []int32 // those that are usable, ascending
	Excluded map[string]int
}

// Sold returns the sales of a period.
func (s *Sample) Sold(p calendar.Period) Sold {
	if at := int(p.Ordinal() - s.first); 0 <= at && at < len(s.sold) {
		return s.sold[at]
	}
	return Sold{}
}

// Levels returns the codes that a category has in the usable sales of some periods, in order of name. It refuses a column
// that has nearly as many as there are sales.
func (s *Sample) Levels(name string, column *market.Coded, periods []calendar.Period) (codes []int, err error) {
	const alwaysAllowed = 50
	seen, sales := make([]bool, column.Codes()), 0
	for _, p := range periods {
		for _, row := range s.Sold(p).Rows {
			if code := column.Code(int(row)); !seen[code] {
				seen[code], codes = true, append(codes, code)
			}
		}
		sales += len(s.Sold(p).Rows)
	}
	if len(codes) > max(alwaysAllowed, sales/2) {
		return nil, fmt.Errorf("%s has %d different values in %d sales, so it is an id or a measurement, and no category", name, len(codes), sales)
	}
	slices.SortFunc(codes, func(a, b int) int { return strings.Compare(column.Name(a), column.Name(b)) })
	return codes, nil
}

// sample sorts the sales into periods.
func (s *Sampler) sample(in method.Input) *Sample {
	sample := &Sample{Reconciled: in.Sales(s.Query())}
	sales, frequency := sample.Sales, s.readiness.Frequency
	selected, ineligible := s.query.Select.In(sales), s.ineligible(sales)
	sample.roles = make([]method.Role, sales.Len())
	from, to := calendar.Date(math.MaxInt32), calendar.Date(0)
	for row := range sample.roles {
		if !selected(row) {
			in.Trace.Exclude(sales, row, "not_selected")
			continue
		}
		if sales.IsStray(row) {
			in.Trace.Exclude(sales, row, sales.NonMarketReason(row))
			continue
		}
		sample.roles[row], from, to = method.Eligible, min(from, sales.Date.At(row)), max(to, sales.Date.At(row))
	}
	if to == 0 {
		return sample
	}
	sample.first = frequency.Ordinal(from.Month())
	sample.sold = make([]Sold, frequency.Ordinal(to.Month())-sample.first+1)
	for row, role := range sample.roles {
		if role == method.NotSelected {
			continue
		}
		sold, reason := &sample.sold[frequency.Ordinal(sales.Date.At(row).Month())-sample.first], ineligible(row)
		if reason == "" {
			sold.Rows = append(sold.Rows, int32(row))
			continue
		}
		if sold.Excluded == nil {
			sold.Excluded = map[string]int{}
		}
		sold.Excluded[reason]++
		sample.roles[row] = method.Excluded
		in.Trace.Exclude(sales, row, reason)
	}
	return sample
}
