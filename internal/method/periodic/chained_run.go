package periodic

import (
	"cmp"
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

const chainedFormat = 1

// chainedState is what a release of a [Chained] method fixes.
type chainedState struct {
	Format int `json:"format"`
	// Levels are those of all periods so far. A period stays good or thin as it was released, whatever sales come later.
	Levels    []method.Value `json:"levels"`
	Published Published      `json:"published,omitzero"` // if the method restates
}

// chainedRun is one determination of a [Chained] method.
type chainedRun[F any] struct {
	SampledRun
	method *Chained[F]
	state  chainedState
}

func (r *chainedRun[F]) Finish() (err error) {
	m := r.method
	if m.Restates && !r.IsFirst() {
		if r.state.Levels, err = nil, r.FromTheStart(); err != nil {
			return err
		}
	}
	chain, released := r.chain(), len(r.state.Levels)
	report := chainedReport[F]{Periods: map[calendar.Period]chainedPeriod{}}
	if report.Estimate, err = m.estimator.Estimate(chain); err != nil {
		return err
	}
	var standardErrors []method.Value
	for _, p := range r.Periods() {
		report.Periods[p] = r.addLevel(chain, p)
		if period := report.Periods[p]; period.Link != 0 && m.ErrorSeries {
			standardErrors = append(standardErrors, method.Value{Series: m.errorSeries(), Period: p, Level: 100 * period.Error})
		}
	}
	if released == 0 {
		Rebase(r.state.Levels, m.config.Base)
	}
	r.Result.Values, r.Result.Headline, r.Result.Report = slices.Concat(r.state.Levels[released:], standardErrors), r.state.Levels, report
	var bearing calendar.Period
	if n := chain.New; !r.IsFirst() && n < len(chain.Good) {
		bearing = cmp.Or(chain.Links[n].Reach, chain.Good[n-1])
	}
	r.Conclude(chain.Good[0], bearing, m.Restates)
	if !m.Restates {
		return nil
	}
	if r.IsFirst() {
		r.state.Published = NewPublished(r.In.Period, r.Last)
	}
	r.Result.Values, err = r.state.Published.Restate(r.Result.Values)
	return err
}

// chain returns the good periods that were released, and then those that are being determined.
func (r *chainedRun[F]) chain() *Chain {
	c := &Chain{SampledRun: &r.SampledRun}
	for _, v := range r.state.Levels {
		if v.Status != method.Disrupted {
			c.Good = append(c.Good, v.Period)
		}
	}
	c.New = max(len(c.Good), 1)
	c.Good = append(c.Good, slices.DeleteFunc(r.Periods(), func(p calendar.Period) bool { return !r.IsGood(p) })...)
	c.Links = make([]Link, len(c.Good))
	return c
}

// addLevel adds a period's level to the state, and its statistics to the result.
func (r *chainedRun[F]) addLevel(c *Chain, p calendar.Period) (period chainedPeriod) {
	v, link := method.Value{Series: r.method.config.ID, Period: p, Level: 1}, Link{}
	if n := len(r.state.Levels); n > 0 {
		v.Level = r.state.Levels[n-1].Level
	}
	switch n := slices.Index(c.Good, p); {
	case n < 0:
		v.Status = r.MarkThin(p)
	case n > 0:
		link = c.Links[n]
		period = chainedPeriod{From: c.Good[n-1], Link: math.Exp(link.Change), Error: link.Error}
		v.Level *= period.Link
	}
	r.state.Levels, period.Tally = append(r.state.Levels, v), r.Account(p, link.LeftOut)
	r.Result.Count(v.Series, p, period.Used)
	if link.Error > 0 {
		r.Result.Statistics = append(r.Result.Statistics, method.Statistic{Series: v.Series, Period: p, Name: method.LinkError, Value: link.Error})
	}
	return period
}
