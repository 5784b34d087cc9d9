package periodic

import (
	"encoding/json"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Estimator is all that a chained method supplies. F is its own figures, which are published in the report as JSON.
type Estimator[F any] interface {
	// Missing is a [Missing].
	Missing(*market.Sales) func(row int) string
	// Estimate fills in the chain's links.
	Estimate(*Chain) (F, error)
	// Rules states how a link is estimated, and Explain how that of a period was.
	Rules() method.Steps
	Explain(figures F, p calendar.Period) method.Steps
}

// Chain is the good periods of a series, and the links between them.
type Chain struct {
	*SampledRun
	Good []calendar.Period
	// Links has a place for each good period's link to the one before. Those from New on are to be estimated.
	Links []Link
	New   int
}

// Link is the change in prices from one good period to the next.
type Link struct {
	Change float64 // of the logarithm
	Error  float64 // its standard error, if it has one
	// LeftOut has the later period's usable sales that the link is not made from, by reason.
	LeftOut map[string][]int32
	// Reach is the earliest period whose sales it rests on, if not the one before.
	Reach calendar.Period
}

// ChainedOptions say what else a [Chained] method does.
type ChainedOptions struct {
	MinSales int
	// Restates has each release estimate all the links anew. Otherwise it estimates its own, and no level is ever revised.
	Restates bool
	// ErrorSeries publishes each link's standard error as a series of its own.
	ErrorSeries bool
}

// Chained is a method with calendar periods, each of which is linked to the last one that had enough sales. A thinner
// period repeats the level before.
type Chained[F any] struct {
	*Sampler
	ChainedOptions
	estimator Estimator[F]
}

// NewChained returns the method for an estimator.
func NewChained[F any](c method.Config, estimator Estimator[F], options ChainedOptions) (*Chained[F], error) {
	sampler, err := NewSampler(c, options.MinSales, estimator.Missing)
	return &Chained[F]{Sampler: sampler, ChainedOptions: options, estimator: estimator}, err
}

func (m *Chained[F]) errorSeries() string { return m.config.ID + ".se" }

// Series implements [method.Method].
func (m *Chained[F]) Series() []method.Series {
	series := []method.Series{{ID: m.config.ID, Name: "All sales"}}
	if m.ErrorSeries {
		series = append(series, method.Series{ID: m.errorSeries(), Name: "Standard error of the change", Unit: method.InPercent})
	}
	return series
}

// Rules implements [method.Method].
func (m *Chained[F]) Rules() method.Steps {
	s := m.estimator.Rules()
	s.Add("Level", "The level moves by each link, and has a mean of 100 in %s.", m.config.Base)
	if m.Restates {
		s.Add("Revisions", "Each release estimates the whole series again, and restates what has changed. A period's first value stays on record.")
	} else {
		s.Add("Revisions", "None. A release estimates only its own link, from the sales that are known by then.")
	}
	s.Add("Missing data", "%s", m.MissingDataRule())
	return s
}

// chainedReport is the figures of a release.
type chainedReport[F any] struct {
	Periods  map[calendar.Period]chainedPeriod `json:"periods"`
	Estimate F                                 `json:"estimate"`
}

type chainedPeriod struct {
	Tally
	From  calendar.Period `json:"linked_to,omitzero"`
	Link  float64         `json:"link,omitempty"` // a factor
	Error float64         `json:"standard_error,omitempty"`
}

// Explain implements [method.Method].
func (m *Chained[F]) Explain(figures json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var report chainedReport[F]
	err = json.Unmarshal(figures, &report)
	period, determined := report.Periods[p]
	if err != nil || !determined {
		return nil, err
	}
	s.Add("Sales", "%s", period.Tally)
	if period.Link == 0 {
		return s, nil
	}
	s = append(s, m.estimator.Explain(report.Estimate, p)...)
	s.Add("Link", "The level of %s is multiplied by %.6f.", period.From, period.Link)
	if period.Error > 0 {
		s.Line("The standard error of that change is %.3f%%.", 100*period.Error)
	}
	return s, nil
}

// Determine implements [method.Method].
func (m *Chained[F]) Determine(in method.Input) (method.Result, error) {
	r := &chainedRun[F]{method: m, SampledRun: m.NewRun(in), state: chainedState{Format: chainedFormat}}
	return r.Determine(r, chainedFormat, &r.state)
}
