package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"lintel/internal/definition"
	"lintel/internal/ingest"
	"lintel/internal/release"
	"lintel/internal/release/plan"
	"lintel/internal/release/publish"
	"lintel/internal/release/status"
)

// Summary is what a run did, and where it left each index.
type Summary struct {
	Receipts  []ingest.Receipt      `json:"receipts"`
	Published []publish.Publication `json:"published"`
	Indices   []status.Status       `json:"indices"`
}

// Wake returns the next time at which the clock alone makes something due, or zero.
func (s Summary) Wake() (wake time.Time) {
	for _, last := range s.Indices {
		if !last.Wake.IsZero() && (wake.IsZero() || last.Wake.Before(wake)) {
			wake = last.Wake
		}
	}
	return wake
}

// Run does everything that is due: it validates the inbox, and takes each index through all the
// releases whose time has come, in order. Whatever fails, it goes on with the rest; the error joins
// every failure, faulty definition and refused file.
func (p *Pipeline) Run(ctx context.Context) (Summary, error) {
	s := Summary{Receipts: []ingest.Receipt{}, Published: []publish.Publication{}, Indices: []status.Status{}}
	if err := p.CheckFeed(ctx); err != nil {
		return s, err
	}
	failures := []error{p.Catalog.Faults(), p.UnknownContributors(ctx)}
	embargo := p.Now()
	for _, x := range p.Catalog.InOrder() {
		if !embargo.IsZero() && !p.Now().Before(embargo) {
			var err error
			embargo, err = p.publishSealed(ctx, &s)
			failures = append(failures, err)
		}
		if err := p.remembering().release(ctx, x, &s); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", x.ID, err))
		}
	}
	failures = append(failures, p.supplementAll(ctx, &s))
	for _, receipt := range s.Receipts {
		failures = append(failures, receipt.Err())
	}
	return s, errors.Join(failures...)
}

// supplementAll writes the supplements. Meanwhile it sends out any sealed release whose embargo ends.
func (p *Pipeline) supplementAll(ctx context.Context, s *Summary) (failure error) {
	for wake, supplemented := s.Wake(), -1; supplemented < len(s.Published); {
		supplemented = len(s.Published)
		done := make(chan error, 1)
		go func() { done <- p.Supplement(ctx, p.Catalog.InOrder()...) }()
		for working := true; working; {
			var alarm <-chan time.Time
			if !wake.IsZero() {
				alarm = time.After(wake.Sub(p.Now()))
			}
			var err error
			select {
			case err = <-done:
				working = false
			case <-alarm:
				wake, err = p.publishSealed(ctx, s)
			}
			failure = errors.Join(failure, err)
		}
	}
	return failure
}

// publishSealed sends out what is sealed and due, so that it waits for no other index's computation. It
// returns the next embargo among the rest, or zero.
func (p *Pipeline) publishSealed(ctx context.Context, s *Summary) (next time.Time, failure error) {
	for _, x := range p.Catalog.InOrder() {
		switch seal, sealed, _ := p.Pending(ctx, x); { // Advance meets any error again, and reports it.
		case !sealed:
		case p.Now().Before(seal.Slot.Release):
			if next.IsZero() || seal.Slot.Release.Before(next) {
				next = seal.Slot.Release
			}
		default:
			published, err := p.Republish(ctx, x, false)
			if published != nil {
				s.Published = append(s.Published, *published)
			}
			if err != nil {
				failure = errors.Join(failure, fmt.Errorf("%s: %w", x.ID, err))
			}
		}
	}
	return next, failure
}

// Advance computes and publishes one index until nothing more is due, and adds what it did to s. A release
// that is overdue after that is flagged in the feed.
func (p *Pipeline) Advance(ctx context.Context, x *definition.Index, s *Summary) error {
	p = p.remembering()
	err := p.release(ctx, x, s)
	return errors.Join(err, p.Supplement(ctx, x))
}

// release is [Pipeline.Advance] without the supplements.
func (p *Pipeline) release(ctx context.Context, x *definition.Index, s *Summary) error {
	last, err := p.advance(ctx, x, s)
	if _, lasting := errors.AsType[release.Refusal](err); err != nil && !lasting && ctx.Err() == nil {
		last, _ = p.advance(ctx, x, s) // A failure that passes should delay nothing. It is still reported.
	}
	s.Indices = append(s.Indices, last)
	if last.State == plan.Failed || last.Last != nil {
		err = cmp.Or(err, p.FlagOverdueAfter(ctx, x, last))
	}
	if last.Fault != "" && p.Catalog.Fault(x.ID) == nil {
		err = errors.Join(err, release.Refusal(last.Fault))
	}
	return err
}

func (p *Pipeline) advance(ctx context.Context, x *definition.Index, s *Summary) (status.Status, error) {
	for again := false; ; again = true {
		last, receipts, computing := p.Compute(ctx, x)
		s.Receipts = append(s.Receipts, receipts...)
		// Even an index that cannot be computed may have a sealed release, a notice or a feed to repair.
		published, publishing := p.Republish(ctx, x, again && !last.Appended)
		if published != nil {
			s.Published = append(s.Published, *published)
		}
		if computing == nil && publishing != nil {
			last.State, last.Problem = plan.Failed, publishing.Error()
		}
		if published == nil || last.State == plan.Failed {
			return last, cmp.Or(computing, publishing)
		}
	}
}

// UnknownContributors reports the files in the inbox that no index will take.
func (p *Pipeline) UnknownContributors(ctx context.Context) error {
	senders, err := p.Inbox.Contributors(ctx)
	failures := []error{err}
	for _, sender := range senders {
		if sender == "" {
			failures = append(failures, errors.New("a file lies at the top of the inbox: move it into its contributor's folder"))
		} else if _, err := p.Catalog.IndicesOf(sender); err != nil {
			failures = append(failures, fmt.Errorf("%w; its files stay in the inbox", err))
		}
	}
	return errors.Join(failures...)
}

// InUse returns the ids of the indices that may have work to do. That is all but the built-in ones which
// have no journal, no component in use, and no contributor who has ever sent a file.
func (p *Pipeline) InUse(ctx context.Context) (ids []string, err error) {
	senders, err := p.Inbox.Contributors(ctx) // first, since a file leaves the inbox only once it is in the ledger
	if err != nil {
		return nil, err
	}
	sent := map[string]bool{}
	for _, x := range p.Catalog.InOrder() {
		components, _ := p.Catalog.Components(x)
		used := x.Source != definition.BuiltIn || slices.ContainsFunc(components, func(id string) bool { return slices.Contains(ids, id) })
		for _, contributor := range x.Contributors {
			if _, known := sent[contributor]; !known && !used {
				latest, err := p.Ledger.LatestSubmissions(ctx, contributor, 1)
				if err != nil {
					return nil, err
				}
				sent[contributor] = len(latest) > 0
			}
			used = used || sent[contributor] || slices.Contains(senders, contributor)
		}
		if !used {
			journal, err := p.Ledger.Journal(ctx, x.ID)
			if err != nil {
				return nil, err
			}
			used = journal.Len() > 0
		}
		if used {
			ids = append(ids, x.ID)
		}
	}
	return ids, nil
}
