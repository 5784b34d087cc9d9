package pipeline

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"lintel/internal/blob"
	"lintel/internal/build"
	"lintel/internal/calendar"
	"lintel/internal/ledger"
	"lintel/internal/method"
)

// plan is an index's next determination, as things stand. Making one writes nothing.
type plan struct {
	basis  ledger.Basis // complete if the plan is ready; otherwise the period and the last slot tried
	inputs []byte       // as they are archived
	result *method.Result
	// At most one of these says why the plan is not ready.
	awaits string
	fault  error
	// late is set if the period has missed its scheduled cut-off.
	late bool
	// A composite that awaits components is under way, unless some of them are known to be behind.
	underWay bool
	behind   []string
}

func (pl plan) ready() bool { return pl.awaits == "" && pl.fault == nil }

// planRelease finds the first slot by whose cut-off the next release can be determined.
func (d *desk) planRelease(ctx context.Context) (pl plan, err error) {
	period := calendar.Next(d.index.Schedule, d.head.Period)
	scheduled := d.index.Schedule.Slot(period)
	pl = plan{basis: ledger.Basis{Period: period}, awaits: "a file with the data that the first release did not cover"}
	for _, slot := range d.slotsFor(scheduled) {
		if slot != scheduled {
			if slot, err = d.beforeSuccessor(ctx, period, slot); err != nil {
				return pl, err
			}
		}
		if pl, err = d.attempt(ctx, ledger.Basis{Period: period, Slot: slot}); err != nil || pl.ready() {
			break
		}
	}
	pl.late = d.now.After(scheduled.Cutoff) && (!pl.ready() || pl.basis.Slot != scheduled) && (!pl.underWay || !d.now.Before(scheduled.Release))
	return pl, err
}

// slotsFor lists the slots that a period could meet: its own, and the late slot of each file since.
func (d *desk) slotsFor(scheduled calendar.Slot) []calendar.Slot {
	var slots []calendar.Slot
	from := scheduled.Cutoff
	switch previous := d.head.Slot.Cutoff; {
	case d.head.Release == 1 && !from.After(previous):
		// The first release left this period out because the data did not cover it, and they still do not.
		if from = previous; len(d.components) > 0 { // Their later releases move the slot on.
			slots = append(slots, d.index.Schedule.Late(previous))
		}
	case from.Before(previous):
		// No period goes out before its predecessor.
		from, slots = previous, append(slots, d.index.Schedule.Late(previous))
	default:
		slots = append(slots, scheduled)
	}
	for _, s := range slices.Concat(d.carried.Submissions, d.fresh) {
		if s.Received.After(from) && s.Kind == d.index.Method.Reads() {
			slots = append(slots, d.index.Schedule.Late(s.Received))
		}
	}
	return slices.Compact(slots)
}

// beforeSuccessor brings a late slot forward if a later period is on time for the same cut-off.
func (d *desk) beforeSuccessor(ctx context.Context, period calendar.Period, late calendar.Slot) (calendar.Slot, error) {
	successor := calendar.FirstOpen(d.index.Schedule, late.Cutoff)
	slot := d.index.Schedule.Slot(successor)
	if !period.Before(successor) || !slot.Release.Before(late.Release) {
		return late, nil
	}
	in, err := d.input(ctx, successor, late.Cutoff, d.inputsBy(late.Cutoff))
	if err != nil {
		return late, err
	}
	awaits, err := d.index.Method.Awaits(in)
	if awaits == "" {
		late.Release = slot.Release
	}
	return late, err
}

// usable returns the submissions that hold something for an index that has had no release.
func (d *desk) usable(ctx context.Context) (usable []ledger.Submission, err error) {
	for _, s := range d.fresh {
		if s.Kind != d.index.Method.Reads() || slices.Contains(s.Idle, digest(d.definition)) {
			continue
		}
		delivery, err := d.deliveries(ctx, s)
		if err != nil {
			return nil, err
		}
		if d.index.Method.Use(delivery[0]).Records > 0 {
			usable = append(usable, s)
		}
	}
	return usable, nil
}

// digest names a definition in few bytes.
func digest(definition []byte) string { return blob.Hash(definition)[:16] }

// planFirst finds the first release: the first scheduled one, from the given time on, whose cut-off
// follows an arrival of data and by which the history can be determined.
func (d *desk) planFirst(ctx context.Context, arrivals []time.Time, from time.Time) (pl plan, err error) {
	for _, arrival := range arrivals {
		period := calendar.FirstOpen(d.index.Schedule, latest(arrival, from))
		for _, earliest := range []calendar.Period{d.index.Launch, d.index.Base} {
			if period.Before(earliest) {
				period = earliest
			}
		}
		if period == pl.basis.Period {
			continue
		}
		if pl, err = d.attempt(ctx, ledger.Basis{Period: period, Slot: d.index.Schedule.Slot(period)}); err != nil || pl.ready() {
			break
		}
	}
	return pl, err
}

// nextReview returns the slot of a live index's next review, if its method has any.
func (d *desk) nextReview() (calendar.Slot, bool) {
	if reviewer, ok := d.index.Method.(method.Reviewer); ok && d.journal.Live() {
		return reviewer.NextReview(d.head.Reviewed), true
	}
	return calendar.Slot{}, false
}

// attempt completes a basis from its period and slot, and determines it unless that is already staged.
func (d *desk) attempt(ctx context.Context, basis ledger.Basis) (pl plan, err error) {
	parts, err := d.parts(ctx, basis.Period)
	if err != nil || len(parts.missing) > 0 {
		return plan{basis: basis, awaits: awaitsComponents(parts.missing), underWay: len(parts.behind) == 0, behind: parts.behind}, err
	}
	basis.Slot = later(basis.Slot, parts.slot)
	given := d.inputsBy(basis.Slot.Cutoff)
	given.Components = parts.determinations
	if pl.inputs, err = json.Marshal(given); err != nil {
		return pl, err
	}
	basis.Program, basis.Previous = build.Version(), d.journal.Committed.Determination
	basis.Definition, basis.Inputs = blob.Hash(d.definition), blob.Hash(pl.inputs)
	if pl.basis = basis; basis == d.journal.Staged.Basis {
		return pl, nil
	}
	in, err := d.input(ctx, basis.Period, basis.Slot.Cutoff, given)
	if err != nil {
		return pl, err
	}
	if d.journal.Live() && !basis.Review {
		if pl.awaits, err = d.index.Method.Awaits(in); err != nil || pl.awaits != "" {
			return pl, err
		}
	}
	result, fault := d.determine(basis, in)
	if awaits, ok := errors.AsType[method.Awaiting](fault); ok {
		pl.awaits, fault = string(awaits), nil
	}
	pl.result, pl.fault = &result, fault
	return pl, nil
}

func (d *desk) determine(basis ledger.Basis, in method.Input) (result method.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil { // A bug in one method must not stop the other indices.
			err = fmt.Errorf("the method %s failed: %v", d.index.Definition.Method, cause)
		}
	}()
	if reviewer, ok := d.index.Method.(method.Reviewer); ok && basis.Review {
		return reviewer.Review(in)
	}
	return method.Determine(d.index.Method, in)
}

func (d *desk) input(ctx context.Context, period calendar.Period, cutoff time.Time, given inputs) (method.Input, error) {
	deliveries, err := d.deliveries(ctx, given.Submissions...)
	if err != nil {
		return method.Input{}, err
	}
	components, err := d.headlines(ctx, given.Components)
	return method.Input{
		Deliveries: deliveries, Components: components, State: d.state, Period: period, Cutoff: cutoff, Progress: d.progress("computing " + d.index.ID),
	}, err
}
