package publish

import (
	"context"
	"errors"
	"maps"
	"slices"

	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/public/site"
	"lintel/internal/release"
	"lintel/internal/store/blob"
)

// SharedSupplements works out those of all indices from the feed, by path. It returns too the hashes of the files that they follow from.
func SharedSupplements(ctx context.Context, source blob.Source) (files map[string][]byte, from map[string]string, err error) {
	if files, from, err = feed.AllIndices(ctx, source); err != nil {
		return nil, nil, err
	}
	fixed, err := fixedSupplements()
	maps.Copy(files, fixed)
	return files, from, err
}

// fixedSupplements returns those that change only with the program.
func fixedSupplements() (files map[string][]byte, err error) {
	files = feed.FixedSupplements()
	files[site.ComparePath], err = site.Compare()
	return files, err
}

// Supplemented reports whether the supplements, an index's own and those of all, have caught up with its latest.json.
func (p Step) Supplemented(ctx context.Context, id string) (bool, error) {
	shared, err := p.readList(ctx, feed.SupplementsPath)
	if err != nil {
		return false, err
	}
	own, err := p.readList(ctx, feed.Path(id, feed.SupplementsFile))
	if err != nil {
		return false, err
	}
	path := feed.Path(id, feed.LatestFile)
	latest, err := blob.GetIfAny(ctx, p.Feed, path)
	if err != nil {
		return false, err
	}
	parsed, _ := feed.ParseLatest(latest.Data) // A damaged one names none.
	return parsed.Supplements != "" && own.follows(path, latest) && shared.follows(path, latest) && shared.follows(own.path, own.object), nil
}

// lags reports whether the shared supplements are behind the files of any of some indices.
func (p Step) lags(ctx context.Context, list supplementList, indices []*definition.Index) (bool, error) {
	for _, x := range indices {
		for _, name := range []string{feed.LatestFile, feed.SupplementsFile} {
			object, err := blob.GetIfAny(ctx, p.Feed, feed.Path(x.ID, name))
			if err != nil || object.Tag != "" && !list.follows(feed.Path(x.ID, name), object) {
				return true, err
			}
			if object.Tag == "" {
				break
			}
		}
	}
	return false, nil
}

// supplementShared writes the supplements of all indices. After the first, the front page and the schemas tell of them.
func (p Step) supplementShared(ctx context.Context, restore bool, indices []*definition.Index) error {
	return release.RetryOnConflict(ctx, func() error {
		list, err := p.readList(ctx, feed.SupplementsPath)
		if err != nil {
			return err
		}
		if lags, err := p.lags(ctx, list, indices); err != nil || !lags && !restore {
			return err
		}
		if !list.isLast { // An old copy of the ledger would not know the list.
			err = p.CheckFeed(ctx)
		}
		fixed, failure := fixedSupplements()
		if err = errors.Join(err, failure); err != nil {
			return err
		}
		paths := slices.DeleteFunc(slices.Sorted(maps.Keys(fixed)), func(path string) bool { return !restore && list.Files[path] == blob.Hash(fixed[path]) })
		paths = append(paths, feed.AllHistoryPath, feed.AllLatestPath, feed.BulletinsPath)
		current, err := p.readAll(ctx, paths) // before what they follow from, so that none goes back
		if err != nil {
			return err
		}
		files, from, err := feed.AllIndicesWith(ctx, p.Feed, p.recent.get)
		if errors.Is(err, feed.ErrUnderWay) || errors.Is(err, blob.ErrNotFound) { // Whoever completes that index's files will come here next.
			return nil
		}
		if err == nil {
			maps.Copy(files, fixed)
			err = p.writeAll(ctx, paths, current, files)
		}
		if err == nil {
			err = p.writeList(ctx, list, feed.Supplements{From: from, Files: feed.Hashes(files)})
		}
		if err != nil || list.object.Tag != "" {
			return err
		}
		return errors.Join(p.writeSchemas(ctx), p.writeFront(ctx))
	})
}

// writeComparePage writes it if the feed has none. From then on it is one of the shared supplements.
func (p Step) writeComparePage(ctx context.Context) error {
	current, err := blob.GetIfAny(ctx, p.Feed, site.ComparePath)
	if err != nil || current.Tag != "" {
		return err
	}
	page, err := site.Compare()
	if err != nil {
		return err
	}
	return writeIfChanged(ctx, p.Feed, site.ComparePath, current, page)
}
