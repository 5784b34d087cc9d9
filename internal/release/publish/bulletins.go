package publish

import (
	"context"
	"encoding/json"
	"fmt"

	"lintel/internal/calendar"
	"lintel/internal/public/feed"
	"lintel/internal/public/site"
	"lintel/internal/release"
	"lintel/internal/store/blob"
)

// writeBulletins writes those that are not among the recorded hashes, and returns the hashes of all, by path. People cite
// a bulletin, so one that is on record stays as it is, unless a restore finds it changed.
func (p Step) writeBulletins(ctx context.Context, ix index, pages site.Supplements, recorded map[string]string, restore bool) (map[string]string, error) {
	path := func(number int) string { return feed.BulletinPath(ix.Rules.ID, number) }
	hashes, kept := map[string]string{}, 0
	for ; kept < ix.Head.Release && recorded[path(kept+1)] != ""; kept++ {
		hashes[path(kept+1)] = recorded[path(kept+1)]
	}
	manifests, err := ix.UnknownManifests(ctx, func(number int) (bool, error) { return !restore && number <= kept, nil })
	if err != nil {
		return nil, err
	}
	written := make([]string, len(manifests))
	err = p.each(len(manifests), 8, func(n int) error {
		m := manifests[n]
		current, err := blob.GetIfAny(ctx, p.Feed, path(m.Release))
		if written[n] = blob.Hash(current.Data); err != nil || written[n] == hashes[path(m.Release)] {
			return err
		}
		page, err := ix.bulletin(ctx, pages, m)
		if err != nil {
			return fmt.Errorf("the bulletin of release %d: %w", m.Release, err)
		}
		written[n] = blob.Hash(page)
		return writeIfChanged(ctx, p.Feed, path(m.Release), current, page)
	})
	for n, m := range manifests {
		hashes[path(m.Release)] = written[n]
	}
	return hashes, err
}

func (ix index) bulletin(ctx context.Context, pages site.Supplements, m release.Manifest) ([]byte, error) {
	r := site.Release{Manifest: m.Manifest, Hash: m.Hash, Next: func(after calendar.Period) (string, feed.Next) { return ix.nextAsOf(m.ReleasedAt, after) }}
	r.Report.Figures = new(json.RawMessage) // It has no use for them.
	file, err := ix.Store.Records.Load(ctx, m.Files[feed.ReportFile])
	if err == nil {
		err = json.Unmarshal(file, &r.Report)
	}
	if err == nil {
		file, err = ix.Store.Records.Load(ctx, m.Files[feed.StatisticsFile])
	}
	if err == nil {
		r.Statistics, err = feed.ParseStatistics(file)
	}
	if err != nil {
		return nil, err
	}
	return pages.Bulletin(r)
}
