package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"lintel/internal/blob"
	"lintel/internal/catalog"
	"lintel/internal/intake"
	"lintel/internal/ledger"
	"lintel/internal/market"
)

// desk is one look at an index: its journal at one instant, and whatever has been fetched since.
type desk struct {
	*Pipeline
	index      *catalog.Index
	now        time.Time
	journal    *ledger.Journal
	head       ledger.Head
	definition []byte // as it is archived

	// These are a composite's.
	components, contributed []string
	unsealed                bool     // a component's seal has gone since its own was made
	ahead                   []string // the components that must be committed before it is

	// These are set by fetch.
	state   json.RawMessage     // of the last determination
	carried inputs              // what that one hands on
	fresh   []ledger.Submission // received by now, and seen by no determination
	decoded map[string]*market.Records
}

// open reads an index's journal, and refuses a definition whose rules differ from the released ones.
func (p *Pipeline) open(ctx context.Context, x *catalog.Index, now time.Time) (*desk, error) {
	journal, err := p.Ledger.Journal(ctx, x.ID)
	if err != nil {
		return nil, err
	}
	d := &desk{Pipeline: p, index: x, now: now.UTC(), journal: journal, head: journal.Committed.Head}
	if d.definition, err = json.Marshal(x.Definition); err != nil {
		return nil, err
	}
	d.components, d.contributed = p.Catalog.Components(x)
	if err := d.checkRules(ctx); err != nil {
		return d, err
	}
	return d, d.checkSeal(ctx)
}

func (d *desk) checkRules(ctx context.Context) error {
	x, released := d.index, d.journal.Committed.Basis.Definition
	if !d.journal.Live() || released == blob.Hash(d.definition) {
		return nil
	}
	text, err := d.records().Load(ctx, released)
	if err != nil {
		return err
	}
	// Both go through this program's parser, so a key that it has gained has its default in both.
	old, err := catalog.Parse("the released definition", text)
	if err != nil {
		return err
	}
	changes, err := x.RuleChanges(old.Definition)
	if len(changes) > 0 {
		err = Blocked(fmt.Sprintf("%s changes the rules of a live index (%s): undo that, or give the new rules another id",
			x.Source, strings.Join(changes, "; ")))
	}
	return err
}

// sealed reports whether the next determination is final. Until its first release an index's
// definition may still change, and a seal holds only for the definition that it was made with.
func (d *desk) sealed() bool {
	seal := d.journal.Sealed
	return seal.Kind == ledger.Sealed && !d.unsealed && (d.journal.Live() || seal.Basis.Definition == blob.Hash(d.definition))
}

// fetch reads what the last determination left, and lists the submissions since.
func (d *desk) fetch(ctx context.Context) error {
	var previous determination
	var given inputs
	if d.journal.Live() {
		err := d.load(ctx, d.journal.Committed.Determination, &previous)
		if err == nil {
			err = d.load(ctx, previous.Basis.Inputs, &given)
		}
		if err == nil {
			d.state, err = d.records().Load(ctx, previous.State)
		}
		if err != nil {
			return err
		}
	}
	d.carried, d.decoded = given.carried(previous.Horizon), map[string]*market.Records{}
	for _, contributor := range slices.Compact(slices.Sorted(slices.Values(d.index.Contributors))) {
		taken := d.carried.Taken[contributor]
		log, err := d.Ledger.Submissions(ctx, contributor, taken.Through)
		if err != nil {
			return err
		}
		for _, s := range log {
			if !taken.has(s.Seq) && !s.Received.After(d.now) {
				d.fresh = append(d.fresh, s)
			}
		}
	}
	slices.SortFunc(d.fresh, byReceipt)
	return nil
}

func byReceipt(a, b ledger.Submission) int {
	return cmp.Or(a.Received.Compare(b.Received), cmp.Compare(a.Contributor, b.Contributor), cmp.Compare(a.Seq, b.Seq))
}

// inputsBy returns the inputs of a determination with the given cut-off.
func (d *desk) inputsBy(cutoff time.Time) inputs {
	in := d.carried.carried(0)
	for _, s := range d.fresh {
		if s.Received.After(cutoff) {
			break
		}
		in.Taken[s.Contributor] = in.Taken[s.Contributor].with(s.Seq)
		if s.Kind == d.index.Method.Reads() {
			in.Submissions = append(in.Submissions, s)
		}
	}
	slices.SortFunc(in.Submissions, byReceipt)
	return in
}

// deliveries reads submissions from the archive.
func (d *desk) deliveries(ctx context.Context, submissions ...ledger.Submission) ([]market.Delivery, error) {
	deliveries := make([]market.Delivery, len(submissions))
	for i, s := range submissions {
		if d.decoded[s.Rows] == nil {
			data, err := d.rows().Load(ctx, s.Rows)
			if err != nil {
				return nil, err
			}
			records, err := intake.DecodeParquet(data)
			if err != nil {
				return nil, fmt.Errorf("%s in the archive: %w", d.rows().Key(s.Rows), err)
			}
			d.decoded[s.Rows] = records
		}
		deliveries[i] = market.Delivery{Contributor: s.Contributor, Received: s.Received, Records: d.decoded[s.Rows]}
	}
	return deliveries, nil
}
