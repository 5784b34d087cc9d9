package audit

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"

	"lintel/internal/build"
	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/release/publish"
	"lintel/internal/store/blob"
)

// readList returns a file supplements.json, which must be spelled as it was written.
func readList(ctx context.Context, source blob.Source, name string) (list feed.Supplements, hash string, err error) {
	object, err := source.Get(ctx, name)
	if err != nil {
		return list, "", fmt.Errorf("%s: %w", name, err)
	}
	list, err = feed.ParseSupplements(object.Data)
	if again, _ := list.JSON(); err != nil || !bytes.Equal(again, object.Data) || len(list.From) == 0 {
		return list, "", fmt.Errorf("%s is damaged", name)
	}
	return list, blob.Hash(object.Data), nil
}

// matchHashes checks some files of a feed, by path.
func matchHashes(ctx context.Context, source blob.Source, hashes map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(hashes)) {
		object, err := source.Get(ctx, name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if blob.Hash(object.Data) != hashes[name] {
			return fmt.Errorf("%s: it does not match its hash, %w", name, errMoved)
		}
	}
	return nil
}

const notCaughtUp = "the supplements have not caught up with the feed, so they are not checked"

// supplementsInFeed checks an index's supplements as a vendor can, given the hashes of its earlier manifests, by path.
// Those that still follow one of these may be half written, which is only noted.
func supplementsInFeed(ctx context.Context, source blob.Source, id string, earlier map[string]string) (notes []string, err error) {
	list, _, err := readList(ctx, source, feed.Path(id, feed.SupplementsFile))
	if err != nil {
		return nil, err
	}
	for name, hash := range list.From {
		if earlier[name] == hash {
			return []string{notCaughtUp}, nil
		}
	}
	if err := matchHashes(ctx, source, list.From); err != nil {
		return nil, err
	}
	return nil, matchHashes(ctx, source, list.Files)
}

// sharedInFeed checks the supplements of all indices as a vendor can. The tables must be those of the indices, put together.
func sharedInFeed(ctx context.Context, source blob.Source) (notes []string, err error) {
	list, _, err := readList(ctx, source, feed.SupplementsPath)
	if err != nil {
		return nil, fmt.Errorf("%w, %w", err, errMoved)
	}
	files, from, err := feed.AllIndices(ctx, source)
	if errors.Is(err, feed.ErrUnderWay) || err == nil && !maps.Equal(from, list.From) {
		return []string{notCaughtUp}, nil
	}
	if err != nil {
		return nil, err
	}
	for _, name := range []string{feed.AllLatestPath, feed.AllHistoryPath} {
		if list.Files[name] != blob.Hash(files[name]) {
			return nil, fmt.Errorf("%s does not follow from the indices' own files", name)
		}
	}
	return nil, matchHashes(ctx, source, list.Files)
}

// supplements checks those of one list against the ledger. If this version wrote them, they must also be as render
// gives them. A feed that has never had any is in order.
func (v *verifier) supplements(ctx context.Context, name string, render func() (map[string][]byte, error)) error {
	written, err := v.Ledger.LastFeedFile(ctx, name)
	if err != nil {
		return err
	}
	list, hash, err := readList(ctx, v.Feed, name)
	if written.Seq == 0 && errors.Is(err, blob.ErrNotFound) {
		return nil
	}
	if err == nil && hash != written.Hash {
		err = fmt.Errorf("%s is not as the ledger last had it written", name)
	}
	if err == nil {
		err = matchHashes(ctx, v.Feed, list.Files)
	}
	if err != nil {
		return fmt.Errorf("%w: 'lintel run --restore-feed' writes it again", err)
	}
	if overtaken, err := v.overtaken(ctx, name, list); err != nil || overtaken || written.Program != build.Version() {
		return err
	}
	files, err := render()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err == nil && !v.sameWorkbook(ctx, name, files[name]) {
			err = v.same(ctx, name, files[name])
		}
	}
	return err
}

// overtaken reports whether another version has since written a file that some supplements followed. If this version
// has, it should have brought them up to date.
func (v *verifier) overtaken(ctx context.Context, name string, list feed.Supplements) (overtaken bool, err error) {
	for _, source := range slices.Sorted(maps.Keys(list.From)) {
		written, err := v.Ledger.LastFeedFile(ctx, source)
		switch {
		case err != nil:
			return false, err
		case written.Seq == 0 || written.Hash == list.From[source]: // A manifest never changes, and has no such record.
		case written.Program == build.Version():
			return false, fmt.Errorf("%s is behind %s: 'lintel run' brings it up to date", name, source)
		default:
			overtaken = true
		}
	}
	if overtaken {
		v.verdict.OtherVersion = append(v.verdict.OtherVersion, name+" is behind what another version has written since")
	}
	return overtaken, nil
}

func (v *verifier) indexSupplements(ctx context.Context, x *definition.Index) error {
	return v.supplements(ctx, feed.Path(x.ID, feed.SupplementsFile), func() (map[string][]byte, error) { return v.Supplements(ctx, x) })
}

func (v *verifier) sharedSupplements(ctx context.Context) error {
	return v.supplements(ctx, feed.SupplementsPath, func() (map[string][]byte, error) {
		files, _, err := publish.SharedSupplements(ctx, v.Feed)
		return files, err
	})
}

// sameWorkbook reports whether a file is a workbook with the wanted parts, which another version of Go may have compressed otherwise.
func (v *verifier) sameWorkbook(ctx context.Context, name string, want []byte) bool {
	if path.Base(name) != feed.WorkbookFile {
		return false
	}
	object, err := v.Feed.Get(ctx, name)
	theirs, badTheirs := zip.NewReader(bytes.NewReader(object.Data), int64(len(object.Data)))
	ours, badOurs := zip.NewReader(bytes.NewReader(want), int64(len(want)))
	return errors.Join(err, badTheirs, badOurs) == nil && slices.EqualFunc(theirs.File, ours.File, func(a, b *zip.File) bool {
		return a.Name == b.Name && a.CRC32 == b.CRC32 && a.UncompressedSize64 == b.UncompressedSize64
	})
}
