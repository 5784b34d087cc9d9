package determination

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/store/archive"
	"lintel/internal/store/ledger"
)

// Job is all that one determination depends on.
type Job struct {
	Basis     ledger.Basis
	Index     *definition.Index // under the rules for its period
	Inputs    Inputs
	Decisions governance.Decisions
	Previous  Outcome // zero for the first
	// Rereadings are those that the determination made, if it is being made again.
	Rereadings Rereadings
	// Checked asks for the checks before release too. They change no value.
	Checked bool

	Progress func(done float64)
	// Trace follows sales through the determination. Of a correction's, it keeps the uses in the last
	// one that gives a value for Traced.
	Trace  *method.Trace
	Traced calendar.Period
}

// Fault is a determination's own failure, which the same job would meet again. Any other error is storage's.
type Fault struct{ error }

// FaultOf returns the fault with a text.
func FaultOf(text string) Fault { return Fault{errors.New(text)} }

func (f Fault) Unwrap() error { return f.error }

// Awaits says what a live index still needs for the job's period, or returns "".
func (a *Store) Awaits(ctx context.Context, job Job) (string, error) {
	if len(job.Inputs.Adopted) > 0 {
		job.Checked = false
		caught, _, err := a.catchUp(ctx, job)
		if _, own := errors.AsType[Fault](err); own {
			return "the files that the ledger has lost, since " + err.Error(), nil
		} else if err != nil {
			return "", err
		}
		job.Previous = caught
	}
	var from calendar.Date
	if m, ok := job.Index.Method.(method.Recent); ok {
		from = m.AwaitsFrom(job.Basis.Period)
		if start := job.Index.Schedule.Previous(job.Basis.Period).Last() + 1; len(job.Inputs.From(start).Submissions) == 0 {
			from = start // So an index that waits for its next file reads none.
		}
	}
	in, _, err := a.input(ctx, job, from)
	if _, own := errors.AsType[Fault](err); own {
		return "", nil // The determination meets it too, and reports it.
	}
	if err != nil {
		return "", err
	}
	return job.Index.Method.Awaits(in)
}

// Determine runs a job.
func (a *Store) Determine(ctx context.Context, job Job) (Outcome, error) {
	if job.Basis.Correction != 0 {
		return a.correct(ctx, job)
	}
	if len(job.Inputs.Adopted) > 0 && !job.Basis.Review {
		return a.afterRecovery(ctx, job)
	}
	inForce := job.Decisions.InForce()
	if !job.Basis.Review && inForce.HoldsLevels(job.Basis.Period) {
		return finish(job, inForce, repeatLevels(job.Previous, job.Basis.Period, method.NoLevels(job.Index.Method))), nil
	}
	in, reread, err := a.input(ctx, job, 0)
	if err != nil {
		return Outcome{}, err
	}
	out, err := compute(job, inForce, in)
	if err != nil {
		return out, Fault{err}
	}
	out.Rereadings = job.Previous.Rereadings.with(reread)
	return out, nil
}

func compute(job Job, inForce governance.InForce, in method.Input) (out Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil { // A bug in one method must not stop the other indices.
			err = fmt.Errorf("the method %s failed: %v", job.Index.Definition.Method, cause)
		}
	}()
	out.Carry, out.CheckHistory = job.Previous.Carry, job.Previous.CheckHistory
	if reviewer, ok := job.Index.Method.(method.Reviewer); ok && job.Basis.Review {
		out.Result, err = reviewer.Review(in)
		return out, err
	}
	var anew method.Result
	if NeedsLink(out.Carry, inForce, job.Basis.Period) {
		if anew, out.Carry, err = link(job, in); err != nil {
			return out, fmt.Errorf("the history under the new rules: %w", err)
		}
		in.State = anew.State
	}
	if out.Result, err = method.Determine(job.Index.Method, in); err != nil {
		return out, err
	}
	out.Versions = len(inForce.VersionsBy(job.Basis.Period))
	out.Values, out.Notices = merged(anew.Values, out.Values), append(anew.Notices, out.Notices...)
	if out = toPublished(job.Previous, inForce, out); job.Checked {
		out = withChecks(job, inForce, in.Deliveries, out)
	}
	_, out.Revises = job.Index.Method.(method.Composite)
	out.Revises = out.Revises || slices.ContainsFunc(out.CheckData.Samples, func(s method.Sample) bool { return !s.Restates.IsZero() && !s.Final })
	out.CheckData = method.CheckData{} // It would keep the sales in memory.
	return finish(job, inForce, out), nil
}

// merged returns the values of both lists, those of the second in place of the first's.
func merged(first, second []method.Value) []method.Value {
	if len(first) == 0 {
		return second
	}
	replaced := map[key]bool{}
	for _, v := range second {
		replaced[keyOf(v)] = true
	}
	return append(slices.DeleteFunc(slices.Clone(first), func(v method.Value) bool { return replaced[keyOf(v)] }), second...)
}

type key struct {
	series string
	period calendar.Period
}

func keyOf(v method.Value) key { return key{v.Series, v.Period} }

// input reads the job's data from a day on, as the decisions in force leave them.
func (a *Store) input(ctx context.Context, job Job, from calendar.Date) (method.Input, Rereadings, error) {
	inForce := job.Decisions.InForce()
	in := method.Input{
		State: job.Previous.State, Period: job.Basis.Period, Cutoff: job.Basis.Slot.Cutoff, Progress: job.Progress, Trace: job.Trace,
		Skipped:    func(p calendar.Period) bool { return inForce.Skips(p) || inForce.HoldsLevels(p) },
		Components: map[string][]method.Value{},
	}
	submissions := slices.DeleteFunc(slices.Clone(job.Inputs.Submissions), func(s ledger.Submission) bool { return inForce.Withdraws(s.Upload) })
	query := QueryOf(job.Index, market.Determining)
	if query.From = from; from != 0 && query.Purpose == market.Determining && query.Drop == 0 {
		query.Purpose = market.Counting
	}
	// A trace may be asked about any sale. Which columns a file has decides how its rows are matched, and that may
	// change when some of its dates are left out.
	if job.Trace != nil || leavesDatesOut(job.Index, inForce) || slices.ContainsFunc(submissions, func(s ledger.Submission) bool { return hasFutureDates(job.Index, s) }) {
		query.Purpose = market.Everything
	}
	submissions, reread, err := a.WithColumns(ctx, job.Index, job.Previous.Rereadings.with(job.Rereadings), archive.NeededFrom(from, submissions)...)
	if err != nil {
		return in, nil, err
	}
	submissions, deliveries, err := a.Sales(ctx, query, submissions)
	if err != nil {
		return in, nil, err
	}
	for i, s := range submissions {
		deliveries[i].Released = !job.isNew(s.Received)
		if hasFutureDates(job.Index, s) {
			deliveries[i].Records = deliveries[i].FilterByDate(definition.Arrival(s.Received, job.Index).Admits)
		}
	}
	in.Deliveries = withDecisions(job.Index, inForce, deliveries)
	for id, hash := range job.Inputs.Components {
		record, err := a.Record(ctx, hash)
		if err == nil {
			in.Components[id], err = a.Headline(ctx, record)
		}
		if err != nil {
			return in, nil, fmt.Errorf("the component %s: %w", id, err)
		}
	}
	return in, reread, nil
}

// QueryOf returns the query by which an index's files are read for a purpose.
func QueryOf(x *definition.Index, purpose market.Purpose) market.Query {
	m, ok := x.Method.(method.OfSales)
	if !ok || x.Revision == 0 { // Observations are read whole. Revision 0 matched rows in a way of its own.
		return market.Query{}
	}
	q := m.Query()
	q.Purpose, q.Further = purpose, x.Named.Further()
	return q
}

// hasFutureDates reports whether an index leaves out rows of a submission that are dated after its receipt, which format 1 accepted.
func hasFutureDates(x *definition.Index, s ledger.Submission) bool {
	return x.Revision > 0 && s.Read == 0 && !definition.Arrival(s.Received, x).Admits("", s.Last)
}
