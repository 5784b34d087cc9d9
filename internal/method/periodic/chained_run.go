package periodic

import (
	"cmp"
	"fmt"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

const chainedFormat = 1

// chainedState is what a release of a [Chained] method fixes.
type chainedState[S any] struct {
	Format int            `json:"format"`
	Levels []method.Value `json:"levels"`
	// Good is the last period that had enough sales, and Summary is what the link keeps of them.
	Good    calendar.Period `json:"good"`
	Summary S               `json:"summary"`
}

// chainedPeriod is one period's part of the report.
type chainedPeriod struct {
	Used     int             `json:"used"`
	Excluded map[string]int  `json:"excluded,omitempty"`
	From     calendar.Period `json:"linked_to,omitzero"`
	Link     float64         `json:"link,omitempty"`

	rows []int
}

// chainedRun is one determination of a [Chained] method.
type chainedRun[S any] struct {
	*Chained[S]
	Run
	sales   market.Reconciled
	state   chainedState[S]
	periods map[calendar.Period]*chainedPeriod
}

func (r *chainedRun[S]) Start() (calendar.Period, error) {
	r.state.Format = chainedFormat
	switch last, base := r.readiness.LastCovered(r.sales.Sales, r.In.Period), r.config.Base; {
	case !last.Before(base):
		return last, nil
	case r.In.Period == base:
		return last, method.Awaiting(r.readiness.Awaits(r.sales.Sales, base))
	case last.IsZero():
		return last, fmt.Errorf("no sale counts: %s", WhyNone(r.sales.Sales, r.config.Select, r.ineligible))
	default:
		return last, fmt.Errorf("the sales end in %s, before the base, %s", last, base)
	}
}

// Prepare sorts the selected sales into the periods that are to be determined.
func (r *chainedRun[S]) Prepare() (calendar.Period, error) {
	first := r.Last
	if r.IsFirst() {
		first = r.config.Base
	}
	r.periods = map[calendar.Period]*chainedPeriod{}
	for p := first; !r.Last.Before(p); p = p.Add(1) {
		r.periods[p] = &chainedPeriod{Excluded: map[string]int{}}
	}
	selected, roles := r.config.Select.In(r.sales.Sales), make([]method.Role, r.sales.Len())
	for row := range roles {
		reason, period := "not_selected", r.periods[r.Schedule.Containing(r.sales.Date.At(row))]
		if selected(row) {
			if reason, roles[row] = r.ineligible(r.sales.Sales, row), method.Excluded; reason == "" {
				roles[row] = method.Eligible
			}
		}
		switch {
		case period == nil:
			r.In.Trace.Exclude(r.sales.Sales, row, "other_period")
		case reason != "":
			period.Excluded[reason]++
			r.In.Trace.Exclude(r.sales.Sales, row, reason)
		default:
			period.rows = append(period.rows, row)
		}
	}
	// The two years before the base show the checks the seasons.
	from := r.Schedule.Containing(r.config.Base.Last().AddMonths(-24))
	r.Result.CheckData.Samples = []method.Sample{{Reconciled: r.sales, From: from, To: r.Last, Role: func(row int) method.Role { return roles[row] }}}
	return first, nil
}

func (r *chainedRun[S]) Step(p calendar.Period) error {
	period, level, status := r.periods[p], 100.0, method.Status("")
	if n := len(r.state.Levels); n > 0 {
		level = r.state.Levels[n-1].Level
	}
	switch thin := len(period.rows) < r.readiness.MinSales; {
	case thin && r.state.Good.IsZero():
		return fmt.Errorf("the base, %s, has %d usable sales and needs %d", p, len(period.rows), r.readiness.MinSales)
	case thin:
		status, period.Excluded["period_disrupted"] = r.MarkThin(p), len(period.rows)
		for _, row := range period.rows {
			r.In.Trace.Exclude(r.sales.Sales, row, "period_disrupted")
		}
	default:
		if err := r.linkTo(p, period); err != nil {
			return fmt.Errorf("%s: %w", p, err)
		}
		level *= cmp.Or(period.Link, 1)
	}
	r.Add(r.config.ID, p, level, status)
	r.Result.Count(r.config.ID, p, period.Used)
	r.state.Levels = append(r.state.Levels, r.Result.Values[len(r.Result.Values)-1])
	return nil
}

// linkTo links a period that has enough sales to the last such period, and takes its place.
func (r *chainedRun[S]) linkTo(p calendar.Period, period *chainedPeriod) error {
	summary, err := r.link.Summarise(r.sales.Sales, period.rows)
	if err == nil && !r.state.Good.IsZero() {
		period.From = r.state.Good
		if period.Link, err = r.link.Between(r.state.Summary, summary); err == nil && !(period.Link > 0) {
			err = fmt.Errorf("nothing links it to %s", period.From)
		}
	}
	how := "in the link of " + p.String()
	for _, row := range period.rows {
		r.In.Trace.Use(r.sales.Sales, row, how)
	}
	r.state.Good, r.state.Summary, period.Used = p, summary, len(period.rows)
	return err
}

func (r *chainedRun[S]) Finish() error {
	r.NoteThin(r.readiness.MinSales)
	r.Result.Notes = append(r.Result.Notes, r.readiness.VolumeNotes(r.sales.Sales, r.Last)...)
	r.Result.Report, r.Result.Headline = r.periods, r.state.Levels
	return nil
}
