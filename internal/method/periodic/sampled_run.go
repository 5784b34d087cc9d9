package periodic

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/stats"
)

// SampledRun is a [Run] of a method with a [Sampler]. Its Start implements that of [Calculation].
type SampledRun struct {
	Run
	*Sample
	sampler *Sampler
}

// NewRun begins a determination.
func (s *Sampler) NewRun(in method.Input) SampledRun {
	return SampledRun{Run: Run{In: in, Schedule: s.config.Schedule, First: in.Period}, Sample: s.sample(in), sampler: s}
}

// IsGood reports whether a period has enough sales now, and is not skipped.
func (r *SampledRun) IsGood(p calendar.Period) bool {
	return len(r.Sold(p).Rows) >= r.sampler.readiness.MinSales && !r.In.Skips(p)
}

// Start returns the last period with a selected sale, up to the release's own. That counts only if it is ready.
func (r *SampledRun) Start() (last calendar.Period, err error) {
	own := r.In.Period
	for n, sold := range r.sold {
		p := (r.first + calendar.Ordinal(n)).Period()
		if len(sold.Rows)+len(sold.Excluded) > 0 && (own.IsZero() || p.Before(own) || p == own && r.IsGood(p)) {
			last = p
		}
	}
	r.Last = last
	return last, r.FromTheStart()
}

// FromTheStart makes the run begin with the first good period, and sees that the base lies among good ones.
func (r *SampledRun) FromTheStart() error {
	base, readiness, own := r.sampler.config.Base, r.sampler.readiness, r.In.Period
	r.First = calendar.Period{}
	most, excluded := 0, map[string]int{}
	for n, sold := range slices.Backward(r.sold) {
		if p := (r.first + calendar.Ordinal(n)).Period(); r.IsGood(p) && !r.Last.Before(p) {
			r.First = p
		}
		most = max(most, len(sold.Rows))
		for reason, count := range sold.Excluded {
			excluded[reason] += count
		}
	}
	awaited := ""
	if !own.IsZero() && r.Last.Before(own) {
		awaited = readiness.Awaits(r.Sales, own)
	}
	switch {
	case most == 0:
		return fmt.Errorf("no sale counts: %s", r.sampler.whyNone(r.Sales))
	case r.First.IsZero() && awaited != "":
		return method.Awaiting(awaited)
	case r.First.IsZero():
		return fmt.Errorf("no %s has the %d usable sales of min_sales: the most is %d (excluded in all: %s)",
			readiness.Frequency.Noun(), readiness.MinSales, most, method.Counts(excluded))
	}
	for _, p := range readiness.Frequency.Within(base) {
		if sold := r.Sold(p); !r.IsGood(p) && !r.Last.Before(p) && (len(sold.Rows)+len(sold.Excluded) > 0 || r.First.Before(p)) {
			return fmt.Errorf("the base period %s has %d usable sales and needs %d (excluded: %s)", p, len(sold.Rows), readiness.MinSales, method.Counts(sold.Excluded))
		}
	}
	return CheckBaseCovered(base, r.First, r.Last, own, awaited)
}

// Periods lists those that are being determined, without the skipped ones.
func (r *SampledRun) Periods() (periods []calendar.Period) {
	for p := r.First; !r.Last.Before(p); p = p.Add(1) {
		if !r.In.Skips(p) {
			periods = append(periods, p)
		}
	}
	return periods
}

// Tally accounts for one period's selected sales.
type Tally struct {
	Used     int            `json:"used"`
	Excluded map[string]int `json:"excluded,omitempty"`
}

func (t Tally) String() string {
	return fmt.Sprintf("%d are used. Excluded: %s.", t.Used, method.Counts(t.Excluded))
}

// Account tallies a period that is being determined, and tells any trace. Of a good period's usable sales, the method has
// left out some, by reason.
func (r *SampledRun) Account(p calendar.Period, leftOut map[string][]int32) Tally {
	sold := r.Sold(p)
	if !r.IsGood(p) {
		leftOut = map[string][]int32{"period_disrupted": sold.Rows}
	}
	t, reasons := Tally{Used: len(sold.Rows), Excluded: map[string]int{}}, map[int32]string{}
	maps.Copy(t.Excluded, sold.Excluded)
	for reason, rows := range leftOut {
		for _, row := range rows {
			t.Used, t.Excluded[reason], reasons[row] = t.Used-1, t.Excluded[reason]+1, reason
		}
	}
	for n := 0; n < len(sold.Rows) && r.In.Trace != nil; n++ {
		if row := sold.Rows[n]; reasons[row] != "" {
			r.In.Trace.Exclude(r.Sales, int(row), reasons[row])
		} else {
			r.In.Trace.Use(r.Sales, int(row), "in the level of "+p.String())
		}
	}
	return t
}

// Conclude adds the notes that every such method has, and the sales for the checks. Those from a released period on
// have had a bearing on the new levels, unless that period is zero.
func (r *SampledRun) Conclude(start, bearing calendar.Period, restates bool) {
	r.NoteThin(r.sampler.readiness.MinSales)
	var volumes []float64
	for p := r.Last.Add(-r.sampler.readiness.perYear()); !r.Last.Before(p); p = p.Add(1) {
		if !p.Before(start) {
			volumes = append(volumes, float64(len(r.Sold(p).Rows)))
		}
	}
	r.Result.Notes = append(r.Result.Notes, method.VolumeNotes(r.Last, volumes)...)
	r.noteLosses()
	roles := r.roles
	r.Result.CheckData.Samples = []method.Sample{{
		Reconciled: r.Reconciled, From: start, To: r.Last, Restates: bearing, Final: !restates, Role: func(row int) method.Role { return roles[row] },
	}}
	for n := 0; n < len(r.sold) && r.In.Trace != nil; n++ {
		p := (r.first + calendar.Ordinal(n)).Period()
		for _, row := range r.sold[n].Rows {
			switch {
			case !bearing.IsZero() && !p.Before(bearing) && p.Before(r.First):
				r.In.Trace.Use(r.Sales, int(row), fmt.Sprintf("with the sales of %s, which the new link rests on", p))
			case p.Before(r.First) || r.Last.Before(p) || r.In.Skips(p):
				r.In.Trace.Exclude(r.Sales, int(row), "other_period")
			}
		}
	}
}

// noteLosses warns if many sales lack a value, or lie before the series.
func (r *SampledRun) noteLosses() {
	const tolerated = 0.1
	missing, lost, all, early := map[string]int{}, 0, 0, 0
	for n, sold := range r.sold {
		p := (r.first + calendar.Ordinal(n)).Period()
		if p.Before(r.First) && r.IsFirst() {
			early += len(sold.Rows)
		} else if p.Before(r.First) || r.Last.Before(p) {
			continue
		}
		all += len(sold.Rows)
		for reason, count := range sold.Excluded {
			if strings.HasPrefix(reason, "missing_") {
				missing[reason], lost, all = missing[reason]+count, lost+count, all+count
			}
		}
	}
	if float64(lost) > tolerated*float64(all) {
		r.Note("%d of %d sales are excluded for want of a value: %s", lost, all, method.Counts(missing))
	}
	if early > 0 {
		r.Note("the series starts with %s, the first %s with enough sales; the %d before it are not used", r.First, r.Schedule.Frequency().Noun(), early)
	}
}

// CheckMedian gives the checks the median size of a column in a period, which shows a change of its unit.
func (r *SampledRun) CheckMedian(column string, p calendar.Period) {
	const enough, plenty = 20, 2000
	if column == "area_sqm" || column == "price_per_sqm" { // The checks look at these themselves.
		return
	}
	var sizes []float64
	at, rows := r.Numbers(column), r.Sold(p).Rows
	for n := 0; n < len(rows); n += 1 + len(rows)/plenty {
		if size := math.Abs(at(int(rows[n]))); size > 0 {
			sizes = append(sizes, size)
		}
	}
	if len(sizes) >= enough {
		r.Result.CheckData.Figures = append(r.Result.CheckData.Figures, method.Figure{Kind: method.Median, Series: column, Period: p, Value: stats.Select(sizes, 0.5)})
	}
}
