// Package archive keeps, each under its hash, the files that were sent, their accepted rows, and the records of every
// determination.
package archive

import (
	"context"
	"encoding/json"
	"fmt"

	"lintel/internal/build"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Format is the version of the records that this program writes, and the highest that it reads.
const Format = 2

// Archive is a private store that is never overwritten. It remembers the rows that it has read, so it
// is for one task at a time.
type Archive struct {
	Originals, Rows, Records, Snapshots blob.ByHash
	// Known are the snapshots in which rows are looked for first.
	Known []ledger.Snapshot
	// Shared may be nil.
	Shared *Shared

	files  map[string]*file
	small  map[string][]byte            // the small files of rows that were read one by one
	opened map[string]map[string][]byte // the snapshots' members
}

// In returns the archive in a store.
func In(store blob.Store) *Archive {
	folder := func(name string) blob.ByHash { return blob.ByHash{Store: store, Folder: name} }
	return &Archive{
		Originals: folder("originals"), Rows: folder("rows"), Records: folder("records"), Snapshots: folder("snapshots"),
		files: map[string]*file{}, small: map[string][]byte{}, opened: map[string]map[string][]byte{},
	}
}

// Load reads a record. For an empty hash it leaves the record as it is.
func (a *Archive) Load(ctx context.Context, hash string, record any) error {
	if hash == "" {
		return nil
	}
	data, err := a.Records.Load(ctx, hash)
	if err != nil {
		return err
	}
	if format, ok := build.FormatOf(data); ok && format > Format {
		return fmt.Errorf("archived record %s has format %d: a later version of Lintel wrote it", hash, format)
	}
	return json.Unmarshal(data, record)
}

// Save archives a record and returns its hash.
func (a *Archive) Save(ctx context.Context, record any) (string, error) {
	data, err := json.Marshal(record)
	if err != nil {
		return "", err
	}
	return a.Records.Save(ctx, data)
}
