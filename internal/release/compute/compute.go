// Package compute is the step that stages and seals a release. It also makes back-tests, which store nothing.
package compute

import (
	"context"
	"errors"
	"time"

	"lintel/internal/definition"
	"lintel/internal/release"
	"lintel/internal/release/plan"
	"lintel/internal/release/status"
	"lintel/internal/store/ledger"
)

// Compute brings an index's next determination as far as the given time allows. Before the cut-off it stages what
// the submissions so far give. After the cut-off it seals the determination, or records that the release is late.
//
// Every file that arrived by that time must have been validated already.
func Compute(ctx context.Context, env *release.Env, x *definition.Index, now time.Time) (s status.Status, err error) {
	err = release.RetryOnConflict(ctx, func() error {
		ix, err := env.Open(ctx, x, now)
		if err != nil {
			return err
		}
		entries := ix.Journal.Len()
		if err := ix.CheckClock(); err != nil {
			return err
		}
		if err := ix.AppendAll(ctx, ix.Announcement()...); err != nil {
			return err
		}
		remembered := &memos{ctx: ctx, ix: ix, fresh: map[string]answer{}}
		if env.RemembersPlans {
			ix.Intercept = func(d plan.Data) plan.Data {
				remembered.Data = d
				return remembered
			}
		}
		next, err := ix.Plan(ctx)
		if err == nil {
			err = carryOut(ctx, ix, next)
		}
		if err == nil {
			err = remembered.save()
		}
		if err == nil {
			s, err = status.Of(ctx, ix, next)
		}
		s.Appended, s.Entries = ix.Journal.Len() > entries, ix.Journal.Len()
		return err
	})
	if err != nil {
		return status.Failure(x, err), err
	}
	return s, s.Err()
}

// carryOut makes the writes that a plan calls for.
func carryOut(ctx context.Context, ix *release.Index, next plan.Plan) error {
	actions, failure := ix.Planner(ctx).Actions(next)
	for _, a := range actions {
		var err error
		switch a.Kind {
		case ledger.Staged:
			err = stage(ctx, ix, a)
		case ledger.Sealed:
			err = seal(ctx, ix, a)
		default:
			err = ix.AppendAll(ctx, a)
		}
		if err != nil {
			return err
		}
	}
	if fault, ok := errors.AsType[plan.ReviewFault](failure); ok {
		return release.Refusal(fault)
	}
	return failure
}

// stage archives a determination, and records its hash in the journal.
func stage(ctx context.Context, ix *release.Index, a plan.Action) (err error) {
	if a.Release.Outcome.State == nil { // Only its findings were recalled.
		if a.Release.Outcome, err = ix.Store.Determine(ctx, a.Release.Job); err != nil {
			return err
		}
	}
	if a.Determination, err = ix.Store.SaveDetermination(ctx, a.Release.Job, a.Release.Outcome, ix.Head.Release+1); err != nil {
		return err
	}
	return ix.Append(ctx, a.Entry)
}

// seal makes the staged determination final, and packs the files that the next one will need again.
func seal(ctx context.Context, ix *release.Index, a plan.Action) error {
	a.ClockSet, a.Composites = ix.ClockSet, ix.Catalog.Composites(ix.Rules.ID)
	record, err := ix.Store.Record(ctx, ix.Journal.Staged.Determination)
	if err == nil {
		a.Snapshots, err = ix.Store.SaveSnapshots(ctx, a.Release.Job.Inputs.From(record.Horizon).Submissions)
	}
	if err != nil {
		return err
	}
	ix.SealVoid = false
	return ix.Append(ctx, a.Entry)
}
