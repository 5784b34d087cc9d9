package pipeline

import (
	"context"
	"fmt"
	"slices"

	"lintel/internal/blob"
	"lintel/internal/feed"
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
		file, err := d.records().Load(ctx, hash)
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

// vintages returns every value published up to the head. It starts from the feed's copy, so that a
// release need not read all those before it, but believes the result only if the ledger's hash does.
// Otherwise it starts again from the archive.
func (d *desk) vintages(ctx context.Context, copyInFeed []byte) (feed.Vintages, error) {
	if !d.journal.Live() {
		return nil, nil
	}
	starts := []feed.Vintages{nil}
	if parsed, err := feed.ParseVintages(copyInFeed); err == nil {
		starts = []feed.Vintages{parsed, nil}
	}
	for _, vintages := range starts {
		missing, err := d.manifestsBack(ctx, func(release int) (bool, error) { return release <= vintages.Release(), nil })
		if err != nil {
			return nil, err
		}
		for _, m := range missing {
			if vintages, err = d.extend(ctx, vintages, m.Manifest); err != nil {
				return nil, err
			}
		}
		if blob.Hash(vintages.CSV()) == d.head.Vintages {
			return vintages, nil
		}
	}
	return nil, fmt.Errorf("the archived releases do not add up to the history that the ledger records for release %d", d.head.Release)
}

func (d *desk) extend(ctx context.Context, vintages feed.Vintages, m feed.Manifest) (feed.Vintages, error) {
	values, err := d.records().Load(ctx, m.Files[feed.ValuesFile])
	if err != nil {
		return nil, err
	}
	return vintages.With(m, values)
}
