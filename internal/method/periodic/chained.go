package periodic

import (
	"cmp"
	"encoding/json"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Link is all that a simple chained method supplies. S is what it keeps of one period's sales. That is stored as JSON,
// so that no later file can change a period that was released.
type Link[S any] interface {
	// Ineligible returns the reason for which a selected sale is of no use, or "".
	Ineligible(sales *market.Sales, row int) string
	// Summarise takes the rows of a period's eligible sales. Its result must not depend on their order.
	Summarise(sales *market.Sales, rows []int) (S, error)
	// Between returns the ratio of one period's prices to an earlier one's.
	Between(earlier, later S) (float64, error)
	// Rule states the link in words.
	Rule() string
}

// Chained is a method with calendar periods and one series, which is 100 in its base period. Each later period is linked
// to the last one that had enough sales. A thinner period repeats the level before, and no level is ever revised.
type Chained[S any] struct {
	config    method.Config
	link      Link[S]
	readiness Readiness
}

// NewChained returns the method for a link. The thresholds are those of [Readiness].
func NewChained[S any](c method.Config, link Link[S], minSales, minCountySales int) (*Chained[S], error) {
	m := &Chained[S]{config: c, link: link}
	m.readiness = Readiness{Frequency: c.Schedule.Frequency(), MinSales: minSales, MinCountySales: minCountySales, Counts: m.counts}
	return m, m.readiness.Check()
}

func (m *Chained[S]) ineligible(sales *market.Sales, row int) string {
	return cmp.Or(sales.NonMarketReason(row), m.link.Ineligible(sales, row))
}

func (m *Chained[S]) counts(sales *market.Sales) func(int) bool {
	selected := m.config.Select.In(sales)
	return func(row int) bool { return selected(row) && m.ineligible(sales, row) == "" }
}

// Reads implements [method.Method].
func (*Chained[S]) Reads() market.Kind { return market.KindSales }

// Decimals implements [method.Method].
func (*Chained[S]) Decimals() int { return Decimals }

// Series implements [method.Method].
func (m *Chained[S]) Series() []method.Series {
	return []method.Series{{ID: m.config.ID, Name: "All sales"}}
}

// Query implements [method.OfSales].
func (m *Chained[S]) Query() market.Query { return m.config.Query() }

// AwaitsFrom implements [method.Recent].
func (m *Chained[S]) AwaitsFrom(p calendar.Period) calendar.Date { return m.readiness.From(p) }

// Awaits implements [method.Method].
func (m *Chained[S]) Awaits(in method.Input) (string, error) {
	return m.readiness.Awaits(in.Sales(m.Query()).Sales, in.Period), nil
}

// Use implements [method.Method].
func (m *Chained[S]) Use(d market.Delivery) method.Use {
	use := m.readiness.Use(&d.Sales)
	if use.Records == 0 {
		use.Note = WhyNone(&d.Sales, m.config.Select, m.ineligible)
	}
	return use
}

// Rules implements [method.Method].
func (m *Chained[S]) Rules() (s method.Steps) {
	s.Add("Link", "%s The level is 100 in %s, and moves by each link.", m.link.Rule(), m.config.Base)
	s.Add("Missing data", "%s One with fewer sales repeats the level before, and the next link reaches back over it.", m.readiness.Rule())
	return s
}

// Explain implements [method.Method].
func (m *Chained[S]) Explain(report json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var periods map[calendar.Period]*chainedPeriod
	if err := json.Unmarshal(report, &periods); err != nil || periods[p] == nil {
		return nil, err
	}
	s.Add("Sales", "%d are used. Excluded: %s.", periods[p].Used, method.Counts(periods[p].Excluded))
	if link := periods[p].Link; link != 0 {
		s.Add("Link", "The level of %s is multiplied by %.6f.", periods[p].From, link)
	}
	return s, nil
}

// Determine implements [method.Method].
func (m *Chained[S]) Determine(in method.Input) (method.Result, error) {
	r := &chainedRun[S]{Chained: m, Run: Run{In: in, Schedule: m.config.Schedule}, sales: in.Sales(m.Query())}
	return r.Run.Determine(r, chainedFormat, &r.state)
}
