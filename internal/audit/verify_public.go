package audit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/build"
	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

func (v *verifier) readShared(ctx context.Context) error {
	object, err := blob.GetIfAny(ctx, v.Feed, feed.CatalogPath)
	if err == nil {
		v.catalog, err = feed.ParseCatalog(object.Data)
	}
	var failures [3]error
	v.notices, failures[0] = v.Ledger.Notices(ctx)
	v.given, failures[1] = v.Ledger.CountNotices(ctx)
	v.aside, failures[2] = v.Ledger.UploadsSetAside(ctx)
	return errors.Join(err, cmp.Or(failures[:]...))
}

// same compares a file of the feed with what it should contain.
func (v *verifier) same(ctx context.Context, path string, want []byte) error {
	object, err := blob.GetIfAny(ctx, v.Feed, path)
	switch {
	case err != nil || bytes.Equal(object.Data, want):
		return err
	case object.Tag == "":
		return fmt.Errorf("the feed lacks %s: 'lintel run --restore-feed' writes it", path)
	}
	return fmt.Errorf("%s in the feed is not what the record gives, %s: 'lintel run --restore-feed' writes it again", path, where(object.Data, want))
}

// byOtherVersion returns a file of the feed if it is not as this program writes it, but is just what the
// ledger says that another version wrote. Otherwise it returns nil.
func (v *verifier) byOtherVersion(ctx context.Context, path string, want []byte) ([]byte, error) {
	object, err := blob.GetIfAny(ctx, v.Feed, path)
	if err != nil {
		return nil, err
	}
	written, err := v.Ledger.LastFeedFile(ctx, path)
	if written.Seq == 0 {
		written.Hash = hashInFormatOne(path, object.Data, want)
	}
	if err != nil || bytes.Equal(object.Data, want) || written.Program == build.Version() || written.Hash != blob.Hash(object.Data) {
		return nil, err
	}
	v.verdict.OtherVersion = append(v.verdict.OtherVersion, path+" is as an earlier run wrote it, and this version writes it otherwise")
	return object.Data, nil
}

// where names the first line in which two files differ.
func where(got, want []byte) string {
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	start := max(bytes.LastIndexByte(got[:at], '\n')+1, at-60)
	line := func(file []byte) []byte { return bytes.SplitN(file[start:], []byte("\n"), 2)[0] }
	return fmt.Sprintf("from line %d, which has %.90q for %.90q", 1+bytes.Count(got[:at], []byte("\n")), line(got), line(want))
}

// mutableFiles checks the files that each release replaces. If another version wrote them, latest.json has their
// hashes, and their values must follow from the releases.
func (v *verifier) mutableFiles(ctx context.Context, x *definition.Index, head ledger.Head) error {
	public, err := v.Public(ctx, x)
	if err != nil {
		return err
	}
	pointer := feed.Path(x.ID, feed.LatestFile)
	other, err := v.byOtherVersion(ctx, pointer, public.Files[pointer])
	for _, path := range slices.Sorted(maps.Keys(public.Files)) {
		if err == nil && other == nil {
			err = v.same(ctx, path, public.Files[path])
		}
	}
	if err != nil {
		return err
	}
	at := slices.IndexFunc(v.catalog.Indices, func(e feed.CatalogEntry) bool { return e.ID == x.ID })
	if at < 0 {
		return fmt.Errorf("%s lacks the index: 'lintel run' adds it", feed.CatalogPath)
	}
	if other != nil {
		if latest, err := feed.ParseLatest(other); err != nil || latest.ManifestHash != head.Manifest {
			return fmt.Errorf("%s is behind the ledger: 'lintel run' brings it up to date", pointer)
		}
		_, _, err = chain(ctx, v.Feed, v.catalog.Indices[at])
	}
	v.catalog.Indices[at] = public.Entry
	return err
}

// sharedFiles checks the files of all indices, once the catalog's entries are as the record gives them.
func (v *verifier) sharedFiles(ctx context.Context) (err error) {
	files := feed.Schemas()
	var failures [3]error
	files[feed.CatalogPath], failures[0] = v.catalog.JSON()
	files[feed.NoticesPath], failures[1] = feed.Notices(v.notices)
	files[feed.FrontPath], failures[2] = v.Front(ctx, v.catalog)
	if err := errors.Join(failures[:]...); err != nil {
		return err
	}
	for _, path := range slices.Backward(slices.Sorted(maps.Keys(files))) { // The front page follows from the catalog.
		other, err := v.byOtherVersion(ctx, path, files[path])
		if err == nil && other == nil {
			err = v.same(ctx, path, files[path])
		}
		if err != nil {
			return err
		}
	}
	return nil
}
