package plan

import (
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// The journal records the time of the next release before the feed announces it. No later edit may release sooner.

// leastNotice is the shortest warning of an earlier time, once a cut-off has passed.
const leastNotice = 24 * time.Hour

// asAnnounced returns a period's slot with its release no earlier than was announced. An earlier time applies
// if it can be announced before both the old cut-off and the new. After that, as when a postponement is
// revoked, it takes the notice that a late file would give, and a day at least.
func (ix *Index) asAnnounced(p calendar.Period, slot calendar.Slot) calendar.Slot {
	was := ix.Journal.Announced.Slot
	if ix.Journal.Announced.Period != p || !slot.Release.Before(was.Release) || !ix.At.After(was.Cutoff) && !ix.At.After(slot.Cutoff) {
		return slot
	}
	noticed := calendar.Latest(ix.Rules.Schedule.Late(ix.At).Release, ix.At.Add(leastNotice+time.Minute).Truncate(time.Minute))
	if noticed.Before(was.Release) {
		was.Release = noticed
	}
	slot.Release = calendar.Latest(slot.Release, was.Release)
	return slot
}

// Announcement returns the entry that records a live index's file and the time of its next release. It returns no
// action if neither has changed.
func (ix *Index) Announcement() []Action {
	if !ix.Journal.Live() {
		return nil
	}
	next := ledger.Basis{Period: ix.NextPeriod()}
	next.Slot = ix.InForce.Slot(ix.Rules.Schedule, next.Period)
	if delay := ix.Journal.Delayed.Basis; delay.Period == next.Period {
		next.Slot = delay.Slot.NotBefore(next.Slot)
	}
	if seal := ix.Journal.Sealed.Basis; ix.IsSealed() && seal.Period == next.Period {
		next.Slot = seal.Slot.NotBefore(next.Slot)
	}
	if kept := ix.asAnnounced(next.Period, next.Slot); kept != next.Slot { // The earlier cut-off stays too, since it has passed.
		next.Slot = calendar.Slot{Cutoff: slices.MinFunc([]time.Time{kept.Cutoff, ix.Journal.Announced.Slot.Cutoff}, time.Time.Compare), Release: kept.Release}
	}
	file := blob.Hash(ix.AcceptedJSON)
	if next == ix.Journal.Announced && file == ix.Journal.DefinitionFile {
		return nil
	}
	return []Action{{Entry: ledger.Entry{Kind: ledger.Announced, At: ix.At, Basis: next, DefinitionFile: file}}}
}
