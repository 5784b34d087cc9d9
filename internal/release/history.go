package release

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
)

// Manifest is a manifest and its name in the archive.
type Manifest struct {
	feed.Manifest
	Hash string
}

// UnknownManifests follows the chain of manifests back from the head until have says that a release is
// known, and returns those after it, the earliest first.
func (ix *Index) UnknownManifests(ctx context.Context, have func(release int) (bool, error)) ([]Manifest, error) {
	var chain []Manifest
	for release, hash := ix.Head.Release, ix.Head.Manifest; release > 0; release-- {
		known, err := have(release)
		if err != nil {
			return nil, err
		}
		if known {
			break
		}
		file, err := ix.Store.Records.Load(ctx, hash)
		if err != nil {
			return nil, err
		}
		m, err := feed.ParseManifest(file)
		if err != nil {
			return nil, err
		}
		chain, hash = append(chain, Manifest{m, hash}), m.Previous
	}
	slices.Reverse(chain)
	return chain, nil
}

// History returns all that was published up to the head. It starts from the feed's copies, so that a
// release need not read all those before it, but believes the result only if the ledger's hashes do.
// Otherwise it starts again from the archive.
func (ix *Index) History(ctx context.Context, copyInFeed func(name string) (blob.Object, error)) (feed.History, error) {
	starts := []feed.History{{}}
	if !ix.Journal.Live() {
		return starts[0], nil
	}
	vintages, err := copyInFeed(feed.VintagesFile)
	statistics, failure := copyInFeed(feed.StatisticsFile)
	if err = errors.Join(err, failure); err != nil {
		return starts[0], err
	}
	if parsed, err := feed.ParseHistory(vintages.Data, statistics.Data); err == nil {
		starts = []feed.History{parsed, {}}
	}
	for _, h := range starts {
		missing, err := ix.UnknownManifests(ctx, func(release int) (bool, error) { return release <= h.Vintages.Release(), nil })
		for i := 0; i < len(missing) && err == nil; i++ {
			h, err = ix.ExtendHistory(ctx, h, missing[i].Manifest)
		}
		if err != nil || blob.Hash(h.Vintages.CSV()) == ix.Head.Vintages && blob.Hash(h.Statistics.CSV()) == ix.Head.Statistics {
			return h, err
		}
	}
	return feed.History{}, fmt.Errorf("the archived releases do not add up to the history that the ledger records for release %d", ix.Head.Release)
}

// FeedCopy returns a function that reads one of the index's files from the feed.
func (ix *Index) FeedCopy(ctx context.Context) func(name string) (blob.Object, error) {
	return func(name string) (blob.Object, error) {
		return blob.GetIfAny(ctx, ix.Feed, feed.Path(ix.Rules.ID, name))
	}
}

// ExtendHistory adds an archived release to a history.
func (ix *Index) ExtendHistory(ctx context.Context, h feed.History, m feed.Manifest) (feed.History, error) {
	return h.With(m, func(name string) ([]byte, error) { return ix.Store.Records.Load(ctx, m.Files[name]) })
}
