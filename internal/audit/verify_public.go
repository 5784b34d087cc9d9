package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/blob"
	"lintel/internal/catalog"
	"lintel/internal/feed"
	"lintel/internal/site"
)

func (v *verifier) readShared(ctx context.Context) error {
	object, err := blob.Peek(ctx, v.Feed, feed.CatalogPath)
	if err == nil {
		v.catalog, err = feed.ParseCatalog(object.Data)
	}
	var failure error
	v.notices, failure = v.Ledger.Notices(ctx)
	return errors.Join(err, failure)
}

// same compares a file of the feed with what it should hold. Unless strict, a file that is only written
// otherwise is put down to the version of the program.
func (v *verifier) same(ctx context.Context, path string, want []byte, strict bool) error {
	object, err := blob.Peek(ctx, v.Feed, path)
	switch {
	case err != nil || bytes.Equal(object.Data, want):
		return err
	case !strict:
		v.verdict.OtherVersion = append(v.verdict.OtherVersion, path+" is not as this version writes it: 'lintel run' brings it up to date")
		return nil
	case object.Tag == "":
		return fmt.Errorf("the feed lacks %s: 'lintel run --restore-feed' writes it", path)
	}
	return fmt.Errorf("%s in the feed is not what the record gives, %s: 'lintel run --restore-feed' writes it again", path, where(object.Data, want))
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

// pointers checks the files that each release replaces. Whatever version wrote them, their values must
// follow from the releases.
func (v *verifier) pointers(ctx context.Context, x *catalog.Index, current bool) error {
	public, err := v.Public(ctx, x)
	if err != nil {
		return err
	}
	if _, undefined := v.Catalog.Get(x.ID); undefined != nil { // Nothing keeps its pages up to date.
		current = false
	}
	for _, path := range slices.Sorted(maps.Keys(public.Files)) {
		strict := current || path == feed.Path(x.ID, feed.VintagesFile)
		if err := v.same(ctx, path, public.Files[path], strict); err != nil {
			return err
		}
	}
	at := slices.IndexFunc(v.catalog.Indices, func(e feed.CatalogEntry) bool { return e.ID == x.ID })
	if at < 0 {
		return fmt.Errorf("%s lacks the index: 'lintel run' adds it", feed.CatalogPath)
	}
	if !current {
		_, err := chain(ctx, v.Feed, v.catalog.Indices[at])
		return err
	}
	v.catalog.Indices[at] = public.Entry
	return nil
}

// sharedFiles checks the files of all indices, once the catalog's entries are as the record gives them.
func (v *verifier) sharedFiles(ctx context.Context, current bool) (err error) {
	files := feed.Schemas()
	var failures [3]error
	files[feed.CatalogPath], failures[0] = v.catalog.JSON()
	files[feed.NoticesPath], failures[1] = feed.Notices(v.notices)
	files[feed.FrontPath], failures[2] = site.Front(v.catalog)
	if err := errors.Join(failures[:]...); err != nil {
		return err
	}
	for _, path := range slices.Backward(slices.Sorted(maps.Keys(files))) { // The front page follows from the catalog.
		if err := v.same(ctx, path, files[path], current); err != nil {
			return err
		}
	}
	return nil
}
