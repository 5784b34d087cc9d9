package determination

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/release/check"
	"lintel/internal/stats"
)

// After a recovery an index has releases without a determination. The next one starts from the
// state before them, so it first computes their periods again. It publishes none of those a second time, and one
// that comes out otherwise is a finding: the new period would rest on other data than the public has.

// adoptedValues are the values that those releases published last.
type adoptedValues map[key]method.Value

func (a *Store) adopted(ctx context.Context, manifests []string) (adoptedValues, error) {
	adopted := adoptedValues{}
	for _, hash := range manifests {
		var m feed.Manifest
		if err := a.Load(ctx, hash, &m); err != nil {
			return nil, err
		}
		values, err := a.Levels(ctx, Record{Values: m.Files[feed.ValuesFile]})
		if err != nil {
			return nil, err
		}
		for _, v := range values {
			adopted[keyOf(v)] = v
		}
	}
	return adopted, nil
}

func (adopted adoptedValues) inOrder() []method.Value {
	return slices.SortedFunc(maps.Values(adopted), func(a, b method.Value) int { return cmp.Or(byPeriod(a, b), cmp.Compare(a.Series, b.Series)) })
}

// catchUp determines the adopted releases' periods, one after another, from the job's inputs. The outcome has
// the values and the findings of them all.
func (a *Store) catchUp(ctx context.Context, job Job) (caught Outcome, adopted adoptedValues, err error) {
	if adopted, err = a.adopted(ctx, job.Inputs.Adopted); err != nil {
		return caught, nil, err
	}
	periods := []calendar.Period{}
	for _, v := range adopted.inOrder() {
		if job.Previous.Last.Before(v.Period) {
			periods = append(periods, v.Period)
		}
	}
	if periods = slices.Compact(periods); job.Previous.Last.IsZero() { // The first release is lost too.
		first, err := a.adopted(ctx, job.Inputs.Adopted[:1])
		if err != nil {
			return caught, nil, err
		}
		launch := first.inOrder()[len(first)-1].Period
		if _, reviews := job.Index.Method.(method.Reviewer); reviews { // Only a back-test makes the reviews since.
			launch = periods[len(periods)-1]
		}
		periods = slices.DeleteFunc(periods, func(p calendar.Period) bool { return p.Before(launch) })
	}
	caught = job.Previous
	caught.Values, caught.Statistics, caught.Checks = nil, nil, check.Report{}
	step := job
	step.Inputs.Adopted, step.Trace = nil, nil
	for _, p := range periods {
		step.Basis.Period, step.Previous = p, caught
		out, err := a.Determine(ctx, step)
		if err == nil && out.Last != p {
			err = Fault{fmt.Errorf("the data end in %s", out.Last)}
		}
		if err != nil {
			return caught, nil, fmt.Errorf("%s cannot be computed again: %w", p, err)
		}
		out.Values, out.Checks.Findings = merged(caught.Values, out.Values), slices.Concat(caught.Checks.Findings, out.Checks.Findings)
		out.CheckHistory.Cutoff, out.DecisionsSeen = job.Previous.CheckHistory.Cutoff, job.Previous.DecisionsSeen // No release has told of the files or decisions since.
		caught = out
	}
	return caught, adopted, nil
}

// afterRecovery is the first determination after some releases were adopted.
func (a *Store) afterRecovery(ctx context.Context, job Job) (Outcome, error) {
	caught, adopted, err := a.catchUp(ctx, job)
	if err != nil {
		return Outcome{}, err
	}
	own := job
	own.Inputs.Adopted, own.Previous = nil, caught
	out, err := a.Determine(ctx, own)
	if err != nil {
		return out, err
	}
	same := func(a, b float64) bool {
		return stats.Round(a, job.Index.Method.Decimals()) == stats.Round(b, job.Index.Method.Decimals())
	}
	again := map[key]float64{} // A lost correction shows in the last levels before the adopted periods.
	for id, s := range job.Previous.Series {
		again[key{id, s.Last.Period}] = s.Last.Value
	}
	for _, v := range caught.Values {
		again[keyOf(v)] = v.Level
	}
	revises := caught.Revises && !job.Previous.Last.IsZero()
	var findings []check.Reading
	for _, was := range adopted.inOrder() {
		const named = 3
		if is, computed := again[keyOf(was)]; computed && !same(was.Level, is) && (!revises || was.Status == method.Corrected) && len(findings) < named {
			findings = append(findings, check.RecoveryFinding(job.Basis.Period, was, is))
		}
	}
	if revises { // Its levels may differ, so it is the data that are checked.
		findings = append(findings, caught.Checks.Findings...)
		restated := slices.DeleteFunc(caught.Values, func(v method.Value) bool {
			was, public := adopted[keyOf(v)]
			return public && same(was.Level, v.Level) || !public && job.Previous.Last.Before(v.Period)
		})
		for i, v := range restated {
			if v.Status == method.Live {
				restated[i].Status = method.Revised
			}
		}
		out.Values = merged(restated, out.Values)
	}
	if job.Checked {
		out.Checks.Readings, out.Checks.Findings = append(out.Checks.Readings, findings...), append(findings, out.Checks.Findings...)
	}
	return out, nil
}
