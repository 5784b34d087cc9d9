package publish

import (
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

// Supplement brings the supplements of some indices, and then those of all, up to the feed. They say only what the
// feed has said already, so it is called once every release that is due is out. It does little if they are up to date.
func (p Step) Supplement(ctx context.Context, indices ...*definition.Index) error {
	return p.supplement(ctx, false, indices)
}

// SideBySide returns the step for a store that is slow to answer, such as S3: it writes several files at once.
func (p Step) SideBySide() Step {
	p.inParallel = true
	return p
}

func (p Step) supplement(ctx context.Context, restore bool, indices []*definition.Index) error {
	failures := make([]error, len(indices))
	_ = p.each(len(indices), 4, func(n int) error {
		if err := p.supplementIndex(ctx, indices[n], restore); err != nil {
			failures[n] = fmt.Errorf("the supplements of %s: %w", indices[n].ID, err)
		}
		return nil // One failure keeps back no other index.
	})
	if err := p.supplementShared(ctx, restore, indices); err != nil {
		failures = append(failures, fmt.Errorf("the supplements of all indices: %w", err))
	}
	return errors.Join(failures...)
}

// each does some work for each number below a count, and for so many at once if the step works side by side.
func (p Step) each(count, width int, work func(n int) error) error {
	group, failed := errgroup.WithContext(context.Background())
	if group.SetLimit(1); p.inParallel {
		group.SetLimit(width)
	}
	for n := range count {
		group.Go(func() error {
			if failed.Err() != nil {
				return nil //nolint:nilerr // The group has the first error.
			}
			return work(n)
		})
	}
	return group.Wait()
}

// supplementList is a file supplements.json as the feed has it. It lists nothing unless the ledger vouches for it.
type supplementList struct {
	feed.Supplements
	path   string
	object blob.Object
	isLast bool // it is the last version on record
}

func (p Step) readList(ctx context.Context, path string) (list supplementList, err error) {
	list.path = path
	if list.object, err = blob.GetIfAny(ctx, p.Feed, path); err != nil || list.object.Tag == "" {
		return list, err
	}
	hash := blob.Hash(list.object.Data)
	last, err := p.Ledger.LastFeedFile(ctx, path)
	list.isLast = last.Hash == hash
	known := list.isLast
	if err == nil && !known {
		known, err = p.Ledger.IsRecentFeedFile(ctx, path, hash)
	}
	if err == nil && known {
		list.Supplements, err = feed.ParseSupplements(list.object.Data)
	}
	return list, err
}

// follows reports whether the supplements followed a file as it is now.
func (l supplementList) follows(path string, object blob.Object) bool {
	return l.isLast && l.From[path] == blob.Hash(object.Data)
}

func (p Step) writeList(ctx context.Context, current supplementList, next feed.Supplements) error {
	data, err := next.JSON()
	if err == nil {
		err = p.Ledger.RecordFeedFile(ctx, current.path, blob.Hash(data), build.Version())
	}
	if err != nil {
		return err
	}
	return writeIfChanged(ctx, p.Feed, current.path, current.object, data)
}

// readAll returns what the feed has at some paths.
func (p Step) readAll(ctx context.Context, paths []string) ([]blob.Object, error) {
	objects := make([]blob.Object, len(paths))
	return objects, p.each(len(paths), batchWidth, func(n int) (err error) {
		objects[n], err = blob.GetIfAny(ctx, p.Feed, paths[n])
		return err
	})
}

func (p Step) writeAll(ctx context.Context, paths []string, current []blob.Object, files map[string][]byte) error {
	return p.each(len(paths), batchWidth, func(n int) error { return writeIfChanged(ctx, p.Feed, paths[n], current[n], files[paths[n]]) })
}

// supplementIndex writes an index's supplements. After its first, its other files are written again, to link to them.
func (p Step) supplementIndex(ctx context.Context, x *definition.Index, restore bool) error {
	var unlinked bool
	write := func() (err error) {
		unlinked, err = p.writeSupplements(ctx, x, restore)
		return err
	}
	if err := release.RetryOnConflict(ctx, write); err != nil || !unlinked {
		return err
	}
	if _, err := p.syncIndex(ctx, x, false); err != nil {
		return err
	}
	restore = false
	return release.RetryOnConflict(ctx, write)
}

// writeSupplements reports whether the index has supplements that its latest.json does not name.
func (p Step) writeSupplements(ctx context.Context, x *definition.Index, restore bool) (unlinked bool, err error) {
	latestPath := feed.Path(x.ID, feed.LatestFile)
	pointer, err := blob.GetIfAny(ctx, p.Feed, latestPath)
	if err != nil || pointer.Tag == "" {
		return false, err
	}
	latest, err := feed.ParseLatest(pointer.Data)
	if err != nil {
		return false, fmt.Errorf("%s: %w", latestPath, err)
	}
	unlinked = latest.Supplements == ""
	list, err := p.readList(ctx, feed.Path(x.ID, feed.SupplementsFile))
	if err != nil || !restore && list.follows(latestPath, pointer) {
		return unlinked, err
	}
	ix, err := open(ctx, p.Env, x, p.Now())
	if err == nil && !list.isLast { // An old copy of the ledger would not know the list.
		err = ix.CheckFeedOnce(ctx)
	}
	if err != nil || ix.Head.Manifest != latest.ManifestHash { // Whoever brings latest.json up to date will come here next.
		return false, err
	}
	pages, files, err := ix.supplements(ctx, p.recentCopy(ctx, ix))
	if err == nil && unlinked { // Each of the index's pages will link to it.
		err = p.writeComparePage(ctx)
	}
	if err != nil {
		return false, err
	}
	next := feed.Supplements{From: map[string]string{
		latestPath: blob.Hash(pointer.Data), feed.ReleasePath(x.ID, latest.Release, feed.ManifestFile): latest.ManifestHash,
	}}
	if next.Files, err = p.writeBulletins(ctx, ix, pages, list.Files, restore); err != nil {
		return false, err
	}
	paths := slices.Sorted(maps.Keys(files))
	current, err := p.readAll(ctx, paths)
	if err != nil {
		return false, err
	}
	// No supplement goes back: whoever wrote a later one had seen a later latest.json, before these tags were read.
	if again, err := blob.GetIfAny(ctx, p.Feed, latestPath); err != nil || again.Tag != pointer.Tag {
		return false, errors.Join(err, blob.ErrConflict)
	}
	if err := p.writeAll(ctx, paths, current, files); err != nil {
		return false, err
	}
	p.recent.keep(files, feed.Path(x.ID, feed.BulletinsFile))
	maps.Copy(next.Files, feed.Hashes(files))
	return unlinked, p.writeList(ctx, list, next)
}

// recentCopy is [release.Index.FeedCopy] for the files of the history, which the step may have just written.
func (p Step) recentCopy(ctx context.Context, ix index) func(name string) (blob.Object, error) {
	hashes := map[string]string{feed.VintagesFile: ix.Head.Vintages, feed.StatisticsFile: ix.Head.Statistics}
	return func(name string) (blob.Object, error) {
		if data, ok := p.recent.get(feed.Path(ix.Rules.ID, name), hashes[name]); ok {
			return blob.Object{Data: data}, nil
		}
		return ix.FeedCopy(ctx)(name)
	}
}

// Supplements works out those of a live index that each release replaces, by path.
func (p Step) Supplements(ctx context.Context, x *definition.Index) (map[string][]byte, error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil {
		return nil, err
	}
	_, files, err := ix.supplements(ctx, ix.FeedCopy(ctx))
	return files, err
}

func (ix index) supplements(ctx context.Context, copyInFeed func(name string) (blob.Object, error)) (pages site.Supplements, files map[string][]byte, err error) {
	v, err := ix.view(ctx, copyInFeed)
	if err != nil {
		return pages, nil, err
	}
	pages = site.NewSupplements(v)
	if files, err = pages.Files(); err == nil {
		files[feed.Path(v.ID, feed.WorkbookFile)], err = v.Workbook()
	}
	return pages, files, err
}
