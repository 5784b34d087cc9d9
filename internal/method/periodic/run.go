// Package periodic is the driver of all the methods, and has what they share.
//
// [Run] takes a determination through its periods, and keeps its state and notes. [Readiness] says when a period has
// its sales, and [Published] which values a release restates. A [Sampler] sorts sales into calendar periods, and [Chained] makes
// a whole method of one that supplies only its links.
package periodic

import (
	"encoding/json"
	"fmt"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Calculation is one determination of a method. [Run.Determine] calls its steps in order.
type Calculation interface {
	// Start sets up the state of an index that has none, and returns the last period that the data cover. It is
	// not called for a later release, whose last period is its own.
	Start() (last calendar.Period, err error)
	// Finish completes the result and the state.
	Finish() error
}

// Stepper is a Calculation that takes one period at a time. Any other does all its work in Finish.
type Stepper interface {
	// Prepare is called once there is a state, and returns the first period to determine.
	Prepare() (first calendar.Period, err error)
	// Step determines one period.
	Step(calendar.Period) error
}

// Skipper is a Stepper that has to be told of a skipped period. For any other the period is passed over, so
// that the next link reaches back over it.
type Skipper interface {
	Skip(calendar.Period) error
}

// Run is a determination under way. A [Calculation] embeds it.
type Run struct {
	In       method.Input
	Schedule calendar.Schedule
	Result   method.Result
	// First and Last are the periods that are being determined.
	First, Last calendar.Period

	thin []calendar.Period
}

// IsFirst reports whether this is a back-test or a first release, which starts from no state.
func (r *Run) IsFirst() bool { return r.In.State == nil }

// Determine runs a calculation. State points to its state, which is read from the previous result if there is
// one and stored in the new result. Its key "format" must have the given value.
func (r *Run) Determine(c Calculation, format int, state any) (_ method.Result, err error) {
	if r.IsFirst() {
		r.Last, err = c.Start()
	} else {
		r.Last, err = r.In.Period, method.DecodeState(r.In.State, format, state)
	}
	if stepper, ok := c.(Stepper); ok && err == nil {
		err = r.steps(stepper)
	}
	if err == nil {
		err = c.Finish()
	}
	if err == nil {
		r.Result.State, err = json.Marshal(state)
	}
	if err != nil {
		return method.Result{}, err
	}
	return r.Result, nil
}

func (r *Run) steps(s Stepper) (err error) {
	r.First, err = s.Prepare()
	skipper, _ := s.(Skipper)
	for p := r.First; err == nil && !r.Last.Before(p); p = calendar.Next(r.Schedule, p) {
		if !r.In.Skips(p) {
			err = s.Step(p)
		} else if skipper != nil {
			err = skipper.Skip(p)
		}
		r.In.ReportProgress(float64(p.Last()-r.First.Last()+1) / float64(r.Last.Last()-r.First.Last()+1))
	}
	return err
}

// Add adds a value to the result. Its status is empty unless it is a fallback.
func (r *Run) Add(series string, p calendar.Period, level float64, status method.Status) {
	r.Result.Values = append(r.Result.Values, method.Value{Series: series, Period: p, Level: level, Status: status})
}

// Note adds a warning to the result.
func (r *Run) Note(format string, args ...any) {
	r.Result.Notes = append(r.Result.Notes, fmt.Sprintf(format, args...))
}

// MarkThin records that a period has too few sales, so that its levels repeat the ones before. It returns the
// status of those levels.
func (r *Run) MarkThin(p calendar.Period) method.Status {
	r.thin = append(r.thin, p)
	return method.Disrupted
}

// NoteThin adds a note on the thin periods, and a public notice if the release's own period is one of them.
func (r *Run) NoteThin(minSales int) {
	var names []string
	for _, p := range r.thin {
		names = append(names, p.String())
	}
	if len(names) > 0 {
		r.Note("disrupted, with fewer than %d usable sales: %s", minSales, market.ListSome(names))
	}
	if slices.Contains(r.thin, r.In.Period) {
		period := "T" + r.Schedule.Frequency().Describe(r.In.Period)[1:]
		r.Result.Notices = append(r.Result.Notices, method.Notice{
			Kind: "disruption", Title: period + " is disrupted",
			Text: fmt.Sprintf("%s has fewer than %d usable sales, so its levels repeat the last ones published.", period, minSales),
		})
	}
}
