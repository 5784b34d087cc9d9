package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"lintel/internal/blob"
	"lintel/internal/calendar"
	"lintel/internal/catalog"
	"lintel/internal/feed"
)

// syncFeed makes an index's part of the feed say what the ledger says: first the immutable files,
// then those that point to them. It writes only what differs, so it also mends a feed that a crash
// left behind, or that was lost.
//
// A pointer never moves back, because its tag is read before the ledger is, and the write is
// conditional on that tag. Whoever wrote the tagged version had seen no more of the ledger than this.
func (p *Pipeline) syncFeed(ctx context.Context, x *catalog.Index, now time.Time) error {
	var live *feed.Index
	err := contend(ctx, func() error {
		current := make([]blob.Object, len(feed.PointerFiles))
		for i, name := range feed.PointerFiles {
			var err error
			if current[i], err = blob.Peek(ctx, p.Feed, feed.Path(x.ID, name)); err != nil {
				return err
			}
		}
		d, err := p.open(ctx, x, now)
		if err != nil || !d.journal.Live() {
			return err
		}
		live = new(d.describe())
		return d.writeIndex(ctx, *live, current)
	})
	if err != nil || live == nil {
		return err
	}
	err = p.update(ctx, feed.CatalogPath, func(current []byte) ([]byte, error) { return feed.UpdateCatalog(current, *live) })
	if err != nil {
		return err
	}
	return p.update(ctx, feed.NoticesPath, func([]byte) ([]byte, error) {
		notices, err := p.Ledger.Notices(ctx)
		if err != nil {
			return nil, err
		}
		return feed.Notices(notices)
	})
}

func (d *desk) writeIndex(ctx context.Context, index feed.Index, current []blob.Object) error {
	if err := d.writeReleases(ctx); err != nil {
		return err
	}
	vintages, err := d.vintages(ctx, current[slices.Index(feed.PointerFiles, feed.VintagesFile)].Data)
	if err != nil {
		return err
	}
	files, err := feed.Pointers(index, vintages, d.head.Manifest)
	if err != nil {
		return err
	}
	for i, name := range feed.PointerFiles {
		if err := d.replace(ctx, feed.Path(index.ID, name), current[i], files[i]); err != nil {
			return err
		}
	}
	return nil
}

// update rewrites a file that all indices share.
func (p *Pipeline) update(ctx context.Context, path string, render func(current []byte) ([]byte, error)) error {
	return contend(ctx, func() error {
		current, err := blob.Peek(ctx, p.Feed, path)
		if err != nil {
			return err
		}
		data, err := render(current.Data)
		if err != nil {
			return err
		}
		return p.replace(ctx, path, current, data)
	})
}

func (p *Pipeline) replace(ctx context.Context, path string, current blob.Object, data []byte) error {
	if bytes.Equal(current.Data, data) {
		return nil
	}
	return p.Feed.Put(ctx, path, bytes.NewReader(data), current.Tag)
}

// writeReleases copies from the archive the releases that the feed lacks. They are written in order,
// each with its manifest last, so the latest manifest in the feed vouches for all before it.
func (d *desk) writeReleases(ctx context.Context) error {
	missing, err := d.manifestsBack(ctx, func(release int) (bool, error) {
		object, err := blob.Peek(ctx, d.Feed, feed.ReleasePath(d.index.ID, release, feed.ManifestFile))
		return object.Tag != "", err
	})
	if err != nil {
		return err
	}
	for _, m := range missing {
		for _, name := range slices.Sorted(maps.Keys(m.Files)) {
			if err := d.writeOnce(ctx, feed.ReleasePath(m.Index, m.Release, name), m.Files[name]); err != nil {
				return err
			}
		}
		if err := d.writeOnce(ctx, feed.ReleasePath(m.Index, m.Release, feed.ManifestFile), m.hash); err != nil {
			return err
		}
	}
	return nil
}

// writeOnce copies an archived file to a path of the feed that holds nothing, or the same bytes.
func (p *Pipeline) writeOnce(ctx context.Context, path, hash string) error {
	data, err := p.records().Load(ctx, hash)
	if err != nil {
		return err
	}
	if err = p.Feed.Put(ctx, path, bytes.NewReader(data), ""); !errors.Is(err, blob.ErrConflict) {
		return err
	}
	there, err := p.Feed.Get(ctx, path)
	if err == nil && !bytes.Equal(there.Data, data) {
		err = fmt.Errorf("the feed already has another %s: does it belong to another ledger?", path)
	}
	return err
}

// describe returns what the feed says of a live index.
func (d *desk) describe() feed.Index {
	x := d.index
	next := feed.Next{Period: calendar.Next(x.Schedule, d.head.Period)}
	slot := x.Schedule.Slot(next.Period)
	if delay := d.journal.Delayed.Basis; delay.Period == next.Period {
		slot, next.Delayed = delay.Slot, true
	} else if slot.Release.Before(d.head.Slot.Release) { // It is overdue, and has not been planned yet.
		slot, next.Delayed = calendar.Slot{}, true
	}
	if !slot.Release.IsZero() && !x.Hold {
		next.At = &slot.Release
	}
	return feed.Index{
		ID: x.ID, Name: x.Name, Description: x.Description, Simulated: x.Simulated, Method: x.Definition.Method,
		Unit: x.Unit, Currency: x.Currency, Tickers: x.Tickers, Decimals: x.Method.Decimals(), Series: x.Method.Series(),
		Release: d.head.Release, Period: d.head.Period, ReleasedAt: d.head.ReleasedAt, Next: next,
	}
}
