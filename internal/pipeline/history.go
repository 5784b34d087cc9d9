package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
)

// archivedManifest is a manifest and its name in the archive.
type archivedManifest struct {
	feed.Manifest
	hash string
}

// manifestsBack follows the chain of manifests back from the head until have says that a release is
// known, and returns those after it, the earliest first.
func (d *desk) manifestsBack(ctx context.Context, have func(release int) (bool, error)) ([]archivedManifest, error) {
	var chain []archivedManifest
	for release, hash := d.head.Release, d.head.Manifest; release > 0; release-- {
		known, err := have(release)
		if err != nil {
			return nil, err
		}
		if known {
			break
		}
		file, err := d.archive.Records.Load(ctx, hash)
		if err != nil {
			return nil, err
		}
		m, err := feed.ParseManifest(file)
		if err != nil {
			return nil, err
		}
		chain, hash = append(chain, archivedManifest{m, hash}), m.Previous
	}
	slices.Reverse(chain)
	return chain, nil
}

// history returns all that was published up to the head. It starts from the feed's copies, so that a
// release need not read all those before it, but believes the result only if the ledger's hashes do.
// Otherwise it starts again from the archive.
func (d *desk) history(ctx context.Context, copyInFeed func(name string) (blob.Object, error)) (feed.History, error) {
	starts := []feed.History{{}}
	if !d.journal.Live() {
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
		missing, err := d.manifestsBack(ctx, func(release int) (bool, error) { return release <= h.Vintages.Release(), nil })
		for i := 0; i < len(missing) && err == nil; i++ {
			h, err = d.extend(ctx, h, missing[i].Manifest)
		}
		if err != nil || blob.Hash(h.Vintages.CSV()) == d.head.Vintages && blob.Hash(h.Statistics.CSV()) == d.head.Statistics {
			return h, err
		}
	}
	return feed.History{}, fmt.Errorf("the archived releases do not add up to the history that the ledger records for release %d", d.head.Release)
}

func (d *desk) inFeed(ctx context.Context) func(name string) (blob.Object, error) {
	return func(name string) (blob.Object, error) { return blob.GetIfAny(ctx, d.Feed, feed.Path(d.index.ID, name)) }
}

func (d *desk) extend(ctx context.Context, h feed.History, m feed.Manifest) (feed.History, error) {
	return h.With(m, func(name string) ([]byte, error) { return d.archive.Records.Load(ctx, m.Files[name]) })
}
