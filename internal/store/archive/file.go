package archive

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"lintel/internal/market"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
)

// file is a file of rows that has been checked against its hash. It decodes what it is asked for, and is a [market.File].
// One that is not laid out is a single part.
type file struct {
	key     string
	rows    int
	laidOut bool
	// shared says that several determinations read it. Only then does it keep its hashes and parts, which may take memory in line with all its rows.
	shared atomic.Bool

	lock    sync.Mutex
	source  *canonical.File // nil once it has no more to give
	outline *market.Outline
	whole   *market.Records
	lacks   []string // the titles of the columns that whole was decoded without
	hashes  sync.Map // of []uint64, by hashesKey
	parts   sync.Map // of *market.Numbered, by partKey
}

type hashesKey struct {
	part int
	of   market.Identity
}

type partKey struct {
	part  int
	lacks string
}

func openFile(key string, body blob.Body) (*file, error) {
	f := &file{key: key}
	source, err := canonical.Open(body)
	if err != nil {
		return nil, f.failure(err)
	}
	f.source, f.rows, f.outline, f.laidOut = source, source.Rows, source.Outline, source.Outline != nil
	if !f.laidOut { // Nothing can be skipped, and its outline has to be worked out.
		f.whole, err = source.Decode(nil)
		f.source = nil
	}
	return f, f.failure(err)
}

func (f *file) failure(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s in the archive: %w", f.key, err)
}

// records returns all the rows. It may leave out the columns with some titles.
func (f *file) records(unneeded []string) (*market.Records, error) {
	f.lock.Lock()
	defer f.lock.Unlock()
	lacks := slices.Clone(unneeded)
	if f.whole != nil {
		if lacks = slices.DeleteFunc(lacks, func(title string) bool { return !slices.Contains(f.lacks, title) }); len(lacks) == len(f.lacks) {
			return f.whole, nil
		}
	}
	f.whole = nil
	whole, err := f.source.Decode(lacks)
	if err == nil {
		f.whole, f.lacks = whole, lacks
	}
	return whole, f.failure(err)
}

// Outline implements [market.File].
func (f *file) Outline() *market.Outline {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.outline == nil {
		f.outline = &market.Outline{}
		f.outline.Add(&f.whole.Sales, false)
	}
	return f.outline
}

// Read implements [market.File].
func (f *file) Read(part int, unneeded []string) (*market.Numbered, error) {
	if !f.laidOut {
		return &market.Numbered{Sales: f.whole.Sales}, nil
	}
	key := partKey{part, strings.Join(unneeded, " ")}
	if known, ok := f.parts.Load(key); ok {
		return known.(*market.Numbered), nil
	}
	rows, err := f.source.Part(part, unneeded)
	if err == nil && f.shared.Load() && f.rows <= mostOthers {
		f.parts.Store(key, rows)
	}
	return rows, f.failure(err)
}

// Hashes implements [market.File].
func (f *file) Hashes(part int, of market.Identity) (hashes []uint64, err error) {
	if known, ok := f.hashes.Load(hashesKey{part, of}); ok {
		return known.([]uint64), nil
	}
	if !f.laidOut {
		hashes = of.Hashes(&f.whole.Sales)
	} else if hashes, err = f.source.Hashes(part, of); err != nil {
		return nil, f.failure(err)
	}
	if !f.laidOut || f.shared.Load() {
		f.hashes.Store(hashesKey{part, of}, hashes)
	}
	return hashes, nil
}
