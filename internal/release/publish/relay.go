package publish

import (
	"context"
	"errors"
	"time"

	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Release is one public release, with the values that it added or changed.
type Release struct {
	feed.Manifest
	Values []feed.Row
}

// lease is how long a relay that has gone quiet keeps others from telling of its release.
const lease = 5 * time.Second

// Relay passes on, in order, the releases that are in the feed and have not been passed on yet. For
// each it calls store, which must be safe to repeat, and then tell. Racing relays tell once between
// them; after a crash one may tell again, and none is skipped.
func (p Step) Relay(ctx context.Context, x *definition.Index, store, tell func(context.Context, Release) error) error {
	done, err := p.Ledger.Relayed(ctx, x.ID)
	if err != nil {
		return err
	}
	return p.ReleasesAfter(ctx, x, done, func(r Release) error {
		if err := store(ctx, r); err != nil {
			return err
		}
		for {
			if done, err := p.Ledger.Relayed(ctx, x.ID); err != nil || done >= r.Release {
				return err
			}
			err := p.Ledger.ClaimRelay(ctx, x.ID, r.Release, p.Now(), lease)
			if err == nil {
				break
			}
			if !errors.Is(err, ledger.ErrConflict) {
				return err
			}
			time.Sleep(lease / 50)
		}
		if err := tell(ctx, r); err != nil {
			return err
		}
		return p.Ledger.MarkRelayed(ctx, x.ID, r.Release)
	})
}

// ReleasesAfter calls visit with each of an index's releases after the given one that is in the feed, in order.
func (p Step) ReleasesAfter(ctx context.Context, x *definition.Index, after int, visit func(Release) error) error {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil || after >= ix.Head.Release {
		return err
	}
	// Another publisher may have committed a release that it has not written out yet.
	pointer, err := blob.GetIfAny(ctx, ix.Feed, feed.Path(ix.Rules.ID, feed.LatestFile))
	if err != nil || pointer.Tag == "" {
		return err
	}
	latest, err := feed.ParseLatest(pointer.Data)
	if err != nil {
		return err
	}
	manifests, err := ix.UnknownManifests(ctx, func(release int) (bool, error) { return release <= after, nil })
	if err != nil {
		return err
	}
	for _, m := range manifests {
		if m.Release > latest.Release {
			break
		}
		own, err := ix.ExtendHistory(ctx, feed.History{}, m.Manifest)
		if err != nil {
			return err
		}
		if err := visit(Release{Manifest: m.Manifest, Values: own.Vintages}); err != nil {
			return err
		}
	}
	return nil
}

// Publication sums a release up.
func (r Release) Publication() Publication {
	p := Publication{Index: r.Index, Simulated: r.Simulated, Release: r.Release, At: r.ReleasedAt, Values: len(r.Values), Correction: r.Correction, Judgment: r.Judgment}
	for _, row := range r.Values {
		if row.Series == r.Index {
			p.Headline = &row
		}
	}
	if p.Headline != nil {
		_ = p.Period.UnmarshalText([]byte(p.Headline.Period)) // It was written from a Period.
	}
	return p
}
