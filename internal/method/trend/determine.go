package trend

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/pairing"
	"lintel/internal/method/periodic"
)

const stateFormat = 1

// state is what the releases have fixed.
type state struct {
	Format int              `json:"format"`
	Start  calendar.Ordinal `json:"start"`
	// Headline has the unrounded levels as they were last given.
	Headline []method.Value `json:"headline"`
	// Published has every series, and the values that a release may still restate.
	Published periodic.Published `json:"published"`
}

// run is one determination under way. It fits the whole model anew.
type run struct {
	*index
	periodic.Run
	sales  market.Reconciled
	state  state
	report report

	last, open calendar.Ordinal // open is the first period that may be restated
	series     []string         // by district
	pairs      []pair
	runs       [][]pair // by district
}

func (x *index) Determine(in method.Input) (method.Result, error) {
	r := &run{index: x, Run: periodic.Run{In: in}, sales: in.Sales(x.Query()), state: state{Format: stateFormat}}
	return r.Run.Determine(r, stateFormat, &r.state)
}

func (r *run) Start() (calendar.Period, error) {
	last := r.Readiness.LastCovered(r.sales.Sales, r.In.Period)
	if last.IsZero() {
		return last, r.NoSales(r.sales.Sales, r.In.Period)
	}
	return last, nil
}

func (r *run) Finish() (err error) {
	if r.last = r.Last.Ordinal(); !r.IsFirst() {
		r.open = max(r.last-calendar.Ordinal(r.RevisionMonths/r.monthsEach()), r.frequency.Ordinal(r.base.Month())+1)
	}
	if err := r.pairUp(); err != nil {
		return err
	}
	periods, base := int(r.last-r.state.Start)+1, r.frequency.Within(r.base)
	from, to := int(base[0].Ordinal()-r.state.Start), int(base[len(base)-1].Ordinal()-r.state.Start)
	r.In.ReportProgress(0.3)
	whole, err := fitMarket(r.pairs, periods, r.monthsEach())
	if err != nil {
		return err
	}
	variances, err := whole.variances(from, to)
	if err != nil {
		return err
	}
	history := r.add(r.id, whole.levels, variances, r.pairs)
	r.report.Market, r.state.Headline = whole, append(r.state.Headline[:periods-len(history)], history...)
	r.In.ReportProgress(0.5)
	if len(r.runs[0]) < len(r.pairs) {
		stride := knotMonths / r.monthsEach()
		if r.report.Districts, err = fitDistricts(whole, r.pairs, r.runs, newLayout(periods, stride, int(r.state.Start)%stride, nil, 0), from, to); err != nil {
			return err
		}
	}
	history = append(history, r.addDistricts(whole.levels, variances)...)
	r.addNotes()
	if r.In.Quality {
		r.measure(whole)
	}
	r.Result.Headline, r.Result.Report = r.state.Headline, r.report
	return r.publish(history)
}

// pairUp finds the pairs and, for a first release, the span of the series.
func (r *run) pairUp() (err error) {
	var districtOf func(int) int32
	r.series, districtOf = r.districts(r.sales.Sales)
	s := pairing.Pairs(r.Pairer, r.sales.Sales, r.last, pairing.Tracer{Trace: r.In.Trace, Start: r.state.Start}, func(p *pairing.Pair, kept *pair) {
		*kept = pair{
			growth: math.Log(p.Prices[1] / p.Prices[0]), home: p.Home, district: districtOf(p.Row),
			from: int16(p.From), to: int16(p.To), held: int16(p.Days[1].Month() - p.Days[0].Month()),
		}
	})
	if len(s.Pairs) < r.MinPairs {
		return fmt.Errorf("an index needs %d pairs of sales of one home, and there are %d (left out: %s): for homes that sold once, use the method hedonic or stratified",
			r.MinPairs, len(s.Pairs), s.Tally.Losses())
	}
	if r.IsFirst() {
		if err := r.span(s.Pairs); err != nil {
			return err
		}
	}
	start := int16(r.state.Start)
	s.Pairs = slices.DeleteFunc(s.Pairs, func(p pair) bool { return p.from < start })
	for i := range s.Pairs {
		s.Pairs[i].from, s.Pairs[i].to = s.Pairs[i].from-start, s.Pairs[i].to-start
	}
	r.pairs, r.runs = byDistrict(s.Pairs, len(r.series))
	r.report.Tally, r.report.Early = s.Tally, s.Tally.Pairs-len(r.pairs)
	sample := s.ForChecks(r.sales, r.last)
	sample.From, sample.Restates = r.state.Start.Period(), r.open.Period()
	r.Result.CheckData.Samples = []method.Sample{sample}
	return r.checkDistricts()
}

// span sets the first and last periods of a new series.
func (r *run) span(pairs []pair) error {
	r.state.Start = calendar.Ordinal(startOf(pairs, int(r.frequency.PerYear())))
	own, awaited := r.In.Period, ""
	if own.IsZero() {
		r.last = calendar.Ordinal(slices.MaxFunc(pairs, func(a, b pair) int { return cmp.Compare(a.to, b.to) }).to)
	} else if r.Last != own {
		awaited = r.Readiness.Awaits(r.sales.Sales, own)
	}
	r.state.Published = periodic.NewPublished(own, r.last.Period())
	return periodic.CheckBaseCovered(r.base, r.state.Start.Period(), r.last.Period(), own, awaited)
}

// checkDistricts refuses a column that is no category.
func (r *run) checkDistricts() error {
	const alwaysAllowed = 50
	districts := 0
	for _, pairs := range r.runs[1:] {
		districts += min(len(pairs), 1)
	}
	switch {
	case r.By != "" && districts == 0 && r.IsFirst():
		return fmt.Errorf("no pair has a value in the column %s", r.By)
	case districts > maxDistricts, r.IsFirst() && districts > max(alwaysAllowed, len(r.pairs)/2):
		return fmt.Errorf("%s has %d different values in %d pairs: by needs a column with far fewer, and %d at most", r.By, districts, len(r.pairs), maxDistricts)
	}
	return nil
}

// add returns the values of a series that are not final, and adds their statistics to the result.
func (r *run) add(id string, logs, variances []float64, pairs []pair) []method.Value {
	values, sold := make([]method.Value, len(logs)), make([]int, len(logs))
	for t, v := range logs {
		values[t] = method.Value{Series: id, Period: (r.state.Start + calendar.Ordinal(t)).Period(), Level: math.Exp(v)}
	}
	for _, p := range pairs {
		sold[p.to]++
	}
	periodic.Rebase(values, r.base)
	first := 0
	if _, published := r.state.Published.Values[id]; published {
		first = int(r.open - r.state.Start)
	}
	for t := first; t < len(values); t++ {
		r.Result.Count(id, values[t].Period, sold[t])
		r.Result.Statistics = append(r.Result.Statistics, method.Statistic{
			Series: id, Period: values[t].Period, Name: method.StandardError, Value: math.Round(1e6*math.Sqrt(variances[t])) / 1e6,
		})
	}
	return values[first:]
}

// addDistricts is add for each district that has a pair, or that is published. One that has lost its pairs follows the market.
func (r *run) addDistricts(levels, variances []float64) (values []method.Value) {
	added := map[string]bool{r.id: true}
	for d := 1; d < len(r.runs); d++ {
		if f := r.report.Districts; len(r.runs[d]) > 0 {
			own, ownVariances := floats.AddTo(make([]float64, len(levels)), levels, f.departures[d]), f.variances[d]
			floats.Add(ownVariances, variances)
			values, added[r.series[d]] = append(values, r.add(r.series[d], own, ownVariances, r.runs[d])...), true
		}
	}
	for _, id := range slices.Sorted(maps.Keys(r.state.Published.Values)) {
		if !added[id] {
			r.Note("%s no longer has a pair, and has the market's levels", id)
			values = append(values, r.add(id, levels, variances, nil)...)
		}
	}
	return values
}

// publish adds the values that are new or restated to the result, and forgets those that are now final.
func (r *run) publish(history []method.Value) (err error) {
	known := maps.Clone(r.state.Published.Values)
	if r.Result.Values, err = r.state.Published.Restate(history); err != nil {
		return err
	}
	for i, v := range r.Result.Values {
		if known[v.Series] == nil && v.Period != r.In.Period { // The district is new.
			r.Result.Values[i].Status = method.Backtest
		}
	}
	final := r.last - calendar.Ordinal(r.RevisionMonths/r.monthsEach())
	for _, values := range r.state.Published.Values {
		maps.DeleteFunc(values, func(p calendar.Period, _ string) bool { return p.Ordinal() < final })
	}
	return nil
}

func (r *run) addNotes() {
	r.Result.Notes = slices.Concat(r.Result.Notes, r.report.Notes(), r.Readiness.VolumeNotes(r.sales.Sales, r.last.Period()))
	if r.report.Early > 0 {
		r.Note("%d pairs start before the series does, in %s, and are not used", r.report.Early, r.state.Start)
	}
	if !r.report.Market.Converged {
		r.Note("the search for the market's variances did not converge, so the levels may be smoothed too much or too little")
	}
	if f := r.report.Districts; f != nil && !f.Converged {
		r.Note("the search for the districts' variances did not converge, so their levels may follow the market too much or too little")
	}
	if unplaced := len(r.runs[0]); r.By != "" && unplaced > 0 {
		r.Note("%d pairs have no %s, and count only for the whole market", unplaced, r.By)
	}
}
