package publish

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"lintel/internal/build"
	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/public/site"
	"lintel/internal/release"
	"lintel/internal/store/blob"
)

// syncFeed makes an index's part of the feed say what the ledger says: first the immutable files,
// then those that point to them. It writes only what differs, so it also repairs a feed that a crash
// left behind, or that was lost.
//
// A file never goes back to an earlier release, because its tag is read before the ledger is, and the write is
// conditional on that tag. Whoever wrote the tagged version had seen no more of the ledger than this.
func (p Step) syncFeed(ctx context.Context, x *definition.Index, restore bool) error {
	entry, err := p.syncIndex(ctx, x, restore)
	if err != nil || entry == nil {
		return err
	}
	return p.syncShared(ctx, restore, *entry)
}

// syncIndex writes an index's own files, and returns its entry for the catalog. That is nil if it has had no release.
func (p Step) syncIndex(ctx context.Context, x *definition.Index, restore bool) (entry *feed.CatalogEntry, err error) {
	paths, latest := mutablePaths(x.ID), feed.Path(x.ID, feed.LatestFile)
	err = release.RetryOnConflict(ctx, func() error {
		// Most runs are for an index that has nothing to show, and should cost no more than this.
		if journal, err := p.Ledger.Journal(ctx, x.ID); err != nil || !journal.Live() {
			return err
		}
		current := map[string]blob.Object{}
		for _, path := range paths {
			var err error
			if current[path], err = blob.GetIfAny(ctx, p.Feed, path); err != nil {
				return err
			}
		}
		ix, err := open(ctx, p.Env, x, p.Now())
		if err == nil {
			err = ix.CheckFeedOnce(ctx)
		}
		if err == nil {
			err = p.writeReleases(ctx, ix, restore)
		}
		if err != nil {
			return err
		}
		public, err := ix.render(ctx, func(name string) (blob.Object, error) { return current[feed.Path(x.ID, name)], nil })
		if err == nil { // It has the hashes of the others.
			err = p.Ledger.RecordFeedFile(ctx, latest, blob.Hash(public.Files[latest]), build.Version())
		}
		if err == nil {
			err = p.writeEach(paths, func(path string) error { return writeIfChanged(ctx, ix.Feed, path, current[path], public.Files[path]) })
		}
		if err == nil && !bytes.Equal(current[latest].Data, public.Files[latest]) { // The supplements are due.
			p.recent.keep(public.Files, feed.Path(x.ID, feed.VintagesFile), feed.Path(x.ID, feed.StatisticsFile), feed.Path(x.ID, feed.HistoryFile))
		}
		entry = &public.Entry
		return err
	})
	return entry, err
}

// writeEach writes some files, and the last of them only once all the others are written.
func (p Step) writeEach(names []string, write func(name string) error) error {
	var group errgroup.Group
	for _, name := range names[:len(names)-1] {
		if p.inParallel {
			group.Go(func() error { return write(name) })
		} else if err := write(name); err != nil {
			return err
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return write(names[len(names)-1])
}

// RestoreFeed writes again each public file of some indices that is missing or has been changed. A usual
// run looks only at the latest release, and overwrites none.
func (p Step) RestoreFeed(ctx context.Context, indices ...*definition.Index) error {
	for _, x := range indices {
		if err := p.syncFeed(ctx, x, true); err != nil {
			return fmt.Errorf("%s: %w", x.ID, err)
		}
	}
	return p.supplement(ctx, true, indices)
}

// mutablePaths lists the files of an index that change, in the order in which they must be written:
// whoever sees a release in the last finds it in the others.
func mutablePaths(id string) (paths []string) {
	for _, name := range feed.DataFiles {
		paths = append(paths, feed.Path(id, name))
	}
	return slices.Concat(paths, site.Paths(id), []string{feed.Path(id, feed.LatestFile)})
}

// syncShared brings the files of all indices up to date, each after those that it points to.
func (p Step) syncShared(ctx context.Context, restore bool, entries ...feed.CatalogEntry) error {
	err := p.writeShared(ctx, feed.NoticesPath, func([]byte) ([]byte, error) {
		notices, err := p.Ledger.Notices(ctx)
		if err != nil {
			return nil, err
		}
		return feed.Notices(notices)
	})
	if err != nil {
		return err
	}
	err = p.writeShared(ctx, feed.CatalogPath, func(current []byte) ([]byte, error) {
		catalog, err := feed.ParseCatalog(current)
		if err != nil && !restore {
			return nil, err
		}
		if restore {
			catalog.Indices = slices.DeleteFunc(catalog.Indices, func(e feed.CatalogEntry) bool {
				journal, err := p.Ledger.Journal(ctx, e.ID)
				return err == nil && journal.Committed.Head.Release < max(e.Release, 1)
			})
		}
		for _, entry := range entries {
			catalog.Update(entry)
		}
		file, err := catalog.JSON()
		if err != nil {
			return nil, err
		}
		last, err := p.Ledger.LastFeedFile(ctx, feed.CatalogPath)
		// The schemas change only with the program.
		if err == nil && (restore || last.Seq == 0 || len(current) == 0 || last.Program != build.Version() && !bytes.Equal(file, current)) {
			err = p.writeSchemas(ctx)
		}
		return file, err
	})
	if err != nil {
		return err
	}
	return p.writeFront(ctx)
}

// Front returns the front page for a catalog. It links to the supplements if the feed has them.
func (p Step) Front(ctx context.Context, catalog feed.Catalog) ([]byte, error) {
	supplements, err := blob.GetIfAny(ctx, p.Feed, feed.SupplementsPath)
	if err != nil {
		return nil, err
	}
	if supplements.Tag == "" {
		return site.Front(catalog)
	}
	return site.FrontWithSupplements(catalog)
}

func (p Step) writeFront(ctx context.Context) error {
	return p.writeShared(ctx, feed.FrontPath, func([]byte) ([]byte, error) {
		object, err := p.Feed.Get(ctx, feed.CatalogPath)
		if err != nil {
			return nil, err
		}
		catalog, err := feed.ParseCatalog(object.Data)
		if err != nil {
			return nil, err
		}
		return p.Front(ctx, catalog)
	})
}

func (p Step) writeSchemas(ctx context.Context) error {
	schemas := feed.Schemas()
	for _, path := range slices.Sorted(maps.Keys(schemas)) {
		if err := p.writeShared(ctx, path, func([]byte) ([]byte, error) { return schemas[path], nil }); err != nil {
			return err
		}
	}
	return nil
}

// writeShared rewrites a file of all indices from what it contains, and records what it writes.
func (p Step) writeShared(ctx context.Context, path string, render func(current []byte) ([]byte, error)) error {
	return release.RetryOnConflict(ctx, func() error {
		current, err := blob.GetIfAny(ctx, p.Feed, path)
		if err != nil {
			return err
		}
		data, err := render(current.Data)
		if err == nil {
			err = p.Ledger.RecordFeedFile(ctx, path, blob.Hash(data), build.Version())
		}
		if err != nil {
			return err
		}
		return writeIfChanged(ctx, p.Feed, path, current, data)
	})
}

func writeIfChanged(ctx context.Context, store blob.Store, path string, current blob.Object, data []byte) error {
	if bytes.Equal(current.Data, data) {
		return nil
	}
	return store.Put(ctx, path, bytes.NewReader(data), current.Tag)
}

// writeReleases copies from the archive the releases that the feed lacks. They are written in order,
// each with its manifest last, so the latest manifest in the feed vouches for all before it.
func (p Step) writeReleases(ctx context.Context, ix index, restore bool) error {
	missing, err := ix.UnknownManifests(ctx, func(release int) (bool, error) {
		if restore {
			return false, nil
		}
		object, err := blob.GetIfAny(ctx, ix.Feed, feed.ReleasePath(ix.Rules.ID, release, feed.ManifestFile))
		return object.Tag != "", err
	})
	if err != nil {
		return err
	}
	for _, m := range missing {
		err := p.writeEach(append(slices.Sorted(maps.Keys(m.Files)), feed.ManifestFile), func(name string) error {
			return ix.writeOnce(ctx, feed.ReleasePath(m.Index, m.Release, name), cmp.Or(m.Files[name], m.Hash), restore)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// writeOnce copies an archived file to a path of the feed that contains nothing, or the same bytes.
func (ix index) writeOnce(ctx context.Context, path, hash string, restore bool) error {
	data, err := ix.Store.Records.Load(ctx, hash)
	if err != nil {
		return err
	}
	if restore {
		current, err := blob.GetIfAny(ctx, ix.Feed, path)
		if err != nil {
			return err
		}
		return writeIfChanged(ctx, ix.Feed, path, current, data)
	}
	if err = ix.Feed.Put(ctx, path, bytes.NewReader(data), ""); !errors.Is(err, blob.ErrConflict) {
		return err
	}
	there, err := ix.Feed.Get(ctx, path)
	if err == nil && !bytes.Equal(there.Data, data) {
		err = fmt.Errorf("the feed already has another %s: does it belong to another ledger?", path)
	}
	return err
}
