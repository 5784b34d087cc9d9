package publish

import (
	"context"

	"lintel/internal/definition"
	"lintel/internal/release"
	"lintel/internal/release/plan"
	"lintel/internal/release/status"
	"lintel/internal/store/ledger"
)

// Overdue reports whether an index's announced time has passed, and the feed has not been told. It reads
// nothing but the journal.
func (p Step) Overdue(ctx context.Context, id string) (bool, error) {
	j, err := p.Ledger.Journal(ctx, id)
	if err != nil || !j.Live() {
		return false, err
	}
	return j.Delayed.Basis != ledger.Basis{Period: j.Announced.Period} && p.Now().Sub(j.Announced.Slot.Release) > plan.Grace, nil
}

// FlagOverdue tells the feed that a release is delayed if its time has passed, whatever the cause.
func (p Step) FlagOverdue(ctx context.Context, x *definition.Index) error {
	return p.FlagOverdueAfter(ctx, x, status.Status{})
}

// FlagOverdueAfter is given the status that compute has just returned. If the journal has gained an entry since,
// another process is at work, and will flag what it cannot release.
func (p Step) FlagOverdueAfter(ctx context.Context, x *definition.Index, last status.Status) error {
	var delays []plan.Action
	failed := last.State == plan.Failed
	err := release.RetryOnConflict(ctx, func() error {
		delays = nil
		ix, err := p.Open(ctx, x, p.Now())
		if err != nil || !failed && last.Entries != 0 && last.Entries != ix.Journal.Len() {
			return err
		}
		delays = ix.Overdue(failed)
		return ix.AppendAll(ctx, delays...)
	})
	if err != nil || len(delays) == 0 {
		return err
	}
	return p.syncFeed(ctx, x, false)
}

// NextCutoffPassed reports whether an index's next release is past its cut-off already, as in a backlog. It reads
// nothing but the journal.
func (p Step) NextCutoffPassed(ctx context.Context, id string) (bool, error) {
	j, err := p.Ledger.Journal(ctx, id)
	if err != nil {
		return false, err
	}
	return p.Now().After(j.Announced.Slot.Cutoff), nil
}
