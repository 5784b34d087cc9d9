package pipeline

import (
	"context"
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/catalog"
	"lintel/internal/ledger"
)

// Compute brings an index's next determination as far as the clock allows. Before the cut-off it
// stages what the uploads so far give, in private. After it, it validates whatever still waits in the
// inbox and seals the inputs, or records that the release is late. The receipts are those uploads'.
func (p *Pipeline) Compute(ctx context.Context, x *catalog.Index) (status Status, receipts []Receipt, err error) {
	// The clock is read first: whatever was uploaded by then is in the ledger once the inbox is drained.
	now := p.Now()
	for _, contributor := range x.Contributors {
		drained, err := p.Drain(ctx, contributor)
		if receipts = append(receipts, drained...); err != nil {
			return failed(x, err), receipts, err
		}
	}
	err = contend(ctx, func() error {
		d, err := p.open(ctx, x, now)
		if err != nil {
			return err
		}
		o, err := d.look(ctx)
		entries := d.journal.Len()
		if err == nil && o.dormant == "" && !d.sealed() {
			err = d.act(ctx, o)
		}
		status = d.status(o)
		status.Moved = d.journal.Len() > entries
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
			if err := d.Ledger.Append(ctx, d.journal, ledger.Entry{Kind: ledger.Held, At: d.now}); err != nil {
				return err
			}
		}
	}
	if d.halted() != "" {
		return nil
	}
	pl := o.release
	if pl.late && pl.expected() != d.journal.Delayed.Basis {
		if err := d.delay(ctx, pl.expected(), pl.behind); err != nil {
			return err
		}
	}
	if review, ok := d.nextReview(); ok && pl.basis.Correction == 0 && d.now.After(review.Cutoff) && (!pl.ready() || precedes(review, pl.basis.Slot)) {
		var err error
		if pl, err = d.attempt(ctx, ledger.Basis{Review: true, Slot: review}); err != nil {
			return err
		}
		if pl.fault != nil {
			return Blocked(fmt.Sprintf("the review of %s: %v", calendar.DateOf(review.Cutoff), pl.fault))
		}
	}
	due := d.now.After(pl.basis.Slot.Cutoff) || pl.basis.Correction != 0
	if !pl.ready() || !due && len(d.fresh) == 0 {
		return nil
	}
	if pl.basis != d.journal.Staged.Basis {
		if err := d.stage(ctx, pl); err != nil {
			return err
		}
	}
	if !due {
		return nil
	}
	return d.seal(ctx, pl)
}

// seal makes a staged determination final, and packs the files that the next one will need again.
func (d *desk) seal(ctx context.Context, pl plan) error {
	entry := ledger.Entry{Kind: ledger.Sealed, At: d.now, Basis: pl.basis, Composites: d.Catalog.Composites(d.index.ID)}
	record, err := d.archive.Record(ctx, d.journal.Staged.Determination)
	if err == nil {
		entry.Snapshots, err = d.archive.Compact(ctx, pl.job.Inputs.Carried(record.Horizon).Submissions)
	}
	if err != nil {
		return err
	}
	d.unsealed = false
	return d.Ledger.Append(ctx, d.journal, entry)
}

func precedes(a, b calendar.Slot) bool {
	return a.Cutoff.Before(b.Cutoff) || a.Cutoff.Equal(b.Cutoff) && a.Release.Before(b.Release)
}

// delay records, and announces, that a period is late or when it is now expected.
func (d *desk) delay(ctx context.Context, expected ledger.Basis, behind []string) error {
	entry := ledger.Entry{Kind: ledger.Delayed, At: d.now, Basis: expected}
	if expected.Slot.Cutoff.Equal(d.head.Slot.Cutoff) { // It goes out with its predecessor, whose notice was given.
		return d.Ledger.Append(ctx, d.journal, entry)
	}
	local := func(t time.Time) string { return t.In(d.index.Schedule.Zone()).Format("2006-01-02 15:04 MST") }
	when := "It will follow once they are."
	if len(behind) > 0 {
		when = fmt.Sprintf("It waits for %s.", awaitsComponents(behind))
	}
	if !expected.Slot.Release.IsZero() {
		when = fmt.Sprintf("It is now due at %s.", local(expected.Slot.Release))
	}
	return d.Ledger.Append(ctx, d.journal, entry, ledger.Notice{
		Kind: "delay", Title: fmt.Sprintf("The release for %s is delayed", expected.Period),
		Text: fmt.Sprintf("The release for %s was scheduled for %s, but its inputs were not complete by the cut-off. %s",
			expected.Period, local(d.rulings.Slot(d.index.Schedule, expected.Period).Release), when),
	})
}

// stage archives a determination, and notes it in the journal.
func (d *desk) stage(ctx context.Context, pl plan) error {
	hash, err := d.archive.Keep(ctx, pl.job, pl.outcome, d.head.Release+1)
	if err != nil {
		return err
	}
	return d.Ledger.Append(ctx, d.journal, ledger.Entry{Kind: ledger.Staged, At: d.now, Basis: pl.basis, Determination: hash})
}
