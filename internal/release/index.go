package release

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"time"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release/determination"
	"lintel/internal/release/plan"
	"lintel/internal/store/ledger"
)

// Index is one index as the stores have it at one instant. It goes stale: a write fails with [ledger.ErrConflict]
// if the journal has gained an entry since it was opened.
type Index struct {
	*Env
	plan.Index
	Store *determination.Store
	// Intercept, if not nil, wraps the data that the planner is given.
	Intercept func(plan.Data) plan.Data

	releasesChecked bool // the ledger has been seen to have all that the feed has
}

// Open reads an index's journal, decisions and rules.
func (p *Env) Open(ctx context.Context, x *definition.Index, now time.Time) (*Index, error) {
	journal, err := p.Ledger.Journal(ctx, x.ID)
	if err != nil {
		return nil, err
	}
	ix := &Index{Env: p, Index: plan.Index{At: now.UTC(), File: x, Journal: journal, Head: journal.Committed.Head}, Store: determination.In(p.Archive)}
	ix.Store.Shared = p.Shared
	ix.Store.Known, ix.Store.Reread = journal.Committed.Snapshots, ix.reread
	decisions, err := ix.Store.Decisions(ctx, journal.Decisions)
	if err == nil {
		err = ix.setDecisions(ctx, decisions)
	}
	if err != nil {
		return nil, err
	}
	return ix, ix.readComponentSeals(ctx)
}

// WithDecision returns the index as it would be after one more decision.
func (ix *Index) WithDecision(ctx context.Context, c governance.Decision) (*Index, error) {
	then := *ix
	return &then, then.setDecisions(ctx, append(slices.Clone(ix.Decisions), c))
}

// setDecisions sets the index's decisions, and works out the rules for its next period.
func (ix *Index) setDecisions(ctx context.Context, decisions governance.Decisions) (err error) {
	ix.Decisions, ix.InForce, ix.Rules = decisions, decisions.InForce(), ix.File
	if ix.Journal.Live() {
		if ix.Versions, err = ix.readVersions(ctx); err != nil {
			return err
		}
		if err = ix.acceptFile(ctx); err != nil {
			return err
		}
		if ix.Rules, err = ix.RulesFor(ix.Head.Period); err == nil {
			ix.Rules, err = ix.RulesFor(ix.NextPeriod())
		}
		if err != nil {
			return err
		}
	}
	ix.Components, ix.Contributed = ix.Catalog.Components(ix.Rules)
	if ix.Mappings = ""; len(ix.Rules.Named.Further()) > 0 {
		ix.Mappings = Digest(bytes.Join(ix.Catalog.MappingFiles(ix.Rules), []byte{0}))
	}
	ix.RulesJSON, err = json.Marshal(ix.Rules.Definition)
	return err
}

// Plan works out the index's next release. It writes nothing.
func (ix *Index) Plan(ctx context.Context) (plan.Plan, error) {
	if sealed, ok := ix.SealedPlan(); ok {
		return sealed, nil
	}
	if err := ix.ReadInputs(ctx); err != nil {
		return plan.Plan{}, err
	}
	return ix.Planner(ctx).Plan()
}

// Append adds an entry to the journal, unless the ledger is behind the feed.
func (ix *Index) Append(ctx context.Context, e ledger.Entry, notices ...ledger.Notice) error {
	if err := ix.CheckFeedOnce(ctx); err != nil {
		return err
	}
	return ix.Ledger.Append(ctx, ix.Journal, e, notices...)
}

// AppendAll appends the entries of actions that need no other work: announcements, holds and delays.
func (ix *Index) AppendAll(ctx context.Context, actions ...plan.Action) error {
	for _, a := range actions {
		if a.Kind == ledger.Announced && a.DefinitionFile != ix.Journal.DefinitionFile {
			if _, err := ix.Store.Records.Save(ctx, ix.AcceptedJSON); err != nil {
				return err
			}
		}
		if err := ix.Append(ctx, a.Entry, a.Notices...); err != nil {
			return err
		}
	}
	return nil
}
