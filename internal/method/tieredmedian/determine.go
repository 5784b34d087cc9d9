package tieredmedian

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/seasonal"
	"lintel/internal/stats"
)

// run is one determination under way.
type run struct {
	*index
	state
	sales  *market.Sales
	report report
	result method.Result
	// unadjusted has the cells that could not be adjusted, by outcome.
	unadjusted map[string][]string
}

func (r *run) note(format string, args ...any) {
	r.result.Notes = append(r.result.Notes, fmt.Sprintf(format, args...))
}

// Determine takes the months through the launch together, and each later one alone, from what was
// known by then. So a back-test gives the levels that a live index would have.
func (x *index) Determine(in method.Input) (_ method.Result, err error) {
	standing := in.Sales(x.query)
	r := &run{index: x, sales: standing.Sales, unadjusted: map[string][]string{}}
	launch, last := calendar.Month(0), in.Period.Month()
	if in.State == nil {
		last, err = r.start(in.Period)
		if launch = last; x.launch != 0 {
			launch = min(x.launch, last)
		}
	} else {
		err = method.DecodeState(in.State, stateFormat, &r.state)
	}
	if err != nil {
		return method.Result{}, err
	}
	first := r.next()
	months, dropped := x.categorise(r.sales, first, last, in.Trace)
	r.report = report{Sales: r.sales.Len(), Dropped: dropped, Seasonal: map[string]seasonal.Report{}, Kalman: map[string]stats.LocalLevel{}}
	if in.State == nil {
		if err := r.chooseBase(months); err != nil {
			return method.Result{}, err
		}
		first = r.Base
	}
	for month, open := first, 0; month <= last; month++ {
		if in.Resample != nil {
			months[month] = method.Resampled(in.Resample, months[month])
		}
		for i := range months[month] {
			if in.Skips(month.Period()) { // Its medians then repeat, and the next link reaches back over it.
				months[month][i].excluded = "month_skipped"
			}
		}
		r.observe(months[month])
		if r.trace(in.Trace, month, months[month]); month >= launch {
			if err := r.fix(r.report.Months[open:]); err != nil {
				return method.Result{}, fmt.Errorf("%s: %w", month, err)
			}
			open = len(r.report.Months)
		}
		in.ReportProgress(float64(month-first+1) / float64(last-first+1))
	}
	r.remark()
	r.result.Notes = append(r.result.Notes, x.readiness.VolumeNotes(r.sales, last)...)
	if !in.Period.IsZero() {
		r.result.Files = map[string][]byte{salesFile: download(r.sales, months, first, last)}
	}
	r.addCheckData(standing, last)
	method.Bootstrap(x, in, &r.result)
	r.result.Report, r.result.Headline = r.report, r.Composite
	r.result.State, err = json.Marshal(r.state)
	return r.result, err
}

// start sets up the state of an index that has none, and returns the last month that the sales cover.
func (r *run) start(own calendar.Period) (calendar.Month, error) {
	r.state = state{Format: stateFormat, Base: r.base, Cells: map[string]*history{}}
	if r.readiness.Reach(r.sales, calendar.Period{}) == 0 {
		return 0, fmt.Errorf("no sale counts: %s", r.unselected(r.sales))
	}
	// A history that lacks a county could never be mended, so a live index waits for it.
	if absent := r.readiness.Absent(r.sales, r.query.Select["county"]); len(absent) > 0 {
		if !own.IsZero() {
			return 0, method.Awaiting("the sales of the county " + market.ListSome(absent))
		}
		r.note("there are no sales from the county %s", market.ListSome(absent))
	}
	last := r.readiness.Reach(r.sales, own)
	if last == 0 || last < r.base && own.Month() == r.base {
		return 0, method.Awaiting(r.readiness.Awaits(r.sales, own.Month()))
	}
	if last < r.base {
		return 0, fmt.Errorf("the sales end in %s, before the base month %s", last, r.base)
	}
	return last, nil
}

// chooseBase takes the first month with sales as the base, if the definition gives none.
func (r *run) chooseBase(months map[calendar.Month][]entry) error {
	sold := slices.Sorted(maps.Keys(months))
	switch {
	case len(sold) == 0:
		return fmt.Errorf("no sale is in the categories %s", market.ListSome(r.Categories))
	case r.Base == 0:
		r.Base = sold[0]
	case sold[0] != r.Base:
		return fmt.Errorf("the base month %s has no sales; those after it that have are %s", r.Base, periodic.Spans(sold))
	}
	if n := len(months[r.Base]); n < r.MinSales {
		r.note("the base month %s has only %d sales, and their chance shifts every level", r.Base, n)
	}
	return nil
}

// observe cleans the next month's sales, and adds its medians to the cells.
func (r *run) observe(entries []entry) {
	t, rep := len(r.Months), &monthReport{Period: r.next(), Kept: map[string]int{}, Excluded: map[string]int{}, Adjusted: map[string]float64{}}
	r.dropErrors(r.sales, entries)
	r.Months = append(r.Months, month{Fences: r.fencesOf(entries), Kept: rep.Kept})
	var counted float64
	for _, m := range r.yearTo(t) {
		if m.Fences != nil {
			rep.Fences, counted = fences{rep.Fences.Low + m.Fences.Low, rep.Fences.High + m.Fences.High}, counted+1
		}
	}
	rep.Fences = fences{rep.Fences.Low / max(counted, 1), rep.Fences.High / max(counted, 1)}
	r.dropOutliers(entries, rep.Fences)
	for _, e := range entries {
		if e.excluded == "" {
			rep.Kept[e.category]++
		} else {
			rep.Excluded[e.excluded]++
		}
	}
	var sizes map[string]int
	rep.Medians, sizes = medians(entries)
	r.result.Count(r.id, rep.Period.Period(), len(kept(entries, "")))
	for _, c := range r.cells {
		r.result.Count(r.id+"."+c.name(), rep.Period.Period(), sizes[c.name()])
	}
	for name, median := range rep.Medians {
		if r.Cells[name] == nil { // The months before a cell's first sale take its median.
			r.Cells[name] = &history{Raw: slices.Repeat([]float64{median}, t), Adjusted: slices.Repeat([]float64{median}, len(r.Chain))}
		}
		r.Cells[name].Raw = append(r.Cells[name].Raw, median)
	}
	for _, h := range r.Cells {
		if len(h.Raw) == t {
			h.Raw = append(h.Raw, h.Raw[t-1])
		}
	}
	r.report.Months = append(r.report.Months, rep)
}

// fix determines the months that have been observed and not yet fixed, from one adjustment and one
// filter of each series.
func (r *run) fix(open []*monthReport) error {
	from := len(r.Chain)
	statuses := map[string][]method.Status{}
	for _, c := range r.cells {
		name, id := c.name(), r.id+"."+c.name()
		h := r.Cells[name]
		if h == nil {
			continue
		}
		adjusted, fallback := h.Raw, method.Status("")
		if r.SeasonalAdjustment {
			var err error
			if adjusted, r.report.Seasonal[id], err = r.X13.Adjust(r.Base, h.Raw); err != nil {
				return fmt.Errorf("adjusting %s: %w", id, err)
			}
			if outcome := r.report.Seasonal[id]; !outcome.Adjusted() {
				fallback, r.unadjusted[string(outcome.Outcome)] = method.Unadjusted, append(r.unadjusted[string(outcome.Outcome)], name)
			}
		}
		h.Adjusted = append(h.Adjusted, adjusted[from:]...)
		for i, m := range open {
			status := fallback
			if _, sold := m.Medians[name]; !sold {
				status = method.Imputed
			}
			m.Adjusted[name], statuses[name] = adjusted[from+i], append(statuses[name], status)
		}
		r.publishFiltered(id, h.Adjusted, statuses[name])
	}

	fallbacks := make([]method.Status, len(open))
	for i, m := range open {
		m.Link, fallbacks[i] = r.link(from+i, func(name string) method.Status { return statuses[name][i] })
		if r.Chain = append(r.Chain, 100); from+i > 0 {
			r.Chain[from+i] = r.Chain[from+i-1] * m.Link
		}
	}
	r.Composite = append(r.Composite, r.publishFiltered(r.id, r.Chain, fallbacks)...)
	return nil
}

// link returns Fisher's link into month t over the cells of category and tier, each weighted by its
// category's sales in a year, and the worst fallback among those that have any weight.
func (r *run) link(t int, status func(name string) method.Status) (link float64, fallback method.Status) {
	sold := func(category string, t int) (n float64) {
		for _, m := range r.yearTo(t) {
			n += float64(m.Kept[category])
		}
		return n
	}
	var p0, q0, p1, q1 []float64
	before := max(t-1, 0)
	for _, c := range r.cells {
		h := r.Cells[c.name()]
		if h == nil || c.category == "" || c.tier == "" || sold(c.category, before)+sold(c.category, t) == 0 {
			continue
		}
		p0, q0 = append(p0, h.Adjusted[before]), append(q0, sold(c.category, before))
		p1, q1 = append(p1, h.Adjusted[t]), append(q1, sold(c.category, t))
		if s := status(c.name()); s != "" && fallback != method.Imputed {
			fallback = s
		}
	}
	if link = stats.Fisher(p0, q0, p1, q1); math.IsNaN(link) { // A whole year had no sale.
		return 1, method.Imputed
	}
	return link, fallback
}

// publishFiltered filters a series, and publishes as many of its last months as there are statuses.
func (r *run) publishFiltered(id string, series []float64, statuses []method.Status) (values []method.Value) {
	logs := make([]float64, len(series))
	for t, v := range series {
		logs[t] = math.Log(v)
	}
	var filtered []float64
	filtered, r.report.Kalman[id] = stats.Kalman(logs)
	for i, status := range statuses {
		t := len(series) - len(statuses) + i
		values = append(values, method.Value{
			Series: id, Period: (r.Base + calendar.Month(t)).Period(), Level: 100 * math.Exp(filtered[t]-filtered[0]), Status: status,
		})
	}
	r.result.Values = append(r.result.Values, values...)
	return values
}

func (r *run) remark() {
	var unsold []string
	for _, c := range r.cells {
		if r.Cells[c.name()] == nil {
			unsold = append(unsold, c.name())
		}
	}
	if len(unsold) > 0 {
		r.note("these series are left out until they have a sale: %s", market.ListSome(unsold))
	}
	for _, outcome := range slices.Sorted(maps.Keys(r.unadjusted)) {
		r.note("some months are not adjusted, as %s: in %s", outcome, market.ListSome(slices.Compact(slices.Sorted(slices.Values(r.unadjusted[outcome])))))
	}
}
