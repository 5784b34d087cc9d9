package smoothedmedian

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/stats"
)

// run is one determination under way.
type run struct {
	*index
	periodic.Run
	all     market.Reconciled
	sales   sorted
	state   *state
	history *history // under the strata last used
	report  report
}

func (x *index) Determine(in method.Input) (method.Result, error) {
	r := &run{index: x, Run: periodic.Run{In: in, Schedule: x.schedule}, all: in.Sales(x.query), state: &state{}}
	r.sales = x.sortSales(r.all.Sales)
	return r.Run.Determine(r, stateFormat, r.state)
}

func (r *run) Prepare() (calendar.Period, error) {
	first := r.Last
	if r.IsFirst() {
		first = r.base
	}
	r.addCheckData(r.all, r.IsFirst(), r.Last)
	r.report.Outside = r.outside(r.In, r.sales, first, r.Last)
	return first, nil
}

func (r *run) Step(p calendar.Period) error {
	sales := r.sales.of(p)
	if r.In.Resample != nil {
		sales.complete = sales.complete.resampled(r.In.Resample)
	}
	if err := r.fortnight(p, sales); err != nil {
		return fmt.Errorf("the fortnight to %s: %w", p, err)
	}
	return nil
}

func (r *run) Finish() error {
	r.state.Period, r.state.Cutoff = r.Last, r.In.Cutoff
	r.addNotes()
	r.trace(r.In.Trace, r.all.Sales, r.sales)
	method.Bootstrap(r.index, r.In, &r.Result)
	r.state.dropPastStrata()
	r.Result.Report, r.Result.Horizon = r.report, r.state.horizon()
	return nil
}

func (r *run) Start() (calendar.Period, error) {
	in, sales := r.In, r.sales
	if sales.last == 0 {
		if len(r.query.Select) == 0 {
			return calendar.Period{}, errors.New("there are no sales")
		}
		return calendar.Period{}, fmt.Errorf("no sale is selected: %s", r.query.Select.Mismatch(r.all.Sales))
	}
	last, cutoff := r.schedule.Previous(r.schedule.Containing(sales.last+1)), in.Cutoff
	if in.Period.IsZero() {
		cutoff = r.schedule.Slot(last).Cutoff
	} else if in.Period.Before(last) || r.delivered(in) {
		last = in.Period
	}
	if err := r.checkBase(sales); err != nil {
		return last, err
	}
	if last.Before(r.base) {
		return last, fmt.Errorf("the sales end on %s, before the base fortnight does on %s", sales.last, r.base)
	}
	*r.state = state{
		Format: stateFormat, Smoothed: map[stratum]float64{},
		NextReview: r.dueYear(cutoff), Strata: r.firstStrata(sales, cutoff),
	}
	return last, nil
}

func (x *index) checkBase(sales sorted) error {
	base := sales.of(x.base)
	_, size, _, _ := x.trim(base.complete)
	if size >= x.MinSales {
		return nil
	}
	problem := fmt.Sprintf("the base fortnight, to %s, has %d sales in its final set and needs %d", x.base, size, x.MinSales)
	byDate := func(p, q calendar.Period) int { return int(p.Last() - q.Last()) }
	excluded := map[string]int{}
	for _, p := range slices.SortedFunc(maps.Keys(sales.fortnights), byDate) {
		if _, size, _, _ := x.trim(sales.of(p).complete); size >= x.MinSales {
			return fmt.Errorf("%s; the first fortnight with enough ends on %s, which could be the base", problem, p)
		}
		for reason, n := range sales.of(p).excluded {
			excluded[reason] += n
		}
	}
	problem += "; no fortnight has enough"
	for _, reason := range slices.Sorted(maps.Keys(excluded)) {
		problem += fmt.Sprintf("; %d sales are excluded as %s", excluded[reason], reason)
	}
	return errors.New(problem)
}

// fortnight determines the levels of p.
func (r *run) fortnight(p calendar.Period, sales *tally) error {
	st := r.state
	if s := st.Strata[inForce(st.Strata, p)]; r.history == nil || r.history.strata.From != s.From {
		r.history = newHistory(s, st.Sets)
		r.report.Strata = append(r.report.Strata, s)
	}
	set, size, below, above := r.trim(sales.complete)
	sales.exclude("below_lower_centile", below)
	sales.exclude("above_upper_centile", above)
	groups := r.history.split(set)
	figures := fortnightReport{Period: p, FinalSet: size}
	for _, group := range groups {
		figures.Used += len(group)
	}
	status := map[stratum]method.Status{}
	var headline method.Status

	if size >= r.MinSales && figures.Used > 0 {
		sales.exclude("no_stratum", size-figures.Used)
		st.Sets = append(st.Sets, finalSet{Period: p, Prices: set})
		r.history.add(groups)
		if err := r.advance(set, &figures); err != nil {
			return err
		}
		for _, s := range figures.Strata {
			if s.Sales == 0 {
				status[s.Stratum] = method.Imputed
			}
		}
	} else {
		if len(st.Sets) == 0 {
			return fmt.Errorf("none of its districts has a stratum from the sales of %d", r.history.strata.Year)
		}
		sales.exclude("fortnight_disrupted", size)
		figures.Used, headline = 0, r.MarkThin(p)
		for _, name := range allStrata {
			status[name] = method.Disrupted
		}
	}

	figures.Excluded = sales.excluded
	r.Result.Count(r.id, p, figures.Used)
	for _, s := range figures.Strata {
		r.Result.Count(r.seriesOf(s.Stratum), p, s.Sales)
	}
	r.report.Fortnights = append(r.report.Fortnights, figures)
	r.Add(r.id, p, st.Level, headline)
	for _, name := range allStrata {
		if level, ok := st.Smoothed[name]; ok {
			r.Add(r.seriesOf(name), p, level, status[name])
		}
	}
	return nil
}

// advance moves the four levels on to the fortnight that the history has just gained.
func (r *run) advance(set prices, figures *fortnightReport) (err error) {
	st := r.state
	if len(st.Sets) == 1 {
		st.Level = stats.Select(set.all(), 0.5)
	} else {
		if figures.Link, err = r.history.link(); err != nil {
			return err
		}
		if !(figures.Link > 0) {
			return errors.New("nothing links it to the last good fortnight")
		}
		st.Level *= figures.Link
	}
	clear(st.Smoothed)
	for j, name := range allStrata {
		c := &r.history.cells[j]
		n := len(c.medians)
		if n == 0 {
			continue
		}
		fit, err := r.history.smooth(c, n)
		if err != nil {
			return err
		}
		if fit.Unconverged {
			r.Note("for %s, the search for the %s stratum's smoothing constants stopped before it converged", figures.Period, name)
		}
		st.Smoothed[name] = fit.Level
		figures.Strata = append(figures.Strata, stratumReport{
			Stratum: name, Sales: c.counts[n-1], Median: c.medians[n-1], Smoothed: fit.Level, Alpha: fit.Alpha, Beta: fit.Beta,
		})
	}
	return nil
}

// outside counts the new sales that are dated before or after the fortnights being determined.
func (r *run) outside(in method.Input, sales sorted, first, last calendar.Period) map[string]int {
	early := "before_base"
	if in.State != nil {
		early = "fortnight_already_fixed"
		fresh := r.query
		fresh.Files = func(d market.Delivery) bool { return d.Received.After(r.state.Cutoff) }
		sales = r.sortSales(in.Sales(fresh).Sales)
	}
	var outside tally
	for p, t := range sales.fortnights {
		if p.Before(first) {
			outside.exclude(early, t.size())
		} else if last.Before(p) {
			outside.exclude("later_fortnight", t.size())
		}
	}
	return outside.excluded
}

// addNotes adds the notes and notices that the determination calls for.
func (r *run) addNotes() {
	var counts []float64
	for _, set := range r.state.Sets[max(len(r.state.Sets)-13, 0):] {
		if set.Period != r.state.Period {
			counts = append(counts, float64(set.Prices.count()))
		}
	}
	newest := r.report.Fortnights[len(r.report.Fortnights)-1]
	r.Result.Notes = append(r.Result.Notes, method.VolumeNotes(newest.Period, append(counts, float64(newest.FinalSet)))...)
	r.NoteThin(r.MinSales)
	for _, name := range allStrata {
		if _, ok := r.state.Smoothed[name]; !ok {
			r.Note("the %s stratum has never had a sale, so %s has no value", name, r.seriesOf(name))
		}
	}
	// An index that starts between a review and its effect has not announced those strata yet.
	if pending := r.state.Strata[len(r.state.Strata)-1]; r.IsFirst() && !r.In.Period.IsZero() && r.In.Period.Before(pending.From) {
		r.Result.Notices = append(r.Result.Notices, r.announce(pending))
	}
}
