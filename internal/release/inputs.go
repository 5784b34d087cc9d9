package release

import (
	"context"
	"errors"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// ReadInputs reads the last determination's state and inputs, and lists the submissions since.
func (ix *Index) ReadInputs(ctx context.Context) error {
	record, err := ix.Store.Record(ctx, ix.Journal.Committed.Determination)
	if err == nil {
		ix.Previous, err = ix.Store.Carried(ctx, record)
	}
	if err == nil {
		ix.LastInputs, err = ix.Store.Inputs(ctx, record.Basis)
	}
	if err == nil {
		ix.SealedInputs, err = ix.Store.Inputs(ctx, ix.Journal.LastSeal.Basis)
	}
	if err != nil {
		return err
	}
	ix.Carried, ix.Fresh = ix.LastInputs.From(record.Horizon), nil
	from := ix.Carried
	linking := ix.Journal.Live() && determination.NeedsLink(record.Carry, ix.InForce, ix.NextPeriod())
	if linking {
		from, ix.Carried.Submissions = determination.Inputs{}, nil
	}
	log, err := ix.Submissions(ctx, from)
	for _, s := range log {
		switch seen := ix.Carried.Includes(s); {
		case !seen && IsAhead(s.Received, ix.Now()):
			return clockBehind(ix.At, s.Received, "a file of "+s.Contributor+" was received")
		case !seen && !s.Received.After(ix.At):
			ix.Fresh = append(ix.Fresh, s)
		case seen && linking && s.Kind == ix.Rules.Method.Reads():
			ix.Carried.Submissions = append(ix.Carried.Submissions, s.AsInput())
		}
	}
	return err
}

// Submissions returns the contributors' submissions in order of receipt, leaving out the start of each log that some inputs include.
// A submission that is set aside gets no kind, so that it is never used.
func (ix *Index) Submissions(ctx context.Context, after determination.Inputs) (all []ledger.Submission, err error) {
	for _, contributor := range slices.Compact(slices.Sorted(slices.Values(ix.Rules.Contributors))) {
		log, err := ix.Ledger.Submissions(ctx, contributor, after.Taken[contributor].Through)
		if err != nil {
			return nil, err
		}
		all = append(all, log...)
	}
	if len(all) == 0 {
		return nil, nil
	}
	aside, err := ix.Ledger.UploadsSetAside(ctx)
	for i, s := range all {
		if slices.Contains(aside, s.Upload) {
			all[i].Kind, all[i].Received = "", time.Time{}
		}
	}
	slices.SortFunc(all, determination.ByReceipt)
	return all, err
}

// usableFiles returns the submissions that contain something for an index that has had no release.
func (ix *Index) usableFiles(ctx context.Context) (usableFiles []ledger.Submission, err error) {
	for _, s := range ix.Fresh {
		if s.Kind != ix.Rules.Method.Reads() || slices.Contains(s.NothingFor, Digest(ix.RulesJSON)) {
			continue
		}
		whole, _, err := ix.Store.WithColumns(ctx, ix.Rules, nil, s)
		if _, unreadable := errors.AsType[determination.Fault](err); unreadable { // The determination will say so.
			usableFiles = append(usableFiles, s)
			continue
		} else if err != nil {
			return nil, err
		}
		_, delivery, err := ix.Store.Sales(ctx, determination.QueryOf(ix.Rules, market.Sifting), whole)
		if err != nil {
			return nil, err
		}
		if ix.Rules.Method.Use(delivery[0]).Records > 0 {
			usableFiles = append(usableFiles, s)
		}
	}
	return usableFiles, nil
}

// Digest names a definition or a mapping in few bytes.
func Digest(definition []byte) string { return blob.Hash(definition)[:16] }

// laterFiles implements [plan.Data].
func (ix *Index) laterFiles(ctx context.Context, p calendar.Period) (later []ledger.Submission, determined bool, err error) {
	since, _, err := ix.Store.Since(ctx, ix.Journal.Committed.Determination, p)
	if err != nil || len(since) == 0 {
		return nil, false, err
	}
	first, err := ix.Store.Inputs(ctx, since[len(since)-1].Basis)
	if err == nil {
		later, err = ix.Submissions(ctx, first)
	}
	return slices.DeleteFunc(later, first.Includes), true, err
}
