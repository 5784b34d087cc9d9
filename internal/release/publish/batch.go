package publish

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
)

// batchWidth is how many indices of a batch are worked on at once. Nearly all their time is spent waiting for storage.
const batchWidth = 32

// Batch publishes the indices of one release time together. It reads what it can before the embargo, commits and
// writes them side by side, and writes the files that they share once.
type Batch struct {
	shared  Step
	members []*member
}

// member is one index of a batch, with caches of its own.
type member struct {
	Step
	Outcome
	committed chan struct{}
}

// Outcome is what became of one index of a batch.
type Outcome struct {
	Index     *definition.Index
	Published *Publication // nil if nothing was committed
	Err       error
}

// NewBatch returns a batch for use within the next few seconds.
func (p Step) NewBatch(indices ...*definition.Index) *Batch {
	b := &Batch{shared: p}
	for _, x := range indices {
		own := p.withFeedCached().withFeedChecked().SideBySide()
		own.Archive = &blob.Cache{Store: p.Archive}
		b.members = append(b.members, &member{Step: own, Outcome: Outcome{Index: x}, committed: make(chan struct{})})
	}
	return b
}

// Prefetch reads the objects that publishing will need. It writes nothing, and leaves any error for Publish to meet.
func (b *Batch) Prefetch(ctx context.Context) {
	var group errgroup.Group
	group.SetLimit(batchWidth)
	for _, m := range b.members {
		group.Go(func() error { return m.prefetch(ctx) })
	}
	_ = group.Wait()
}

func (m *member) prefetch(ctx context.Context) error {
	ix, err := m.Open(ctx, m.Index, m.Now())
	if err != nil {
		return err
	}
	record, err := ix.Store.Record(ctx, ix.Journal.Staged.Determination)
	paths := append(mutablePaths(m.Index.ID), feed.Path(m.Index.ID, feed.SupplementsFile))
	for number := max(ix.Head.Release, 1); number <= ix.Head.Release+2; number++ {
		paths = append(paths, feed.ReleasePath(m.Index.ID, number, feed.ManifestFile))
	}
	for _, path := range paths {
		if err == nil {
			_, err = blob.GetIfAny(ctx, m.Feed, path)
		}
	}
	for _, hash := range record.Files {
		if err == nil {
			_, err = ix.Store.Records.Load(ctx, hash)
		}
	}
	return err
}

// Publish is [Step.Republish] for each index. One index's failure keeps back only its composites. The error is that of
// the files that they share.
func (b *Batch) Publish(ctx context.Context) (outcomes []Outcome, err error) {
	now := b.shared.Now()
	if err := b.shared.CheckFeed(ctx); err != nil {
		return nil, err
	}
	entries, turns := make([]*feed.CatalogEntry, len(b.members)), make(chan struct{}, batchWidth)
	inTurn := func(work func()) {
		turns <- struct{}{}
		defer func() { <-turns }()
		work()
	}
	var group sync.WaitGroup
	for n, m := range b.members {
		group.Go(func() {
			components, _ := m.Catalog.Components(m.Index)
			for _, other := range b.members {
				if slices.Contains(components, other.Index.ID) {
					<-other.committed
				}
			}
			inTurn(func() {
				m.Published, _, m.Err = m.commitIfDue(ctx, m.Index, now)
				close(m.committed)
				if m.Err == nil {
					entries[n], m.Err = m.syncIndex(ctx, m.Index, false)
				}
			})
		})
	}
	group.Wait()
	var written []feed.CatalogEntry
	for n, m := range b.members {
		if outcomes = append(outcomes, m.Outcome); m.Err == nil && entries[n] != nil {
			written = append(written, *entries[n])
		}
	}
	if len(written) > 0 {
		err = b.shared.syncShared(ctx, false, written...)
	}
	return outcomes, err
}
