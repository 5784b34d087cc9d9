package plan

import (
	"fmt"

	"lintel/internal/calendar"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// Action is one entry for the journal. Its kind says what the step must do first: archive the determination of a
// staged entry, pack the snapshots of a sealed one, or write the manifest of a committed one.
type Action struct {
	ledger.Entry
	Notices []ledger.Notice
	Release Release // of a staged or sealed entry
}

// ReviewFault is the error of a method's yearly review that cannot be computed.
type ReviewFault string

func (f ReviewFault) Error() string { return string(f) }

// Actions returns, in order, the entries that bring the journal up to a plan. If there is an error, the actions
// that are returned with it are still due.
func (ix Planner) Actions(o Plan) (actions []Action, err error) {
	if o.Dormant != "" || ix.IsSealed() {
		return nil, nil
	}
	// Each action is planned on a copy of the journal that has the actions before it.
	after, journal := *ix.Index, *ix.Journal
	after.Journal, ix.Index = &journal, &after
	add := func(more ...Action) {
		for _, a := range more {
			actions = append(actions, a)
			journal.Replay(a.Entry)
		}
	}
	// One entry for each cut-off that passes is enough to place the first release.
	held, schedule := journal.Held.At, ix.Rules.Schedule
	if o.OnHold && (held.IsZero() || calendar.FirstOpen(schedule, held).Before(calendar.FirstOpen(schedule, ix.At))) {
		add(Action{Entry: ledger.Entry{Kind: ledger.Held, At: ix.At}})
	}
	if ix.Inactive() != "" {
		return actions, nil
	}
	pl := o.Release
	// A release that was stopped, and is resolved before its embargo, has a time again.
	resolved := pl.Ready() && pl.Basis.Correction == 0 && journal.Delayed.Basis.Period == pl.Basis.Period && ix.At.Before(pl.Basis.Slot.Release)
	if pl.Late || resolved {
		add(ix.delay(pl.expected(), pl.cause())...)
	}
	if review, ok := ix.NextReview(); ok && pl.Basis.Correction == 0 && ix.At.After(review.Cutoff) && (!pl.Ready() || precedes(review, pl.Basis.Slot)) {
		if pl, err = ix.attempt(ledger.Basis{Review: true, Slot: review}); err != nil {
			return actions, err
		}
		if pl.Fault != nil {
			return actions, ReviewFault(fmt.Sprintf("the review of %s: %v", calendar.DateOf(review.Cutoff), pl.Fault))
		}
	}
	due := ix.At.After(pl.Basis.Slot.Cutoff) || pl.Basis.Correction != 0
	if !pl.Determined() || !due && len(ix.Fresh) == 0 {
		return actions, nil
	}
	if pl.Basis != journal.Staged.Basis {
		add(Action{Entry: ledger.Entry{Kind: ledger.Staged, At: ix.At, Basis: pl.Basis}, Release: pl})
	}
	if due && pl.Ready() {
		add(Action{Entry: ledger.Entry{Kind: ledger.Sealed, At: ix.At, Basis: pl.Basis}, Release: pl})
	}
	return actions, nil
}

func precedes(a, b calendar.Slot) bool {
	return a.Cutoff.Before(b.Cutoff) || a.Cutoff.Equal(b.Cutoff) && a.Release.Before(b.Release)
}

// EmbargoEnded reports whether the index has a sealed determination whose release time has come.
func (ix *Index) EmbargoEnded() bool {
	seal, ok := ix.PendingSeal()
	return ok && !ix.At.Before(seal.Slot.Release)
}

// AfterEmbargo returns the action for such a determination, whose record is given. That is its commit if nothing
// keeps it back, and a delay if it waits for a person.
func (ix *Index) AfterEmbargo(record determination.Record) []Action {
	seal := determination.Sealed{
		Hash: ix.Journal.Staged.Determination, Record: record, InForce: ix.InForce, Policy: ix.Rules.Governance,
		Signature: ix.Journal.Signed, Announced: ix.Journal.Announced,
	}
	why := unsigned
	switch obstacle := seal.Obstacle(ix.At); {
	case obstacle == "" && len(ix.Unreleased) == 0:
		return []Action{{Entry: ledger.Entry{Kind: ledger.Committed, At: ix.At, Basis: record.Basis}}}
	case obstacle == determination.Uncleared:
		why = openFindings
	case len(ix.Unsigned) > 0:
		why = lateComponents(ix.Unsigned)
	case obstacle != determination.Unsigned:
		return nil
	}
	if !ix.Journal.Live() || seal.Basis.Correction != 0 { // No time was announced for it.
		return nil
	}
	return ix.delay(ledger.Basis{Period: seal.Basis.Period}, why)
}
