package pipeline

import (
	"context"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// The time that the feed gives for the next release is in the journal first, and binds whatever changes after.

// leastNotice is the shortest warning of an earlier time, once a cut-off has passed.
const leastNotice = 24 * time.Hour

// asAnnounced returns a period's slot with its release no earlier than was announced. An earlier time stands
// if it can be announced before both the old cut-off and the new. After that, as when a postponement is
// revoked, it takes the notice that a late file would give, and a day at least.
func (d *desk) asAnnounced(p calendar.Period, slot calendar.Slot) calendar.Slot {
	was := d.journal.Announced.Slot
	if d.journal.Announced.Period != p || !slot.Release.Before(was.Release) || !d.now.After(was.Cutoff) && !d.now.After(slot.Cutoff) {
		return slot
	}
	noticed := latest(d.index.Schedule.Late(d.now).Release, d.now.Add(leastNotice+time.Minute).Truncate(time.Minute))
	if noticed.Before(was.Release) {
		was.Release = noticed
	}
	slot.Release = latest(slot.Release, was.Release)
	return slot
}

// announce records a live index's file and the time of its next release, if either has changed.
func (d *desk) announce(ctx context.Context) error {
	if !d.journal.Live() {
		return nil
	}
	next := ledger.Basis{Period: d.next()}
	next.Slot = d.rulings.Slot(d.index.Schedule, next.Period)
	if delay := d.journal.Delayed.Basis; delay.Period == next.Period {
		next.Slot = delay.Slot.NotBefore(next.Slot)
	}
	if seal := d.journal.Sealed.Basis; d.sealed() && seal.Period == next.Period {
		next.Slot = seal.Slot.NotBefore(next.Slot)
	}
	if kept := d.asAnnounced(next.Period, next.Slot); kept != next.Slot { // The earlier cut-off stays too, since it has passed.
		next.Slot = calendar.Slot{Cutoff: slices.MinFunc([]time.Time{kept.Cutoff, d.journal.Announced.Slot.Cutoff}, time.Time.Compare), Release: kept.Release}
	}
	defined := blob.Hash(d.defined)
	if next == d.journal.Announced && defined == d.journal.DefinitionFile {
		return nil
	}
	if defined != d.journal.DefinitionFile {
		if _, err := d.archive.Records.Save(ctx, d.defined); err != nil {
			return err
		}
	}
	return d.append(ctx, ledger.Entry{Kind: ledger.Announced, At: d.now, Basis: next, DefinitionFile: defined})
}
