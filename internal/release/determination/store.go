// Package determination is the pure function from an index's definition, inputs and decisions to its next values,
// and the record of each run of it. The pipeline and the audit call the same code.
package determination

import (
	"context"
	"slices"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/store/archive"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Store is the archive, with the records of determinations.
type Store struct {
	*archive.Archive
	// Reread may be nil where every job brings its rereadings, as in an audit.
	Reread Rereader

	reread  Rereadings        // that this store has made
	unsaved map[string][]byte // their files, by hash
}

// In returns the determinations in a blob store.
func In(store blob.Store) *Store {
	return &Store{Archive: archive.In(store), reread: Rereadings{}, unsaved: map[string][]byte{}}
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
	return a.Save(ctx, decisionsRecord{Format: archive.Format, Decisions: decisions})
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

// KeysOf returns the keys of the archive's objects that a committed entry rests on. It leaves out the earlier
// determinations of the same index.
func (a *Store) KeysOf(ctx context.Context, e ledger.Entry) (keys []string, err error) {
	record, err := a.Record(ctx, e.Determination)
	if err != nil {
		return nil, err
	}
	given, err := a.Inputs(ctx, e.Basis)
	if err != nil {
		return nil, err
	}
	hashes := slices.Concat(record.Parts(), given.Adopted, []string{e.Determination, e.Head.Manifest, e.DefinitionFile, e.Basis.Definition, e.Basis.Inputs, e.Basis.Decisions})
	for _, hash := range given.Components {
		component, err := a.Record(ctx, hash)
		if err != nil {
			return nil, err
		}
		hashes = append(hashes, hash, component.Headline)
	}
	for _, hash := range hashes {
		if hash != "" {
			keys = append(keys, a.Records.Key(hash))
		}
	}
	for _, s := range slices.Concat(given.Submissions, given.Amendments) {
		keys = append(keys, a.Originals.Key(s.Original), a.Rows.Key(s.Rows))
	}
	for _, s := range e.Snapshots {
		keys = append(keys, a.Snapshots.Key(s.Hash))
	}
	return keys, nil
}
