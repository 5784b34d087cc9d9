// Package determination is the pure function from an index's definition, inputs and decisions to its
// next values, and the archive that keeps each run of it. The pipeline and the audit call the same code.
package determination

import (
	"context"
	"encoding/json"
	"fmt"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Format is the version of the records that this program writes, and the highest that it reads.
const Format = 2

// Store is a private store that is never overwritten. It remembers the rows that it has read, so it
// is for one task at a time.
type Store struct {
	Originals, Rows, Records, Snapshots blob.ByHash
	// Known are the snapshots in which rows are looked for first.
	Known []ledger.Snapshot

	decoded map[string]*market.Records
	small   map[string][]byte            // the small files of rows that were read one by one
	opened  map[string]map[string][]byte // the snapshots' members
}

// In returns the archive in a store.
func In(store blob.Store) *Store {
	shelf := func(folder string) blob.ByHash { return blob.ByHash{Store: store, Folder: folder} }
	return &Store{
		Originals: shelf("originals"), Rows: shelf("rows"), Records: shelf("records"), Snapshots: shelf("snapshots"),
		decoded: map[string]*market.Records{}, small: map[string][]byte{}, opened: map[string]map[string][]byte{},
	}
}

// Load reads a record. For an empty hash it leaves the record as it is.
func (a *Store) Load(ctx context.Context, hash string, record any) error {
	if hash == "" {
		return nil
	}
	data, err := a.Records.Load(ctx, hash)
	if err != nil {
		return err
	}
	var version struct{ Format int }
	if err := json.Unmarshal(data, &version); err == nil && version.Format > Format {
		return fmt.Errorf("archived record %s has format %d: a later version of Lintel wrote it", hash, version.Format)
	}
	return json.Unmarshal(data, record)
}

// Save archives a record and returns its hash.
func (a *Store) Save(ctx context.Context, record any) (string, error) {
	data, err := json.Marshal(record)
	if err != nil {
		return "", err
	}
	return a.Records.Save(ctx, data)
}

type decisionsRecord struct {
	Format    int                  `json:"format"`
	Decisions governance.Decisions `json:"decisions"`
}

// Decisions reads an index's decisions.
func (a *Store) Decisions(ctx context.Context, hash string) (governance.Decisions, error) {
	var d decisionsRecord
	err := a.Load(ctx, hash, &d)
	return d.Decisions, err
}

// SaveDecisions archives an index's decisions.
func (a *Store) SaveDecisions(ctx context.Context, decisions governance.Decisions) (string, error) {
	return a.Save(ctx, decisionsRecord{Format: Format, Decisions: decisions})
}

// Index reads a definition. It goes through this program's parser, so a key that the program has gained
// since has its default.
func (a *Store) Index(ctx context.Context, hash string) (*definition.Index, error) {
	text, err := a.Records.Load(ctx, hash)
	if err != nil {
		return nil, err
	}
	return definition.Parse("the archived definition", text)
}
