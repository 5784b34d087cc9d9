package aggregate

import (
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/tree"
)

const stateFormat = 1

type state struct {
	Format    int                     `json:"format"`
	IsIndex   periodic.ComponentKinds `json:"is_index"`
	Published periodic.Published      `json:"published"`
}

// report has the moves of each period for which the release has a value.
type report map[calendar.Period]tree.Moves

// observed is a component's level in one period. It is 0 where an index was disrupted.
type observed struct {
	level float64
	date  calendar.Date // if it is contributed
}

// levels has each component's, by period.
type levels map[string]map[calendar.Period]observed

// gather takes each component from its index or, if it has none, from the contributed series. It leaves out what lies
// before the start or after the release's own period.
func (x *index) gather(in method.Input) (all levels, err error) {
	all, contributed := levels{}, market.ReconciledSeries(in.Deliveries...)
	within := func(p calendar.Period) bool {
		return !p.Before(x.start) && (in.Period.IsZero() || !in.Period.Before(p))
	}
	for _, name := range x.components {
		all[name] = map[calendar.Period]observed{}
		values, isIndex := in.Components[name]
		for _, v := range values {
			if within(v.Period) && v.Status == method.Disrupted {
				all[name][v.Period] = observed{}
			} else if within(v.Period) {
				all[name][v.Period] = observed{level: v.Level}
			}
		}
		for _, point := range contributed.Get(name) {
			p := x.frequency.Containing(point.Date)
			switch earlier, has := all[name][p]; {
			case isIndex || !within(p):
			case has:
				return nil, fmt.Errorf("%s has two values in %s, dated %s and %s: it may have one in each %s", name, p, earlier.date, point.Date, x.frequency.Noun())
			case !(point.Value > 0):
				return nil, fmt.Errorf("the level of %s for %s is not above zero", name, p)
			default:
				all[name][p] = observed{point.Value, point.Date}
			}
		}
	}
	return all, nil
}

// run is one determination under way. It links the whole series, and publishes what has changed.
type run struct {
	*index
	periodic.Run
	levels levels
	state  state
}

func (x *index) Determine(in method.Input) (_ method.Result, err error) {
	r := &run{index: x, Run: periodic.Run{In: in}, state: state{Format: stateFormat, IsIndex: periodic.ComponentKinds{}}}
	if r.levels, err = x.gather(in); err != nil {
		return method.Result{}, err
	}
	return r.Run.Determine(r, stateFormat, &r.state)
}

// Start returns the last period that any component has. A release's own counts only if it is ready.
func (r *run) Start() (last calendar.Period, err error) {
	own, awaited := r.In.Period, ""
	if !own.IsZero() {
		awaited, _ = r.Awaits(r.In) // It has no error of its own.
	}
	for _, name := range r.components {
		for p := range r.levels[name] {
			if last.Before(p) && (p != own || awaited == "") {
				last = p
			}
		}
	}
	var absent []string
	for _, w := range r.Weights[:r.inForce(last)+1] {
		absent = slices.AppendSeq(absent, maps.Keys(w.Values))
	}
	absent = slices.DeleteFunc(absent, func(name string) bool { return len(r.levels[name]) > 0 })
	switch {
	case len(absent) > 0 && awaited != "" && own == r.start:
		return last, method.Awaiting(awaited)
	case len(absent) > 0:
		return last, fmt.Errorf("no index or series with a level from %s on has the name of the component %s; the files have the series %s",
			r.start, market.ListSome(slices.Compact(slices.Sorted(slices.Values(absent)))), market.ListSome(market.ReconciledSeries(r.In.Deliveries...).Names()))
	}
	r.state.Published = periodic.NewPublished(own, last)
	return last, periodic.CheckBaseCovered(r.base, r.start, last, own, awaited)
}

func (r *run) Finish() (err error) {
	if err := r.state.IsIndex.Check(r.components, r.In); err != nil {
		return err
	}
	periods := r.periods()
	if slices.Max(periods[0].Prices) == 0 {
		return fmt.Errorf("no component has a level for %s, where the series starts with the prices of the first weights", r.start)
	}
	linked := tree.Link(r.nodes, periods)
	var history []method.Value
	for n, node := range r.nodes {
		if history = append(history, linked.Series(n, r.base)...); n > 0 && r.Contributions {
			history = append(history, linked.Contributions(n, node.ID+onPeriod, node.ID+onYear)...)
		}
	}
	r.Result.Headline = slices.Clone(history[:len(periods)])
	for _, v := range r.Result.Headline {
		if v.Status == method.Disrupted && v.Period.Last() >= r.base.First() && !r.base.Before(v.Period) {
			return fmt.Errorf("no component with a weight has a level for the base period %s", v.Period)
		}
	}
	if r.Result.Values, err = r.state.Published.Restate(history); err != nil {
		return err
	}
	figures := report{}
	for n, p := range periods {
		if slices.ContainsFunc(r.Result.Values, func(v method.Value) bool { return v.Period == p.Period }) {
			figures[p.Period] = linked.Moves(n, p.Prices)
		}
	}
	r.Result.Report, r.Result.CheckData = figures, r.checkData(periods)
	r.noteGaps(periods)
	return nil
}

// periods lays the components' levels and values out for the tree.
func (r *run) periods() (periods []tree.Period) {
	applied := -1 // the place of the last weights that were brought up to a link
	for p := r.start; !r.Last.Before(p); p = p.Add(1) {
		if r.In.Skips(p) && p != r.start {
			continue
		}
		period, n := tree.Period{Period: p, Prices: make([]float64, len(r.nodes))}, r.inForce(p)
		for _, name := range r.components {
			period.Prices[r.places[name]] = r.levels[name][p].level
		}
		if w := r.Weights[n]; p == r.start || n > applied && w.Year <= p.Month().Year() {
			period.Values, period.PricesOf = make([]float64, len(r.nodes)), w.prices()
			for name, value := range w.Values {
				period.Values[r.places[name]] = value
			}
			if p != r.start {
				applied = n
			}
		}
		periods = append(periods, period)
	}
	return periods
}

// noteGaps tells of the weights and levels that are missing, in the periods that are new.
func (r *run) noteGaps(periods []tree.Period) {
	if !r.IsFirst() {
		periods = periods[len(periods)-1:]
	}
	gaps, year := map[string][]calendar.Ordinal{}, 0
	for _, p := range periods {
		n := r.inForce(p.Period)
		w := r.Weights[n]
		for name := range w.Values {
			if p.Prices[r.places[name]] == 0 {
				gaps[name] = append(gaps[name], p.Ordinal())
			}
		}
		if year == p.Month().Year() {
			continue
		}
		if year = p.Month().Year(); w.Year < year {
			r.Note("there are no weights for %d, so those of %d go on", year, w.Year)
		} else if n > 0 {
			for _, name := range slices.Sorted(maps.Keys(r.Weights[n-1].Values)) {
				if w.Values[name] == 0 {
					r.Note("%s has no value for %d, so it weighs nothing", name, year)
				}
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(gaps)) {
		r.Note("%s has no level for %s, and moves as its group does", name, periodic.Spans(gaps[name]))
	}
	if last := r.Result.Headline[len(r.Result.Headline)-1]; last.Period == r.In.Period && last.Status == method.Disrupted {
		r.Result.Notices = append(r.Result.Notices, method.Notice{
			Kind: "disruption", Title: fmt.Sprintf("The level for %s is disrupted", last.Period),
			Text: fmt.Sprintf("No component has a level of its own for %s, so the levels repeat the last ones published.", last.Period),
		})
	}
}

// checkData gives the checks the contributed components. One that is an index has had checks of its own.
func (r *run) checkData(periods []tree.Period) method.CheckData {
	data := method.CheckData{LevelsFollow: true}
	for _, name := range r.components {
		for _, p := range periods {
			if o := r.levels[name][p.Period]; o.date != 0 {
				data.Figures = append(data.Figures, method.Figure{Kind: method.Component, Series: name, Period: p.Period, Date: o.date, Value: o.level})
			}
		}
	}
	return data
}
