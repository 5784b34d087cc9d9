package pipeline

import (
	"context"
	"errors"
	"slices"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/store/ledger"
)

// Decide puts a decision on an index's docket, and returns it as recorded. Once it is in force it has a
// public notice, and any determination that is not yet committed is made again. One that cannot be taken
// is refused with a [Refusal]. One whose ID is on the docket already is only returned.
//
// It is an entry of the index's journal, so it and a commit cannot pass each other.
func (p *Pipeline) Decide(ctx context.Context, x *definition.Index, motion governance.Decision) (recorded governance.Decision, err error) {
	for _, contributor := range x.Contributors { // It may name a file that still waits.
		if _, err := p.ValidateWaiting(ctx, contributor); err != nil {
			return recorded, err
		}
	}
	err = contend(ctx, func() error {
		d, err := p.open(ctx, x, p.Now())
		if err == nil {
			err = d.checkClock()
		}
		if err != nil {
			return err
		}
		if at := slices.IndexFunc(d.docket, func(c governance.Decision) bool { return c.ID != "" && c.ID == motion.ID }); at >= 0 {
			recorded = d.docket[at]
			return nil
		}
		var subject governance.Decision
		if recorded, subject, err = d.admit(ctx, motion); err != nil {
			return err
		}
		if subject.Kind == governance.Correct || subject.Kind == governance.Change || subject.Kind == governance.Reweigh {
			if _, _, _, err := d.try(ctx, subject); err != nil {
				return err
			}
		}
		entry := ledger.Entry{Kind: ledger.Decided, At: d.now}
		if entry.Basis.Decisions, err = d.archive.SaveDecisions(ctx, append(d.docket, recorded)); err != nil {
			return err
		}
		_, public := d.docket.AllEnacted().Numbered(subject.Of)
		if recorded.Proposed || subject.Kind == governance.Revoke && !public {
			return d.append(ctx, entry)
		}
		return d.append(ctx, entry, ledger.Notice{Kind: subject.NoticeKind(), Title: subject.Title(), Text: subject.Text()})
	})
	return recorded, err
}

// Decisions returns an index's decisions.
func (p *Pipeline) Decisions(ctx context.Context, x *definition.Index) (governance.Decisions, error) {
	d, err := p.open(ctx, x, p.Now())
	if err != nil {
		return nil, err
	}
	return d.docket, nil
}

// admit checks and completes a decision. Its subject is itself, or the proposal that it approves, which
// must still be in order.
func (d *desk) admit(ctx context.Context, c governance.Decision) (recorded, subject governance.Decision, err error) {
	c.Number, c.At, c.Proposed = len(d.docket)+1, d.now, d.index.Governance.Approval && c.Kind != governance.Approve
	switch at := slices.IndexFunc(d.docket.Pending(), func(p governance.Decision) bool { return p.Number == c.Of }); {
	case blank(c.By.Name):
		return c, c, Refusal("a decision must say who takes it")
	case c.UnusedField() != "":
		return c, c, refuse("a decision to %s has no use for the field %s", c.Kind, c.UnusedField())
	case c.Kind != governance.Approve:
		err = d.check(ctx, &c)
		return c, c, err
	case at < 0:
		return c, c, refuse("decision %d does not wait for approval", c.Of)
	}
	proposal := d.docket[c.Of-1]
	if proposal.By.Is(c.By) {
		return c, c, refuse("%s proposed decision %d, so another person must approve it", c.By.Name, c.Of)
	}
	again := proposal
	if err = d.check(ctx, &again); err == nil && proposal.Kind.OnRules() && !slices.Equal(again.Differences, proposal.Differences) {
		err = Refusal("the rules have changed since")
	}
	if cause, refused := errors.AsType[Refusal](err); refused {
		err = refuse("decision %d can no longer be taken: %s", c.Of, cause)
	}
	return c, proposal, err
}
