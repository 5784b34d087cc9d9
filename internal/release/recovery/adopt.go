package recovery

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/public/feed"
	"lintel/internal/release"
	"lintel/internal/release/publish"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// copyFromFeed checks the releases that only the feed has, and copies them into the archive.
func (ix index) copyFromFeed(ctx context.Context, dryRun bool) (taken []release.Manifest, err error) {
	take := func(number int, name, hash string) ([]byte, error) {
		path := feed.ReleasePath(ix.Rules.ID, number, name)
		object, err := ix.Feed.Get(ctx, path)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", path, err)
		case hash != "" && blob.Hash(object.Data) != hash:
			return nil, release.Refuse("%s does not match its hash: put back a copy from a vendor or a cache", path)
		case !dryRun:
			_, err = ix.Store.Records.Save(ctx, object.Data)
		}
		return object.Data, err
	}
	for number, previous := ix.Head.Release+1, ix.Head.Manifest; ; number++ {
		file, err := take(number, feed.ManifestFile, "")
		if errors.Is(err, blob.ErrNotFound) {
			return taken, nil
		} else if err != nil {
			return nil, err
		}
		m, err := feed.ParseManifest(file)
		if err != nil || m.Index != ix.Rules.ID || m.Release != number || m.Previous != previous {
			return nil, release.Refuse("release %d in the feed does not follow from the ledger's: is the feed another home's?", number)
		}
		for _, name := range slices.Sorted(maps.Keys(m.Files)) {
			if _, err := take(number, name, m.Files[name]); err != nil {
				return nil, err
			}
		}
		previous = blob.Hash(file)
		taken = append(taken, release.Manifest{Manifest: m, Hash: previous})
	}
}

// headAfter returns an earlier head, moved on in public by some releases. The last of them must be the ledger's own, or later.
func (ix index) headAfter(ctx context.Context, head ledger.Head, adopted []release.Manifest) (ledger.Head, error) {
	h, err := ix.History(ctx, ix.FeedCopy(ctx))
	head.Recoveries, head.Adopted = ix.Head.Recoveries+1, slices.Clone(head.Adopted)
	for i := 0; i < len(adopted) && err == nil; i++ {
		m := adopted[i]
		if m.Release > ix.Head.Release {
			h, err = ix.ExtendHistory(ctx, h, m.Manifest)
		}
		head.Release, head.ReleasedAt, head.Manifest, head.Adopted = m.Release, m.ReleasedAt, m.Hash, append(head.Adopted, m.Hash)
		if !m.Correction && !release.IsAhead(m.Embargo, ix.At) {
			head.Slot = calendar.Slot{Cutoff: m.Cutoff, Release: m.Embargo}
		}
	}
	if len(adopted) > 0 && err == nil {
		head.Period = publish.Release{Manifest: adopted[0].Manifest, Values: h.Vintages.Latest()}.Publication().Period
		head.Vintages, head.Statistics = blob.Hash(h.Vintages.CSV()), blob.Hash(h.Statistics.CSV())
	}
	return head, err
}
