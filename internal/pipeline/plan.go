package pipeline

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"lintel/internal/build"
	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// plan is an index's next determination, as things stand. Making one writes nothing.
type plan struct {
	basis   ledger.Basis // complete if the plan is ready; otherwise the period and the last slot tried
	job     determination.Job
	outcome determination.Outcome // unless it is staged already
	// At most one of these says why the plan is not ready.
	awaits   string
	fault    error
	findings []check.Reading // that no decision covers
	// late is set if the period has missed its scheduled cut-off.
	late bool
	// A composite that awaits components is under way, unless some of them are known to be behind.
	underWay bool
	behind   []string
}

func (pl plan) determined() bool { return pl.awaits == "" && pl.fault == nil }
func (pl plan) ready() bool      { return pl.determined() && len(pl.findings) == 0 }

// planRelease finds the first slot by whose cut-off the next release can be determined.
func (d *desk) planRelease(ctx context.Context) (pl plan, err error) {
	period := d.next()
	scheduled := d.rulings.Slot(d.index.Schedule, period)
	pl = plan{basis: ledger.Basis{Period: period}, awaits: "a file with the data that the first release did not cover"}
	for _, slot := range d.slotsFor(period, scheduled) {
		if slot != scheduled {
			if slot, err = d.beforeSuccessor(ctx, period, slot); err != nil {
				return pl, err
			}
		}
		if pl, err = d.attempt(ctx, ledger.Basis{Period: period, Slot: slot.NotBefore(scheduled)}); err != nil || pl.ready() {
			break
		}
	}
	pl.late = d.now.After(scheduled.Cutoff) && (!pl.ready() || pl.basis.Slot != d.asAnnounced(period, scheduled)) && (!pl.underWay || !d.now.Before(scheduled.Release))
	return pl, err
}

// slotsFor lists the slots that a period could meet: its own, and the late slot of each file since,
// and of each decision that it need not wait.
func (d *desk) slotsFor(period calendar.Period, scheduled calendar.Slot) []calendar.Slot {
	var slots []calendar.Slot
	from := scheduled.Cutoff
	switch previous := d.head.Slot.Cutoff; {
	case d.head.Release-d.head.Corrections == 1 && !from.After(previous):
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
	for _, r := range d.rulings.On(period, governance.Waive, governance.HoldLevels) {
		slots = append(slots, d.index.Schedule.Late(latest(r.Since, from)))
	}
	slices.SortStableFunc(slots, func(a, b calendar.Slot) int { return a.Cutoff.Compare(b.Cutoff) })
	replaced := d.replacedAt(period)
	return slices.DeleteFunc(slices.Compact(slots), func(slot calendar.Slot) bool { return slot.Cutoff.Before(replaced) })
}

// replacedAt returns when the last file came that may replace a withdrawn one, or zero. A period that is
// delayed already takes that file in, and does not fall back on having none.
func (d *desk) replacedAt(period calendar.Period) (received time.Time) {
	withdrawal, ok := d.rulings.Of(governance.Withdraw).Last()
	for _, s := range d.fresh {
		if ok && d.journal.Delayed.Basis.Period == period && s.Kind == d.index.Method.Reads() && !s.Received.After(withdrawal.Since) && !d.rulings.Withdraws(s.Upload) {
			received = s.Received
		}
	}
	return received
}

// beforeSuccessor brings a late slot forward if a later period is on time for the same cut-off.
func (d *desk) beforeSuccessor(ctx context.Context, period calendar.Period, late calendar.Slot) (calendar.Slot, error) {
	successor := calendar.FirstOpen(d.index.Schedule, late.Cutoff)
	slot := d.index.Schedule.Slot(successor)
	if !period.Before(successor) || !slot.Release.Before(late.Release) {
		return late, nil
	}
	awaits, err := d.archive.Awaits(ctx, d.job(ledger.Basis{Period: successor, Slot: late}, d.inputsBy(late.Cutoff)))
	if awaits == "" {
		late.Release = slot.Release
	}
	return late, err
}

// usable returns the submissions that hold something for an index that has had no release.
func (d *desk) usable(ctx context.Context) (usable []ledger.Submission, err error) {
	for _, s := range d.fresh {
		if s.Kind != d.index.Method.Reads() || slices.Contains(s.NothingFor, digest(d.definition)) {
			continue
		}
		delivery, err := d.archive.Deliveries(ctx, s)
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
		period := d.firstPeriod(latest(arrival, from))
		basis := ledger.Basis{Period: period, Slot: d.index.Schedule.Slot(period)}
		// A period that a check has stopped is late, as a live one would be. It does not become history.
		if len(pl.findings) > 0 && arrival.After(pl.basis.Slot.Cutoff) {
			basis = ledger.Basis{Period: pl.basis.Period, Slot: d.index.Schedule.Late(arrival)}
		} else if len(pl.findings) > 0 || period == pl.basis.Period {
			continue
		}
		if pl, err = d.attempt(ctx, basis); err != nil || pl.ready() {
			break
		}
	}
	return pl, err
}

// firstPeriod returns the period of a first release whose data came at a time.
func (d *desk) firstPeriod(t time.Time) calendar.Period {
	period := calendar.FirstOpen(d.index.Schedule, t)
	for _, earliest := range []calendar.Period{d.index.Launch, d.index.Base} {
		if period.Before(earliest) {
			period = earliest
		}
	}
	return period
}

// nextReview returns the slot of a live index's next review, if its method has any.
func (d *desk) nextReview() (calendar.Slot, bool) {
	if reviewer, ok := d.index.Method.(method.Reviewer); ok && d.journal.Committed.Determination != "" {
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
	slot := basis.Slot.NotBefore(parts.slot)
	basis.Slot = d.asAnnounced(basis.Period, slot)
	given := d.inputsBy(basis.Slot.Cutoff)
	given.Components = parts.determinations
	if pl, err = d.draft(basis, given); err != nil {
		return pl, err
	}
	if d.journal.Live() && !basis.Review && pl.basis != d.journal.Staged.Basis {
		excuses := d.rulings.On(basis.Period, governance.Waive, governance.HoldLevels)
		if excuse, ok := excuses.Last(); !ok || slot.Release.Before(excuse.Since) {
			pl.awaits, err = d.archive.Awaits(ctx, pl.job)
		}
		if err != nil || pl.awaits != "" {
			return pl, err
		}
	}
	return d.determine(ctx, pl)
}

// draft returns a plan whose basis names all that it depends on.
func (d *desk) draft(basis ledger.Basis, given determination.Inputs) (plan, error) {
	inputs, err := json.Marshal(given)
	basis.Program, basis.Previous, basis.Decisions = build.Version(), d.journal.Committed.Determination, d.journal.Decisions
	basis.Platform, basis.Revision, basis.Definition, basis.Inputs = build.Platform(), d.index.Revision, blob.Hash(d.definition), blob.Hash(inputs)
	return plan{basis: basis, job: d.job(basis, given)}, err
}

func (d *desk) job(basis ledger.Basis, given determination.Inputs) determination.Job {
	return determination.Job{
		Basis: basis, Index: d.index, Inputs: given, Decisions: d.docket, Previous: d.previous, Checked: true,
		Progress: d.progress("computing " + d.index.ID),
	}
}

// determine runs a plan's job, unless that is staged already, and sees what its checks found.
func (d *desk) determine(ctx context.Context, pl plan) (_ plan, err error) {
	if pl.basis == d.journal.Staged.Basis {
		record, err := d.archive.Record(ctx, d.journal.Staged.Determination)
		pl.findings = determination.OpenFindings(record.Checks, d.rulings)
		return pl, err
	}
	pl.outcome, err = d.archive.Determine(ctx, pl.job)
	pl.findings = determination.OpenFindings(pl.outcome.Checks, d.rulings)
	if awaits, ok := errors.AsType[method.Awaiting](err); ok && pl.basis.Correction == 0 {
		pl.awaits, err = string(awaits), nil
	} else if _, own := errors.AsType[determination.Fault](err); own {
		pl.fault, err = err, nil
	}
	return pl, err
}

// planCorrection determines the release that carries a correction out. It has no cut-off to wait for.
func (d *desk) planCorrection(ctx context.Context, r governance.Enacted) (plan, error) {
	given := d.given.From(0)
	replayed, _, err := d.archive.Since(ctx, d.journal.Committed.Determination, r.Period)
	if err != nil {
		return plan{}, err
	}
	if len(replayed) == 0 {
		return plan{fault: fmt.Errorf("%s has not been computed since the recovery, and can be corrected after the next release", r.Period)}, nil
	}
	first, err := d.archive.Inputs(ctx, replayed[len(replayed)-1].Basis)
	if err != nil {
		return plan{}, err
	}
	later, err := d.logs(ctx, first)
	for _, s := range later {
		if s.Kind == d.index.Method.Reads() && !first.Includes(s) && (r.AllFiles && !s.Received.After(r.At) || slices.Contains(r.Uploads, s.Upload)) {
			given.Amendments = append(given.Amendments, s.AsInput())
		}
	}
	if err == nil {
		given.Components, err = d.latestComponents(ctx)
	}
	if err != nil {
		return plan{}, err
	}
	at := r.Since.Truncate(time.Second)
	pl, err := d.draft(ledger.Basis{Correction: r.Number, Period: d.head.Period, Slot: calendar.Slot{Cutoff: at, Release: at}}, given)
	if err != nil {
		return pl, err
	}
	return d.determine(ctx, pl)
}
