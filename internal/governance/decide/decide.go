// Package decide checks a committee's decisions and signatures, and records them in an index's journal.
package decide

import (
	"context"
	"errors"
	"slices"
	"time"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release"
	"lintel/internal/store/ledger"
)

// Committee records decisions and signatures.
type Committee struct{ *release.Env }

// index adds this package's checks of a decision to an open index.
type index struct{ *release.Index }

func open(ctx context.Context, env *release.Env, x *definition.Index, now time.Time) (index, error) {
	opened, err := env.Open(ctx, x, now)
	return index{opened}, err
}

// Decide records a decision on an index, and returns it as recorded. Once it is in force it has a
// public notice, and any determination that is not yet committed is made again. A decision that cannot be
// taken gets a [release.Refusal]. If its ID is on record already, that record is returned and nothing is written.
//
// A decision is an entry of the index's journal. If it races with a commit, one of them fails and is tried again after the other.
func (p Committee) Decide(ctx context.Context, x *definition.Index, motion governance.Decision) (recorded governance.Decision, err error) {
	err = release.RetryOnConflict(ctx, func() error {
		ix, err := open(ctx, p.Env, x, p.Now())
		if err == nil {
			err = ix.CheckClock()
		}
		if err != nil {
			return err
		}
		if at := slices.IndexFunc(ix.Decisions, func(c governance.Decision) bool { return c.ID != "" && c.ID == motion.ID }); at >= 0 {
			recorded = ix.Decisions[at]
			return nil
		}
		var subject governance.Decision
		if recorded, subject, err = ix.validate(ctx, motion); err != nil {
			return err
		}
		if subject.Kind == governance.Correct || subject.Kind == governance.Change || subject.Kind == governance.Reweigh {
			if _, _, _, err := ix.trial(ctx, subject); err != nil {
				return err
			}
		}
		entry := ledger.Entry{Kind: ledger.Decided, At: ix.At}
		if entry.Basis.Decisions, err = ix.Store.SaveDecisions(ctx, append(ix.Decisions, recorded)); err != nil {
			return err
		}
		_, public := ix.Decisions.AllEnacted().Numbered(subject.Of)
		if recorded.Proposed || subject.Kind == governance.Revoke && !public {
			return ix.Append(ctx, entry)
		}
		return ix.Append(ctx, entry, ledger.Notice{Kind: subject.NoticeKind(), Title: subject.Title(), Text: subject.Text()})
	})
	return recorded, err
}

// Decisions returns an index's decisions.
func (p Committee) Decisions(ctx context.Context, x *definition.Index) (governance.Decisions, error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil {
		return nil, err
	}
	return ix.Decisions, nil
}

// validate checks and completes a decision. Its subject is itself, or the proposal that it approves, which
// must still be in order.
func (ix index) validate(ctx context.Context, c governance.Decision) (recorded, subject governance.Decision, err error) {
	c.Number, c.At, c.Proposed = len(ix.Decisions)+1, ix.At, ix.Rules.Governance.Approval && c.Kind != governance.Approve
	switch at := slices.IndexFunc(ix.Decisions.Pending(), func(p governance.Decision) bool { return p.Number == c.Of }); {
	case governance.IsBlank(c.By.Name):
		return c, c, release.Refusal("a decision must say who takes it")
	case c.UnusedField() != "":
		return c, c, release.Refuse("a decision to %s has no use for the field %s", c.Kind, c.UnusedField())
	case c.Kind != governance.Approve:
		err = ix.check(ctx, &c)
		return c, c, err
	case at < 0:
		return c, c, release.Refuse("decision %d does not wait for approval", c.Of)
	}
	proposal := ix.Decisions[c.Of-1]
	if proposal.By.Is(c.By) {
		return c, c, release.Refuse("%s proposed decision %d, so another person must approve it", c.By.Name, c.Of)
	}
	again := proposal
	if err = ix.check(ctx, &again); err == nil && proposal.Kind.OnRules() && !slices.Equal(again.Differences, proposal.Differences) {
		err = release.Refusal("the rules have changed since")
	}
	if cause, refused := errors.AsType[release.Refusal](err); refused {
		err = release.Refuse("decision %d can no longer be taken: %s", c.Of, cause)
	}
	return c, proposal, err
}
