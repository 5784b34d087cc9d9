package audit

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"time"

	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
)

// VerifyFeed checks what a vendor can, with nothing but the feed: that each index's releases are chained
// by their hashes, that none says it went out early, and that the history and latest values follow from them.
func VerifyFeed(ctx context.Context, source blob.Source, ids ...string) (verdicts []Verdict, err error) {
	object, err := source.Get(ctx, feed.CatalogPath)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", feed.CatalogPath, err)
	}
	catalog, err := feed.ParseCatalog(object.Data)
	if err != nil {
		return nil, err
	}
	for _, id := range ids {
		if !slices.ContainsFunc(catalog.Indices, func(e feed.CatalogEntry) bool { return e.ID == id }) {
			return nil, fmt.Errorf("the feed has no index %q", id)
		}
	}
	patiently := func(check func() (Verdict, error)) Verdict {
		verdict, err := check()
		if _, remote := source.(blob.Web); remote && errors.Is(err, errMoved) {
			time.Sleep(3 * time.Second) // A release may be under way, and caches keep a file for two seconds.
			verdict, err = check()
		}
		if err != nil {
			verdict.Problem = err.Error()
		}
		return verdict
	}
	anySupplemented := false
	for _, entry := range catalog.Indices {
		if len(ids) > 0 && !slices.Contains(ids, entry.ID) {
			continue
		}
		verdicts = append(verdicts, patiently(func() (Verdict, error) {
			verdict, earlier, err := chain(ctx, source, entry)
			if earlier != nil {
				anySupplemented = true
				verdict.Notes, err = supplementsInFeed(ctx, source, entry.ID, earlier)
			}
			return verdict, err
		}))
	}
	if len(ids) > 0 || !anySupplemented || slices.ContainsFunc(verdicts, func(v Verdict) bool { return v.Problem != "" }) {
		return verdicts, nil
	}
	shared := patiently(func() (verdict Verdict, err error) {
		verdict.Notes, err = sharedInFeed(ctx, source)
		return verdict, err
	})
	if shared.Problem != "" || shared.Notes != nil {
		verdicts = append(verdicts, shared)
	}
	return verdicts, nil
}

var errMoved = errors.New("so it has been changed, or a release is under way")

// chain checks one index, its supplements aside. If it has any, it returns the hashes of all manifests but the latest, by path.
func chain(ctx context.Context, source blob.Source, entry feed.CatalogEntry) (verdict Verdict, earlier map[string]string, err error) {
	verdict.Index = entry.ID
	read := func(path, hash string) ([]byte, error) {
		object, err := source.Get(ctx, path)
		if err == nil && hash != "" && blob.Hash(object.Data) != hash {
			err = errors.New("it does not match its hash")
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return object.Data, nil
	}
	file, err := read(feed.Path(entry.ID, feed.LatestFile), "")
	if err != nil {
		return verdict, nil, err
	}
	latest, err := feed.ParseLatest(file)
	if err != nil || latest.Release < max(entry.Release, 1) || latest.ManifestHash == "" {
		return verdict, nil, errors.Join(fmt.Errorf("%s is damaged, or behind the catalog", feed.LatestFile), err)
	}
	files := map[string][]byte{}
	var moved error
	for _, path := range slices.Sorted(maps.Keys(latest.Files)) {
		if files[path], err = read(path, latest.Files[path]); err != nil && moved == nil {
			moved = fmt.Errorf("%w, %w", err, errMoved)
		}
	}

	var manifests []feed.Manifest
	earlier = map[string]string{}
	for release, hash := latest.Release, latest.ManifestHash; release > 0; release-- {
		if file, err = read(feed.ReleasePath(entry.ID, release, feed.ManifestFile), hash); err != nil {
			return verdict, nil, err
		}
		m, err := feed.ParseManifest(file)
		if err != nil || m.Index != entry.ID || m.Release != release || (m.Previous == "") != (release == 1) || m.ReleasedAt.Before(m.Embargo) {
			return verdict, nil, errors.Join(fmt.Errorf("the manifest of release %d is out of place, or before its embargo", release), err)
		}
		if release < latest.Release {
			earlier[feed.ReleasePath(entry.ID, release, feed.ManifestFile)] = hash
		}
		manifests, hash = append(manifests, m), m.Previous
	}
	view := feed.View{Index: latest.Index}
	for _, m := range slices.Backward(manifests) {
		own := map[string][]byte{}
		for _, name := range slices.Sorted(maps.Keys(m.Files)) {
			if own[name], err = read(feed.ReleasePath(entry.ID, m.Release, name), m.Files[name]); err != nil {
				return verdict, nil, err
			}
		}
		if view.History, err = view.With(m, func(name string) ([]byte, error) { return own[name], nil }); err != nil {
			return verdict, nil, err
		}
		verdict.Releases, verdict.Values = m.Release, len(view.Vintages)
	}
	if moved != nil {
		return verdict, nil, moved
	}
	if err := follows(view, latest, entry, files); err != nil || latest.Supplements == "" {
		return verdict, nil, err
	}
	return verdict, earlier, nil
}

// follows checks an index's tables against the history that its releases add up to.
func follows(view feed.View, latest feed.Latest, entry feed.CatalogEntry, files map[string][]byte) error {
	current := view.Vintages.Latest()
	for i, want := range [][]byte{view.Vintages.CSV(), view.Statistics.CSV(), feed.HistoryCSV(current)} {
		path := feed.Path(entry.ID, []string{feed.VintagesFile, feed.StatisticsFile, feed.HistoryFile}[i])
		if !bytes.Equal(files[path], want) {
			return fmt.Errorf("%s does not follow from the releases, %s", path, where(files[path], want))
		}
	}
	var asJSON feed.HistoryJSON
	if err := json.Unmarshal(files[feed.Path(entry.ID, feed.HistoryJSONFile)], &asJSON); err != nil || !slices.Equal(asJSON.Values, current) {
		return fmt.Errorf("%s does not follow from the releases", feed.HistoryJSONFile)
	}
	same := func(a, b feed.Quote) bool { return reflect.DeepEqual(a, b) }
	quotes := view.Quotes()
	if len(quotes) == 0 || !slices.EqualFunc(latest.Values, quotes, same) || entry.Release == latest.Release && !same(entry.Headline, quotes[0]) {
		return fmt.Errorf("the values in %s or in the catalog do not follow from the releases", feed.LatestFile)
	}
	return nil
}
