package repeatsales

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/pairing"
	"lintel/internal/method/periodic"
	"lintel/internal/parallel"
)

const stateFormat = 1

// state is what a release fixes.
type state struct {
	Format    int                `json:"format"`
	Sources   []*source          `json:"sources"` // those that have begun
	Published periodic.Published `json:"published"`
}

// source is the index as one source's sales give it, before any divisor.
type source struct {
	Series map[string]*estimates `json:"tracks"` // by series; a tier that was left out stays out
	Thirds thirds                `json:"thirds"`
}

// run is one determination under way. It takes its months together, since a release restates earlier ones.
type run struct {
	*index
	periodic.Run
	sales  []market.Reconciled // by source
	state  state
	report report
}

func (x *index) Determine(in method.Input) (method.Result, error) {
	r := &run{index: x, Run: periodic.Run{In: in}, sales: make([]market.Reconciled, len(x.Sources)+1)}
	for n := range r.sales {
		r.sales[n] = x.salesOf(in, n)
	}
	return r.Run.Determine(r, stateFormat, &r.state)
}

func (r *run) Start() (calendar.Period, error) {
	var last calendar.Ordinal
	own := r.In.Period
	for n, source := range r.sales {
		covered := r.Readiness.LastCovered(source.Sales, own).Ordinal()
		if n < len(r.Sources) {
			covered = min(covered, r.Sources[n].Link)
		}
		if n == 0 || r.sourceOf(covered) == n {
			last = covered
		} else if source.Len() == 0 && last == r.Sources[n-1].Link {
			r.Note("the index ends at the link %s %s: there is no file from %s", r.frequency.Noun(), last, market.ListSome(r.Sources[n-1].Contributors))
		}
	}
	if last == 0 {
		return calendar.Period{}, r.NoSales(r.sales[0].Sales, own)
	}
	r.state = state{Format: stateFormat, Published: periodic.NewPublished(own, last.Period())}
	return last.Period(), nil
}

func (r *run) Finish() error {
	last := r.Last.Ordinal()
	for n := range r.sourceOf(last) + 1 {
		through := last
		if n < len(r.Sources) {
			through = min(last, r.Sources[n].Link)
		}
		r.In.ReportProgress(0.2)
		if err := r.advance(n, r.sales[n], last-r.revised(), through); err != nil {
			if n > 0 {
				err = fmt.Errorf("the source from %s: %w", market.ListSome(r.Sources[n-1].Contributors), err)
			}
			return err
		}
	}
	r.In.ReportProgress(0.8)
	r.Result.Notes = append(r.Result.Notes, r.Readiness.VolumeNotes(r.sales[r.sourceOf(last)].Sales, r.Last)...)
	return r.addValues()
}

// advance determines one source's months through the given one. Those before open are final.
func (r *run) advance(n int, sales market.Reconciled, open, through calendar.Ordinal) error {
	fresh := n == len(r.state.Sources)
	if fresh {
		r.state.Sources = append(r.state.Sources, &source{Series: map[string]*estimates{}, Thirds: thirds{}})
	}
	src, from := r.state.Sources[n], calendar.Ordinal(0)
	if !fresh {
		headline := src.Series[r.id]
		if from = min(max(open, headline.Calibrated+1), headline.last()+1); from > through {
			return nil
		}
	}
	watch := pairing.Tracer{Trace: r.In.Trace, Open: from}
	if !fresh {
		watch.Start = src.Series[r.id].Start
	}
	s := r.pairUp(sales.Sales, through, watch)
	r.Result.Notes = append(r.Result.Notes, s.Tally.Notes()...)
	candidates := s.ForChecks(sales, through)
	if !fresh {
		candidates.Restates = from.Period()
	}
	if n > 0 && candidates.From.Ordinal() <= r.Sources[n-1].Link {
		candidates.From = (r.Sources[n-1].Link + 1).Period()
	}
	r.Result.CheckData.Samples = append(r.Result.CheckData.Samples, candidates)
	rep := &sourceReport{Source: n, Tally: s.Tally, Series: map[string]seriesReport{}}
	r.report.Sources = append(r.report.Sources, rep)
	breakpoints := sync.OnceValue(func() map[calendar.Ordinal][2]float64 { // The headline need not wait for them.
		src.Thirds.restate(r.index, sales.Sales, s, from, through)
		all := src.Thirds.breakpoints(s.Start, through, r.perYear())
		rep.Breakpoints = maps.Clone(all)
		maps.DeleteFunc(rep.Breakpoints, func(month calendar.Ordinal, _ [2]float64) bool { return month < from })
		return all
	})
	all, homes := r.unadjusted(), sync.OnceValue(func() []pair { return byHome(s.Pairs) })
	estimated, reports, failures := make([]*estimates, len(all)), make([]seriesReport, len(all)), make([]error, len(all))
	parallel.Each(len(all), func(_, i int) {
		pairs, t := s.Pairs, src.Series[all[i].ID]
		var in *tier
		if i > 0 {
			in = tierOf(breakpoints(), i-1, s.Start, through)
		}
		if fresh {
			t, failures[i] = r.calibrate(pairs, in, s.Start, through)
		}
		if fresh && n == 0 && failures[i] == nil {
			failures[i] = r.checkSpan(t)
		}
		if t != nil && failures[i] == nil {
			t.chain(pairs, in, max(from, t.Calibrated+1), through, r.Window)
			t.dropCohorts(max(min(open, through), t.Calibrated+1), r.Window)
			estimated[i], reports[i] = t, t.report(in.count(pairs), from)
			if r.In.Quality || !r.In.Period.IsZero() {
				reports[i].Errors = t.standardErrors(homes(), in, r.base, r.frequency.Within(r.span), from, r.Window)
			}
			if r.In.Quality && i == 0 {
				reports[i].OutOfSample, reports[i].Revisions = r.predict(pairs, s.Start, through), r.revise(t, pairs, s.Start)
			}
		}
	})
	for i, series := range all {
		if _, thin := errors.AsType[tooThin](failures[i]); thin && i > 0 {
			r.Note("%s is left out: %v", series.ID, failures[i])
		} else if failures[i] != nil {
			return explain(failures[i], s.Tally)
		} else if estimated[i] != nil {
			src.Series[series.ID], rep.Series[series.ID] = estimated[i], reports[i]
		}
	}
	if n == r.sourceOf(r.Last.Ordinal()) {
		r.noteEqualWeights(estimated[0])
		r.noteQuickResales(estimated[0], s.Pairs)
	}
	return nil
}

// explain adds the likely cause to the error of a market without a pair.
func explain(err error, t pairing.Tally) error {
	if t.Pairs > 0 {
		return err
	}
	return fmt.Errorf("%w (%s)", err, t.Losses())
}

// splice joins one series' sources. At each link the new level over the old is a divisor on every
// later month. A tier ends at a link if the new source cannot carry it on.
func (r *run) splice(id string) (values []method.Value, err error) {
	for n, src := range r.state.Sources {
		t := src.Series[id]
		if t == nil {
			break
		}
		var divisor float64
		from := t.Start
		if n == 0 {
			divisor = t.meanOver(r.frequency.Within(r.span))
		} else {
			link, old := r.Sources[n-1].Link, values[len(values)-1]
			if old.Status == method.Imputed || slices.Contains(t.Imputed, link) {
				if id == r.id {
					return nil, fmt.Errorf("the link %s %s needs pairs from both sources", r.frequency.Noun(), link)
				}
				r.Note("the divisor of %s rests on a link %s, %s, that lacks pairs", id, r.frequency.Noun(), link)
			}
			from, divisor = link+1, 100*t.level(link)/old.Level
			r.report.Divisors[id] = append(r.report.Divisors[id], divisor)
		}
		for month := from; month <= t.last(); month++ {
			v := method.Value{Series: id, Period: month.Period(), Level: 100 * t.level(month) / divisor}
			if slices.Contains(t.Imputed, month) {
				v.Status = method.Imputed
			}
			values = append(values, v)
		}
	}
	return values, nil
}

// addValues joins the sources, adjusts the series for seasons, and adds the values that are new or restated.
func (r *run) addValues() (err error) {
	r.report.Divisors = map[string][]float64{}
	var all [][]method.Value
	for _, series := range r.unadjusted() {
		values, err := r.splice(series.ID)
		if err != nil {
			return err
		}
		if len(values) > 0 {
			all = append(all, values)
		}
	}
	if imputed := r.state.Sources[0].Series[r.id].Imputed; len(imputed) > 0 {
		r.Note("no pair links these %ss to the base, so each repeats the one before: %s", r.frequency.Noun(), periodic.Spans(imputed))
	}
	history := slices.Concat(all...)
	if r.SeasonalAdjustment {
		adjusted, err := r.X13.AdjustAll(all...)
		if err != nil {
			return err
		}
		history, r.report.Seasonal, r.Result.Notes = append(history, adjusted.Values...), adjusted.Reports, append(r.Result.Notes, adjusted.Notes...)
	}
	r.Result.Headline, r.Result.Report = all[0], r.report
	r.measure(&r.Result)
	r.Result.Values, err = r.state.Published.Restate(history)
	return err
}
