package pipeline

import (
	"context"
	"fmt"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/store/ledger"
)

// Compute brings an index's next determination as far as the clock allows. Before the cut-off it
// stages what the uploads so far give, in private. After it, it validates whatever still waits in the
// inbox and seals the inputs, or records that the release is late. The receipts are those uploads'.
func (p *Pipeline) Compute(ctx context.Context, x *definition.Index) (status Status, receipts []Receipt, err error) {
	// The clock is read first: whatever was uploaded by then is in the ledger once the inbox is drained.
	now := p.Now()
	for _, contributor := range x.Contributors {
		drained, err := p.ValidateWaiting(ctx, contributor)
		if receipts = append(receipts, drained...); err != nil {
			return failed(x, err), receipts, err
		}
	}
	err = contend(ctx, func() error {
		d, err := p.open(ctx, x, now)
		if err != nil {
			return err
		}
		entries := d.journal.Len()
		if err := d.checkClock(); err != nil {
			return err
		}
		if err := d.announce(ctx); err != nil {
			return err
		}
		o, err := d.look(ctx)
		if err == nil && o.dormant == "" && !d.sealed() {
			err = d.act(ctx, o)
		}
		if err == nil {
			status, err = d.status(ctx, o)
		}
		status.Appended, status.entries = d.journal.Len() > entries, d.journal.Len()
		return err
	})
	if err != nil {
		return failed(x, err), receipts, err
	}
	return status, receipts, status.Err()
}

// act makes the writes that an outlook calls for.
func (d *desk) act(ctx context.Context, o outlook) error {
	if o.hold {
		// One entry for each cut-off that passes is enough to place the first release.
		held, schedule := d.journal.Held.At, d.index.Schedule
		if held.IsZero() || calendar.FirstOpen(schedule, held).Before(calendar.FirstOpen(schedule, d.now)) {
			if err := d.append(ctx, ledger.Entry{Kind: ledger.Held, At: d.now}); err != nil {
				return err
			}
		}
	}
	if d.halted() != "" {
		return nil
	}
	pl := o.release
	// One that was stopped, and is resolved before its embargo, has a time again.
	resolved := pl.ready() && pl.basis.Correction == 0 && d.journal.Delayed.Basis.Period == pl.basis.Period && d.now.Before(pl.basis.Slot.Release)
	if pl.late || resolved {
		if err := d.recordDelay(ctx, pl.expected(), pl.cause()); err != nil {
			return err
		}
	}
	if review, ok := d.nextReview(); ok && pl.basis.Correction == 0 && d.now.After(review.Cutoff) && (!pl.ready() || precedes(review, pl.basis.Slot)) {
		var err error
		if pl, err = d.attempt(ctx, ledger.Basis{Review: true, Slot: review}); err != nil {
			return err
		}
		if pl.fault != nil {
			return Refusal(fmt.Sprintf("the review of %s: %v", calendar.DateOf(review.Cutoff), pl.fault))
		}
	}
	due := d.now.After(pl.basis.Slot.Cutoff) || pl.basis.Correction != 0
	if !pl.determined() || !due && len(d.fresh) == 0 {
		return nil
	}
	if pl.basis != d.journal.Staged.Basis {
		if err := d.stage(ctx, pl); err != nil {
			return err
		}
	}
	if !due || !pl.ready() {
		return nil
	}
	return d.seal(ctx, pl)
}

// seal makes a staged determination final, and packs the files that the next one will need again.
func (d *desk) seal(ctx context.Context, pl plan) error {
	entry := ledger.Entry{Kind: ledger.Sealed, At: d.now, ClockSet: d.ClockSet, Basis: pl.basis, Composites: d.Catalog.Composites(d.index.ID)}
	record, err := d.archive.Record(ctx, d.journal.Staged.Determination)
	if err == nil {
		entry.Snapshots, err = d.archive.SaveSnapshots(ctx, pl.job.Inputs.From(record.Horizon).Submissions)
	}
	if err != nil {
		return err
	}
	d.unsealed = false
	return d.append(ctx, entry)
}

func precedes(a, b calendar.Slot) bool {
	return a.Cutoff.Before(b.Cutoff) || a.Cutoff.Equal(b.Cutoff) && a.Release.Before(b.Release)
}

// stage archives a determination, and notes it in the journal.
func (d *desk) stage(ctx context.Context, pl plan) error {
	hash, err := d.archive.SaveDetermination(ctx, pl.job, pl.outcome, d.head.Release+1)
	if err != nil {
		return err
	}
	return d.append(ctx, ledger.Entry{Kind: ledger.Staged, At: d.now, Basis: pl.basis, Determination: hash})
}
