// Package pipeline joins the steps that take a contributor's file to the public feed: ingest validates it, compute
// stages and seals a release, and publish commits that and writes the feed. [Pipeline.Run] runs them in order.
//
// Each step reads the ledger and the clock, and does whatever is due. So a step can run twice, late or beside
// another, or be killed between two writes, without harm.
package pipeline

import (
	"context"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/governance/decide"
	"lintel/internal/ingest"
	"lintel/internal/ingest/inbox"
	"lintel/internal/release"
	"lintel/internal/release/compute"
	"lintel/internal/release/publish"
	"lintel/internal/release/recovery"
	"lintel/internal/release/status"
	"lintel/internal/store/blob"
)

// Pipeline has the methods of all the steps, on one set of stores.
type Pipeline struct {
	*release.Env
	validator
	publisher
	recoverer
	status.Reader
	decide.Committee
}

// The steps are embedded under these names, since their types have one name.
type (
	validator = ingest.Step
	publisher = publish.Step
	recoverer = recovery.Step
)

// New joins the steps.
func New(env *release.Env, uploads inbox.Inbox, receipts blob.Store) *Pipeline {
	return &Pipeline{
		Env: env, validator: ingest.Step{Env: env, Inbox: uploads, Receipts: receipts}, publisher: publish.New(env),
		recoverer: recovery.Step{Env: env}, Reader: status.Reader{Env: env}, Committee: decide.Committee{Env: env},
	}
}

// Compute validates the uploads of an index's contributors, and then runs [compute.Compute]. The receipts are those uploads'.
func (p *Pipeline) Compute(ctx context.Context, x *definition.Index) (status.Status, []ingest.Receipt, error) {
	// The clock is read first, so whatever was uploaded by then is in the ledger once the inbox is empty.
	now := p.Now()
	receipts, err := p.validateFor(ctx, x)
	if err != nil {
		return status.Failure(x, err), receipts, err
	}
	s, err := compute.Compute(ctx, p.Env, x, now)
	return s, receipts, err
}

// Decide is [decide.Committee.Decide] after the waiting uploads are validated, since the decision may name one.
func (p *Pipeline) Decide(ctx context.Context, x *definition.Index, motion governance.Decision) (governance.Decision, error) {
	if _, err := p.validateFor(ctx, x); err != nil {
		return governance.Decision{}, err
	}
	return p.Committee.Decide(ctx, x, motion)
}

func (p *Pipeline) validateFor(ctx context.Context, x *definition.Index) (receipts []ingest.Receipt, err error) {
	contributors, err := p.WithUploads(ctx, x.Contributors)
	if err != nil {
		return nil, err
	}
	for _, contributor := range contributors {
		more, err := p.ValidateWaiting(ctx, contributor)
		if receipts = append(receipts, more...); err != nil {
			return receipts, err
		}
	}
	return receipts, nil
}
