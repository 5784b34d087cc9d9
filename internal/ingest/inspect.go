package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
)

// File is a file to check or submit.
type File struct {
	Name string
	Body blob.Body
}

// Check returns the receipt that a file would get now if it were read by the given mapping, and stores
// nothing. With an empty contributor the receipt names no index. Excluded may be nil; otherwise it gets
// a CSV of the excluded rows.
func (p Step) Check(ctx context.Context, contributor string, f File, mapping parse.Mapping, excluded io.Writer) (Receipt, error) {
	return p.check(ctx, contributor, f, inspection{mapping: mapping, excluded: excluded, unchecked: contributor == ""})
}

func (p Step) check(ctx context.Context, contributor string, f File, in inspection) (_ Receipt, err error) {
	if in.Receipt = (Receipt{Contributor: contributor, File: f.Name, Received: p.Now().UTC()}); contributor != "" {
		if in.indices, err = p.indicesOf(contributor); err != nil {
			return Receipt{}, err
		}
	}
	if in.unchecked {
		err = p.inspect(ctx, &in, f.Body)
	} else {
		_, err = p.inspectAndCheck(ctx, &in, f.Body, func(_ context.Context, rows blob.Body) (string, error) { return blob.HashOf(rows) })
	}
	return in.Receipt, err
}

// inspection is one reading of a file, a batch at a time.
type inspection struct {
	Receipt
	mapping   parse.Mapping
	indices   []*definition.Index
	rows      *canonical.Archiver // nil, unless the accepted rows are kept
	excluded  io.Writer
	survey    market.Survey
	columns   market.Fields // that the file has
	unchecked bool          // its receipt is to say nothing of the checks
}

// inspect reads a file and completes its receipt, which may be a refusal. An error is a failure of
// storage, which is no fault of the contributor's.
func (p Step) inspect(ctx context.Context, in *inspection, body blob.Body) error {
	if err := p.spareLiveIndices(ctx, in); err != nil {
		return err
	}
	source := &watchedBody{Body: body}
	var failure error
	rows, refusal := in.mapping.Stream(source, parse.Sink{
		Arrival: definition.Arrival(in.Received, in.indices...), Excluded: in.excluded, Progress: p.ProgressOf("reading " + in.File),
		Records: func(batch *market.Records, columns market.Fields) error {
			in.survey.Add(batch)
			in.columns = columns
			in.countUse(batch)
			if in.rows != nil {
				failure = in.rows.Append(batch, columns)
			}
			return failure
		},
	})
	if _, local := errors.AsType[tabular.Local](refusal); local {
		failure = refusal
	}
	if failure = errors.Join(source.failure, failure); failure != nil {
		return fmt.Errorf("reading %s: %w", in.File, failure)
	}
	if refusal != nil {
		in.refuse(refusal)
		return nil
	}
	in.Format, in.Receipt.Receipt = format, rows
	var history []market.Profile
	if in.Contributor != "" {
		const compared = 12
		earlier, err := p.Ledger.LatestSubmissions(ctx, in.Contributor, compared)
		if err != nil {
			return err
		}
		for _, s := range earlier {
			history = append(history, s.Profile)
		}
	}
	in.Warnings = append(in.Warnings, in.survey.Warnings(history)...)
	in.dropUnused()
	return nil
}

// spareLiveIndices requires only the columns that live indices name, if the contributor has any. A draft with a misspelt
// column must not cost them their files.
func (p Step) spareLiveIndices(ctx context.Context, in *inspection) error {
	if len(definition.NamedBy(in.indices)) == 0 {
		return nil
	}
	var live []*definition.Index
	for _, x := range in.indices {
		journal, err := p.Ledger.Journal(ctx, x.ID)
		if err != nil {
			return err
		}
		if journal.Live() {
			live = append(live, x)
		}
	}
	if len(live) > 0 {
		in.mapping = in.mapping.Requiring(definition.NamedBy(live))
	}
	return nil
}

func (r *Receipt) refuse(cause error) {
	r.Format, r.Refusal, r.Excluded, r.Indices = format, cause.Error(), map[string]int{}, nil
}

func (in *inspection) lacks(column market.Field) bool {
	_, has := in.columns.Find(column.Name)
	return !has
}

// countUse adds what a batch contains for each index.
func (in *inspection) countUse(batch *market.Records) {
	for i, x := range in.indices {
		use := method.Use{Note: fmt.Sprintf("the index is made from %s", x.Method.Reads())}
		if x.Method.Reads() == batch.Kind {
			use = x.Method.Use(market.Delivery{Contributor: in.Contributor, Received: in.Received, Records: batch})
		}
		if at := slices.IndexFunc(x.Named, in.lacks); at >= 0 && x.Method.Reads() == batch.Kind && use.Records == 0 {
			use.Note = fmt.Sprintf("the index names the column %s, which the file lacks", x.Named[at].Name)
		}
		if use.Delivers.Before(x.Base) {
			use.Delivers = calendar.Period{}
		}
		if i == len(in.Indices) {
			in.Indices = append(in.Indices, IndexUse{Index: x.ID, Use: use})
		} else if sum := &in.Indices[i].Use; use.Records > 0 {
			if sum.Records == 0 || sum.Delivers.Before(use.Delivers) {
				sum.Delivers, sum.Note = use.Delivers, use.Note
			}
			sum.Records += use.Records
		}
	}
}

// dropUnused drops the built-in indices that get nothing from a file that feeds some other: a file
// for one city is not at fault for lacking the rest.
func (in *inspection) dropUnused() {
	var relevant []IndexUse
	for i, use := range in.Indices {
		if use.Records > 0 || in.indices[i].Source != definition.BuiltIn {
			relevant = append(relevant, use)
		}
	}
	if slices.ContainsFunc(relevant, func(f IndexUse) bool { return f.Records > 0 }) {
		in.Indices = relevant
	}
}

// watchedBody remembers a failure of the storage under a file.
type watchedBody struct {
	blob.Body
	failing sync.Once // A file is read in several places at once.
	failure error
}

func (w *watchedBody) ReadAt(p []byte, offset int64) (int, error) {
	n, err := w.Body.ReadAt(p, offset)
	if err != nil && offset >= 0 && offset+int64(n) < w.Size() {
		w.failing.Do(func() { w.failure = err })
	}
	return n, err
}
