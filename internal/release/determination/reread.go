package determination

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lintel/internal/definition"
	"lintel/internal/market"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
)

// A file that was archived before a definition named a column has that column only in its original. The first determination
// that needs it reads the original again, and archives the rows that it got. Later ones, and any replay, take those rows,
// so that no change to the rules for reading files can change a value.

// Rereadings has the hash of each such set of rows, by its upload and the columns that were added.
type Rereadings map[string]string

// Rereader adds further columns to a submission's rows, from its original.
type Rereader func(ctx context.Context, s ledger.Submission, rows *market.Records, further market.Fields) (*market.Records, error)

// with returns the entries of both, the other's in place of its own.
func (r Rereadings) with(other Rereadings) Rereadings {
	if len(other) == 0 {
		return r
	}
	both := maps.Clone(other)
	for key, hash := range r {
		both[key] = cmp.Or(both[key], hash)
	}
	return both
}

// WithColumns returns submissions whose rows, in this store, have all the columns that an index names. It also returns the
// rereadings that this took, which are the known ones if those will do.
func (a *Store) WithColumns(ctx context.Context, x *definition.Index, known Rereadings, submissions ...ledger.Submission) ([]ledger.Submission, Rereadings, error) {
	used, submissions := Rereadings{}, slices.Clone(submissions)
	for i, s := range submissions {
		lacking := slices.DeleteFunc(x.Named.Further(), func(f market.Field) bool { return slices.Contains(s.Columns, f.Key()) })
		if len(lacking) == 0 || s.Kind != market.KindSales {
			continue
		}
		key := s.Upload + " " + strings.Join(lacking.Keys(), " ")
		hash, err := cmp.Or(known[key], a.reread[key]), error(nil)
		if hash == "" {
			hash, err = a.rereadOriginal(ctx, s, lacking)
			a.reread[key] = hash
		}
		if err == nil {
			err = a.preloadRereading(ctx, hash)
		}
		if err != nil {
			return nil, nil, err
		}
		used[key], submissions[i].Rows = hash, hash
	}
	return submissions, used, nil
}

// rereadOriginal returns the hash of a submission's rows with more columns. They are archived only with a determination.
func (a *Store) rereadOriginal(ctx context.Context, s ledger.Submission, further market.Fields) (string, error) {
	if a.Reread == nil {
		return "", Fault{fmt.Errorf("the upload %.8s of %s was read without the column %s", s.Upload, s.Contributor, further[0].Name)}
	}
	accepted, err := a.Deliveries(ctx, s)
	if err != nil {
		return "", err
	}
	rows, err := a.Reread(ctx, s, accepted[0].Records, further)
	if err != nil {
		return "", err
	}
	file, err := canonical.EncodeArchived(rows)
	hash := blob.Hash(file)
	a.unsaved[hash] = file
	return hash, err
}

func (a *Store) preloadRereading(ctx context.Context, hash string) (err error) {
	file := a.unsaved[hash]
	if a.Has(hash) {
		return nil
	}
	if file == nil {
		if file, err = a.Records.Load(ctx, hash); err != nil {
			return err
		}
	}
	return a.Preload(hash, bytes.NewReader(file))
}
