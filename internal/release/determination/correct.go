package determination

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/release/check"
	"lintel/internal/stats"
)

// A correction runs the determinations from its period on again, each with its own rules and inputs,
// and with the correction's amendments and decisions. It publishes the values that come out otherwise.

// Replayed is the figures of a correction's report.
type Replayed[Figures any] struct {
	Releases []Replay[Figures] `json:"replayed"`
}

// Replay is one release, computed again.
type Replay[Figures any] struct {
	From    calendar.Period `json:"from"` // the earliest period that it gave a value for
	Period  calendar.Period `json:"period"`
	Figures Figures         `json:"figures"`
}

// ErrNoChange is the fault of a correction that would publish nothing.
var ErrNoChange = errors.New("the correction changes no published value")

// correction is a correction that a replay must take into account.
type correction struct {
	from      calendar.Period
	decisions governance.Decisions
	inputs    Inputs
	after     int // of the determinations, how many came after it
}

// Since returns the determinations that have a period or any later one, back from the given hash, and
// the one before them.
func (a *Store) Since(ctx context.Context, hash string, p calendar.Period) (latestFirst []Record, before Record, err error) {
	for hash != "" {
		record, err := a.Record(ctx, hash)
		if err != nil || record.Last.Before(p) {
			return latestFirst, record, err
		}
		latestFirst, hash = append(latestFirst, record), record.Basis.Previous
	}
	return latestFirst, before, nil
}

// chain returns the determinations to replay, the latest first, and the corrections among them, after
// the job's own. The states that an earlier correction passed through are not kept, so the chain reaches
// back to its period too.
func (a *Store) chain(ctx context.Context, job Job) (chain []Record, start Record, corrections []correction, err error) {
	corrections = []correction{{from: job.Decisions[job.Basis.Correction-1].Period, decisions: job.Decisions, inputs: job.Inputs}}
	for hash, from, reached := job.Basis.Previous, corrections[0].from, false; !reached; hash = chain[len(chain)-1].Basis.Previous {
		var more []Record
		if more, start, err = a.Since(ctx, hash, from); err != nil {
			return nil, start, nil, err
		}
		reached = true
		for _, r := range more {
			if chain = append(chain, r); r.Basis.Correction == 0 {
				continue
			}
			earlier, err := a.JobAfter(ctx, r.Basis, Outcome{})
			if err != nil {
				return nil, start, nil, err
			}
			m := correction{from: earlier.Decisions[r.Basis.Correction-1].Period, decisions: earlier.Decisions, inputs: earlier.Inputs, after: len(chain)}
			if corrections = append(corrections, m); m.from.Before(from) {
				from, reached = m.from, false
			}
		}
		if len(chain) == 0 {
			return nil, start, nil, Fault{fmt.Errorf("%s has not been released", from)}
		}
	}
	return chain, start, corrections, nil
}

// amend gives a determination what the corrections that cover it add. The latest has the last word.
func (job *Job) amend(record Record, after int, corrections []correction) {
	for _, m := range slices.Backward(corrections) {
		if m.after > after || record.Last.Before(m.from) {
			continue
		}
		job.Decisions = m.decisions
		for id := range job.Inputs.Components {
			if hash, ok := m.inputs.Components[id]; ok {
				job.Inputs.Components[id] = hash
			}
		}
		for _, s := range m.inputs.Amendments {
			// A review rests on what was known when it was announced.
			if !job.Basis.Review && !job.Inputs.Includes(s) && slices.Contains(job.Index.Contributors, s.Contributor) {
				job.Inputs.Add(s)
				job.Inputs.Submissions = append(job.Inputs.Submissions, s)
			}
		}
	}
	slices.SortFunc(job.Inputs.Submissions, ByReceipt)
	if !job.Basis.Review { // A first release that stopped short must not reach further now.
		job.Basis.Period = record.Last
	}
}

func (a *Store) correct(ctx context.Context, job Job) (Outcome, error) {
	chain, start, corrections, err := a.chain(ctx, job)
	if err != nil {
		return Outcome{}, err
	}
	now, err := a.Carried(ctx, start)
	if err != nil {
		return now, err
	}
	all := method.Result{Files: map[string][]byte{}}
	var report Replayed[any]
	var checks check.Report
	right, from := map[key]method.Value{}, corrections[0].from
	early := map[key]bool{} // what a replayed release first gave for a period before the correction's
	for after, record := range slices.Backward(chain) {
		if record.Basis.Correction != 0 {
			continue
		}
		step, err := a.JobAfter(ctx, record.Basis, now)
		if err != nil {
			return now, err
		}
		step.Checked, step.Index.Checks, step.Rereadings = job.Checked, job.Index.Checks, job.Rereadings.with(record.Rereadings)
		step.amend(record, after, corrections)
		if job.Trace != nil {
			step.Trace = &method.Trace{Follows: job.Trace.Follows}
		}
		if now, err = a.replay(ctx, step); err == nil && now.Last != record.Last {
			err = Fault{fmt.Errorf("the data now end in %s", now.Last)}
		}
		if err != nil {
			return now, fmt.Errorf("computing %s again: %w", record.Last, err)
		}
		if job.Progress != nil {
			job.Progress(1 - float64(after)/float64(len(chain)))
		}
		if record.Basis.Review {
			all.Notices = append(all.Notices, slices.DeleteFunc(now.Notices, func(n method.Notice) bool { return slices.Contains(record.Notices, n) })...)
			continue
		}
		for _, v := range now.Values {
			early[keyOf(v)] = job.Basis.Revision > 0 && v.Period.Before(from) && step.Previous.Last.Before(v.Period)
			if right[keyOf(v)] = v; job.Trace != nil && v.Period == job.Traced {
				job.Trace.Uses = step.Trace.Uses
			}
		}
		for name, file := range now.Files {
			all.Files[record.Last.String()+"-"+name] = file
		}
		checks = check.Report{Readings: slices.Concat(checks.Findings, now.Checks.Readings), Findings: slices.Concat(checks.Findings, now.Checks.Findings)}
		all.Statistics = append(all.Statistics, now.Statistics...)
		report.Releases = append(report.Releases, Replay[any]{From: slices.MinFunc(now.Values, byPeriod).Period, Period: record.Last, Figures: now.Report})
	}
	if all.Values, err = a.differing(ctx, right, chain, start, job.Index.Method.Decimals()); err != nil {
		return now, err
	}
	all = keepEarlier(all, early, from)
	all.AreaNotes = now.AreaNotes
	all.Headline, all.State, all.Horizon, all.Report = now.Headline, now.State, now.Horizon, report
	out := Outcome{Result: all, Carry: now.Carry, Checks: checks, CheckHistory: now.CheckHistory}
	out.DecisionsSeen, out.Decisions = job.Previous.DecisionsSeen, job.Decisions.InForce().Where(func(r governance.Enacted) bool {
		return r.Number == job.Basis.Correction || r.Kind == governance.Clear && r.Number > job.Basis.Correction ||
			r.Order > start.DecisionsSeen && (r.Kind.OnInputs() || r.Kind == governance.Revoke)
	})
	if len(out.Values) == 0 {
		return out, Fault{ErrNoChange}
	}
	return out, nil
}

// replay is Determine, with the values of any adopted periods too, since a correction may change those.
func (a *Store) replay(ctx context.Context, step Job) (Outcome, error) {
	if len(step.Inputs.Adopted) == 0 || step.Basis.Review {
		return a.Determine(ctx, step)
	}
	caught, _, err := a.catchUp(ctx, step)
	if err != nil {
		return caught, err
	}
	step.Inputs.Adopted, step.Previous = nil, caught
	out, err := a.Determine(ctx, step)
	out.Values = merged(caught.Values, out.Values)
	return out, err
}

// keepEarlier leaves some values before a correction's period as they were published, and says what becomes of
// the periods before it.
func keepEarlier(all method.Result, early map[key]bool, from calendar.Period) method.Result {
	earliest := func(test func(method.Value) bool) (p calendar.Period, n int) {
		for _, v := range all.Values {
			if test(v) {
				if n++; n == 1 || v.Period.Before(p) {
					p = v.Period
				}
			}
		}
		return p, n
	}
	isEarly := func(v method.Value) bool { return early[keyOf(v)] }
	if p, n := earliest(isEarly); n > 0 {
		all.Notes = append(all.Notes, fmt.Sprintf("%d values before %s come out otherwise too, and stay as published: only a correction from %s would change them", n, from, p))
	}
	all.Values = slices.DeleteFunc(all.Values, isEarly)
	all.Statistics = slices.DeleteFunc(all.Statistics, func(s method.Statistic) bool { return early[key{s.Series, s.Period}] })
	if p, n := earliest(func(v method.Value) bool { return v.Period.Before(from) }); n > 0 {
		all.Notes = append(all.Notes, fmt.Sprintf("the releases from %s on also revise earlier periods, so %d of those revisions are corrected with them, back to %s", from, n, p))
	}
	return all
}

// differing returns the right values that differ from the published ones. A value that the chain
// restated and the replay did not goes back to what it was before, and the reverse.
func (a *Store) differing(ctx context.Context, right map[key]method.Value, chain []Record, start Record, decimals int) (changed []method.Value, err error) {
	published := map[key]method.Value{}
	for _, record := range slices.Backward(chain) {
		given, err := a.Inputs(ctx, record.Basis)
		if err != nil {
			return nil, err
		}
		adopted, err := a.adopted(ctx, given.Adopted)
		if err != nil {
			return nil, err
		}
		values, err := a.Levels(ctx, record)
		if err != nil {
			return nil, err
		}
		for _, v := range append(adopted.inOrder(), values...) {
			published[keyOf(v)] = v
		}
	}
	for record := start; record.State != "" && !sameKeys(right, published); {
		values, err := a.Levels(ctx, record)
		if err == nil {
			record, err = a.Record(ctx, record.Basis.Previous)
		}
		if err != nil {
			return nil, err
		}
		for _, v := range values {
			k := keyOf(v)
			_, isRight := right[k]
			if _, isPublished := published[k]; isPublished && !isRight {
				right[k] = v
			} else if isRight && !isPublished {
				published[k] = v
			}
		}
	}
	for k, v := range right {
		if was, isPublished := published[k]; !isPublished || stats.Round(v.Level, decimals) != stats.Round(was.Level, decimals) {
			v.Status = method.Corrected
			changed = append(changed, v)
		}
	}
	return changed, nil
}

func sameKeys(a, b map[key]method.Value) bool {
	for k := range a {
		if _, ok := b[k]; !ok {
			return false
		}
	}
	return len(a) == len(b)
}
