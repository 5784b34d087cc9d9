package feed

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"lintel/internal/store/blob"
)

// ErrUnderWay says that an index's files are not all of one release.
var ErrUnderWay = errors.New("it has been changed, or a release is under way")

// AllIndices gathers the latest values, histories and bulletins of the indices in a feed's catalog. It returns the
// supplements that they make, by path, and the hashes of the files that those follow from.
func AllIndices(ctx context.Context, source blob.Source) (files map[string][]byte, from map[string]string, err error) {
	return AllIndicesWith(ctx, source, func(string, string) ([]byte, bool) { return nil, false })
}

// AllIndicesWith is [AllIndices] for a caller that has some of the files at hand. The files that give their hashes are still read.
func AllIndicesWith(ctx context.Context, source blob.Source, atHand func(path, hash string) ([]byte, bool)) (files map[string][]byte, from map[string]string, err error) {
	object, err := source.Get(ctx, CatalogPath)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", CatalogPath, err)
	}
	catalog, err := ParseCatalog(object.Data)
	all := gathering{source: source, atHand: atHand, from: map[string]string{}}
	for i := 0; i < len(catalog.Indices) && err == nil; i++ {
		err = all.add(ctx, catalog.Indices[i].ID)
	}
	if err != nil {
		return nil, nil, err
	}
	const most = 200 // more than all the built-in indices release in a month
	slices.SortStableFunc(all.bulletins, func(a, b Bulletin) int { return b.At.Compare(a.At) })
	atom, err := Bulletins("", "Index releases", all.bulletins[:min(len(all.bulletins), most)])
	header := slices.Concat([]string{"index", "simulated"}, historyHeader)
	latest := encodeCSV(slices.Concat(header, []string{"change_period", "change_year", "sample_size"}), len(all.latest), func(i int) []string { return all.latest[i] })
	return map[string][]byte{AllLatestPath: latest, AllHistoryPath: stack(header, all.histories), BulletinsPath: atom}, all.from, err
}

type gathering struct {
	source    blob.Source
	atHand    func(path, hash string) ([]byte, bool)
	from      map[string]string
	latest    [][]string
	histories []labelledRows
	bulletins []Bulletin
}

// pointer reads a JSON file that has the hashes of others.
func (g *gathering) pointer(ctx context.Context, path string, into any) error {
	object, err := g.source.Get(ctx, path)
	if err == nil {
		g.from[path], err = blob.Hash(object.Data), json.Unmarshal(object.Data, into)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (g *gathering) file(ctx context.Context, path string, hashes map[string]string) ([]byte, error) {
	if data, ok := g.atHand(path, hashes[path]); ok {
		return data, nil
	}
	object, err := g.source.Get(ctx, path)
	if errors.Is(err, blob.ErrNotFound) || err == nil && blob.Hash(object.Data) != hashes[path] {
		err = ErrUnderWay
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return object.Data, nil
}

func (g *gathering) add(ctx context.Context, id string) error {
	var latest Latest
	if err := g.pointer(ctx, Path(id, LatestFile), &latest); err != nil {
		return err
	}
	about := []string{id, strconv.FormatBool(latest.Simulated)}
	for _, q := range latest.Values {
		row := slices.Concat(about, q.fields()[:len(historyHeader)])
		for _, figure := range []*json.Number{q.ChangePeriod, q.ChangeYear, q.SampleSize} {
			row = append(row, string(*cmp.Or(figure, new(json.Number))))
		}
		g.latest = append(g.latest, row)
	}
	file, err := g.file(ctx, Path(id, HistoryFile), latest.Files)
	if err != nil {
		return err
	}
	rows, err := labelRows(about, file, historyHeader)
	if g.histories = append(g.histories, rows); err != nil || latest.Supplements == "" {
		return err
	}
	var own Supplements
	if err := g.pointer(ctx, Path(id, SupplementsFile), &own); err != nil {
		return err
	}
	if file, err = g.file(ctx, Path(id, BulletinsFile), own.Files); err != nil {
		return err
	}
	bulletins, err := parseBulletins(file)
	g.bulletins = append(g.bulletins, bulletins...)
	return err
}
