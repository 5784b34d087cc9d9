package tieredmedian

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/seasonal"
	"lintel/internal/stats"
	"lintel/internal/stats/chain"
)

// run is one determination under way.
type run struct {
	*index
	periodic.Run
	state
	all    market.Reconciled
	sales  *market.Sales
	months map[calendar.Month][]entry
	// together is the last of the months that are fixed together, and open the first in the report that is not fixed yet.
	together calendar.Month
	open     int
	report   report
	// unadjusted has the cells that could not be adjusted, by outcome.
	unadjusted map[string][]string
}

// Determine takes the months through the launch together, and each later one alone, from what was
// known by then. So a back-test gives the levels that a live index would have.
func (x *index) Determine(in method.Input) (method.Result, error) {
	all := in.Sales(x.query)
	r := &run{index: x, Run: periodic.Run{In: in, Schedule: x.schedule}, all: all, sales: all.Sales, unadjusted: map[string][]string{}}
	return r.Run.Determine(r, stateFormat, &r.state)
}

func (r *run) Start() (last calendar.Period, err error) {
	own := r.In.Period
	r.state = state{Format: stateFormat, Base: r.base, Cells: map[string]*history{}}
	if r.readiness.LastCovered(r.sales, calendar.Period{}).IsZero() {
		return last, fmt.Errorf("no sale counts: %s", r.unselected(r.sales))
	}
	// A history that lacks a county could never be corrected, so a live index waits for it.
	if absent := r.readiness.Absent(r.sales, r.query.Select["county"]); len(absent) > 0 && !own.IsZero() {
		return last, method.Awaiting("the sales of the county " + strings.Join(absent, ", "))
	}
	last = r.readiness.LastCovered(r.sales, own)
	if last.IsZero() || last.Month() < r.base && own.Month() == r.base {
		return last, method.Awaiting(r.readiness.Awaits(r.sales, own))
	}
	if last.Month() < r.base {
		return last, fmt.Errorf("the sales end in %s, before the base month %s", last, r.base)
	}
	r.together = min(cmp.Or(r.launch, last.Month()), last.Month())
	return last, nil
}

func (r *run) Prepare() (first calendar.Period, err error) {
	r.report = report{Sales: r.sales.Len(), Seasonal: map[string]seasonal.Report{}, Kalman: map[string]stats.LocalLevel{}}
	if r.IsFirst() && r.Base == 0 && r.revision >= 2 {
		r.Base = r.firstFullMonth()
	}
	r.months, r.report.Dropped = r.categorise(r.sales, r.next(), r.Last.Month(), r.In.Trace)
	if r.IsFirst() {
		err = r.chooseBase(r.months)
	}
	return r.next().Period(), err
}

// Skip takes a month as one without sales. Its medians then repeat, and the next link reaches back over it.
func (r *run) Skip(p calendar.Period) error {
	for i := range r.months[p.Month()] {
		r.months[p.Month()][i].excluded = "month_skipped"
	}
	return r.Step(p)
}

func (r *run) Step(p calendar.Period) error {
	month := p.Month()
	if r.In.Resample != nil {
		r.months[month] = method.Resampled(r.In.Resample, r.months[month])
	}
	r.observe(r.months[month])
	r.trace(r.In.Trace, month, r.months[month])
	if month < r.together {
		return nil
	}
	if err := r.fix(r.report.Months[r.open:]); err != nil {
		return fmt.Errorf("%s: %w", month, err)
	}
	r.open = len(r.report.Months)
	return nil
}

func (r *run) Finish() error {
	r.addNotes()
	r.Result.Notes = append(r.Result.Notes, r.readiness.VolumeNotes(r.sales, r.Last)...)
	if !r.In.Period.IsZero() {
		r.Result.Files = map[string][]byte{salesFile: download(r.sales, r.months, r.First.Month(), r.Last.Month())}
	}
	r.addCheckData(r.all, r.Last.Month())
	method.Bootstrap(r.index, r.In, &r.Result)
	r.Result.Report, r.Result.Headline = r.report, r.Composite
	return nil
}

// firstFullMonth returns the month in which the data begin in earnest, so that stray deeds make no base. It is zero if there
// are no sales. A full month has min_sales, or else half the sales of the month that the median sale is in. It is passed over if
// either of the next two is not full, unless that leaves out over a tenth of all sales.
func (r *run) firstFullMonth() (base calendar.Month) {
	months, _ := r.categorise(r.sales, 0, r.Last.Month(), nil)
	var sizes []float64 // of each sale's month
	for _, sold := range months {
		sizes = append(sizes, slices.Repeat([]float64{float64(len(sold))}, len(sold))...)
	}
	enough, earlier, unused := min(float64(r.MinSales), stats.Select(sizes, 0.5)/2), 0, 0
	full := func(month calendar.Month) bool { return float64(len(months[month])) >= enough }
	for _, month := range slices.Sorted(maps.Keys(months)) {
		lasts := full(month) && full(month+1) && full(month+2) && earlier <= len(sizes)/10
		if lasts || base == 0 && full(month) {
			base, unused = month, earlier
		}
		if earlier += len(months[month]); lasts {
			break
		}
	}
	if unused > 0 {
		r.Note("the base is %s, the first month with enough sales; the %d before it are not used", base, unused)
	}
	return base
}

// chooseBase sees that the base has sales. If there is none yet, it takes the first month that has.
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
		r.Note("the base month %s has only %d sales, and their chance shifts every level", r.Base, n)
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
	r.Result.Count(r.id, rep.Period.Period(), len(kept(entries, "")))
	for _, c := range r.cells {
		r.Result.Count(r.id+"."+c.name(), rep.Period.Period(), sizes[c.name()])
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
		m.Link, m.Imputed, fallbacks[i] = r.link(from+i, func(name string) method.Status { return statuses[name][i] })
		if r.revision >= 2 {
			r.Result.Statistics = append(r.Result.Statistics, method.Statistic{Series: r.id, Period: m.Period.Period(), Name: method.ImputedShare, Value: m.Imputed})
		}
		if r.Chain = append(r.Chain, 100); from+i > 0 {
			r.Chain[from+i] = r.Chain[from+i-1] * m.Link
		}
	}
	r.Composite = append(r.Composite, r.publishFiltered(r.id, r.Chain, fallbacks)...)
	return nil
}

// mostImputed is the share of its weight that may be imputed before the headline counts as imputed too. A small category has
// an empty tier in most months.
const mostImputed = 0.1

// link returns Fisher's link into month t over the cells of category and tier, each weighted by its
// category's sales in a year. It also returns the share of that weight which is imputed, and the headline's fallback.
func (r *run) link(t int, status func(name string) method.Status) (link, imputed float64, fallback method.Status) {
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
		s := status(c.name())
		if s == method.Imputed {
			imputed += q1[len(q1)-1]
		}
		if s != "" && fallback != method.Imputed && (s != method.Imputed || r.revision < 2) {
			fallback = s
		}
	}
	if link = chain.Fisher(p0, q0, p1, q1); math.IsNaN(link) { // A whole year had no sale.
		return 1, 1, method.Imputed
	}
	if imputed /= floats.Sum(q1); imputed > mostImputed {
		fallback = method.Imputed
	}
	return link, imputed, fallback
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
	r.Result.Values = append(r.Result.Values, values...)
	return values
}

func (r *run) addNotes() {
	var unsold []string
	for _, c := range r.cells {
		if r.Cells[c.name()] == nil {
			unsold = append(unsold, c.name())
		}
	}
	if len(unsold) > 0 {
		r.Note("these series are left out until they have a sale: %s", market.ListSome(unsold))
	}
	for _, outcome := range slices.Sorted(maps.Keys(r.unadjusted)) {
		r.Note("some months are not adjusted, as %s: in %s", outcome, market.ListSome(slices.Compact(slices.Sorted(slices.Values(r.unadjusted[outcome])))))
	}
}
