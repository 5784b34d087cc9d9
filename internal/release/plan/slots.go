package plan

import (
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/store/ledger"
)

// planRelease finds the first slot by whose cut-off the next release can be determined.
func (ix Planner) planRelease() (pl Release, err error) {
	period := ix.NextPeriod()
	scheduled := ix.InForce.Slot(ix.Rules.Schedule, period)
	pl = Release{Basis: ledger.Basis{Period: period}, Awaits: "a file with the data that the first release did not cover"}
	for _, slot := range ix.slotsFor(period, scheduled) {
		if slot != scheduled {
			if slot, err = ix.beforeSuccessor(period, slot); err != nil {
				return pl, err
			}
		}
		if pl, err = ix.attempt(ledger.Basis{Period: period, Slot: slot.NotBefore(scheduled)}); err != nil || pl.Ready() {
			break
		}
	}
	pl.Late = ix.At.After(scheduled.Cutoff) && (!pl.Ready() || pl.Basis.Slot != ix.asAnnounced(period, scheduled)) && (!pl.UnderWay || !ix.At.Before(scheduled.Release))
	return pl, err
}

// slotsFor lists the slots that a period could meet: its own, and the late slot of each file since,
// and of each decision that it need not wait.
func (ix Planner) slotsFor(period calendar.Period, scheduled calendar.Slot) []calendar.Slot {
	var slots []calendar.Slot
	from := scheduled.Cutoff
	switch previous := ix.Head.Slot.Cutoff; {
	case ix.Head.Release-ix.Head.Corrections == 1 && !from.After(previous):
		// The first release left this period out because the data did not cover it, and they still do not.
		if from = previous; len(ix.Components) > 0 { // Their later releases move the slot on.
			slots = append(slots, ix.Rules.Schedule.Late(previous))
		}
	case from.Before(previous):
		// No period goes out before its predecessor.
		from, slots = previous, append(slots, ix.Rules.Schedule.Late(previous))
	default:
		slots = append(slots, scheduled)
	}
	for _, s := range slices.Concat(ix.Carried.Submissions, ix.Fresh) {
		if s.Received.After(from) && s.Kind == ix.Rules.Method.Reads() {
			slots = append(slots, ix.Rules.Schedule.Late(s.Received))
		}
	}
	for _, r := range ix.InForce.On(period, governance.Waive, governance.HoldLevels) {
		slots = append(slots, ix.Rules.Schedule.Late(calendar.Latest(r.Since, from)))
	}
	slices.SortStableFunc(slots, func(a, b calendar.Slot) int { return a.Cutoff.Compare(b.Cutoff) })
	replaced := ix.replacedAt(period)
	return slices.DeleteFunc(slices.Compact(slots), func(slot calendar.Slot) bool { return slot.Cutoff.Before(replaced) })
}

// replacedAt returns when the last file came that may replace a withdrawn one, or zero. A period that is
// delayed already takes that file in, and does not fall back on having none.
func (ix Planner) replacedAt(period calendar.Period) (received time.Time) {
	withdrawal, ok := ix.InForce.Of(governance.Withdraw).Last()
	for _, s := range ix.Fresh {
		if ok && ix.Journal.Delayed.Basis.Period == period && s.Kind == ix.Rules.Method.Reads() && !s.Received.After(withdrawal.Since) && !ix.InForce.Withdraws(s.Upload) {
			received = s.Received
		}
	}
	return received
}

// beforeSuccessor brings a late slot forward if a later period is on time for the same cut-off.
func (ix Planner) beforeSuccessor(period calendar.Period, late calendar.Slot) (calendar.Slot, error) {
	successor := calendar.FirstOpen(ix.Rules.Schedule, late.Cutoff)
	slot := ix.Rules.Schedule.Slot(successor)
	if !period.Before(successor) || !slot.Release.Before(late.Release) {
		return late, nil
	}
	awaits, err := ix.Data.Awaits(ix.Job(ledger.Basis{Period: successor, Slot: late}, ix.InputsBy(late.Cutoff)))
	if awaits == "" {
		late.Release = slot.Release
	}
	return late, err
}
