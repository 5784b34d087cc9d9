package canonical

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/parallel"
)

// DecodeParquet is the inverse of [EncodeParquet] and of [EncodeArchived]. It judges and repairs nothing, so
// archived rows mean the same however the rules for new files change.
func DecodeParquet(data []byte) (*market.Records, error) {
	f, err := Open(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return f.Decode(nil)
}

// File is canonical Parquet whose footer has been read. Several goroutines may use it.
type File struct {
	Rows int
	// Outline is nil unless the file is laid out.
	Outline *market.Outline

	table  tabular.Parquet
	groups []int         // their rows
	fields market.Fields // nil for observations
}

// Open reads a file's footer.
func Open(body tabular.File) (*File, error) {
	t, err := tabular.OpenParquet(body)
	if err != nil {
		return nil, err
	}
	if format, _ := strconv.Atoi(t.Metadata(formatMark[0])); format > Format {
		return nil, fmt.Errorf("the rows have format %d: a later version of Lintel wrote them", format)
	}
	f, header := &File{table: t, groups: t.Groups()}, t.Header()
	for _, rows := range f.groups {
		f.Rows += rows
	}
	if slices.Equal(header, market.ObservationColumns) {
		return f, nil
	}
	if last := len(header) - 1; last >= 0 && header[last] == placeColumn {
		header, f.Outline = header[:last], &market.Outline{}
		if err := json.Unmarshal([]byte(t.Metadata(outlineKey)), f.Outline); err != nil {
			return nil, fmt.Errorf("the outline of the rows: %w", err)
		}
		if !slices.EqualFunc(f.Outline.Parts, f.groups, func(p market.Part, rows int) bool { return p.Rows == rows }) {
			return nil, errors.New("the outline of the rows does not fit their row groups")
		}
	}
	for _, title := range header {
		field, known := fieldOf(title)
		if !known {
			return nil, fmt.Errorf("unknown column %s in archived rows: a later version of Lintel wrote them", title)
		}
		f.fields = append(f.fields, field)
	}
	return f, nil
}

// Decode returns all the records, in the order in which they were sent, but for the columns with some titles.
func (f *File) Decode(unneeded []string) (*market.Records, error) {
	if f.fields == nil {
		return f.observations()
	}
	records, runs := &market.Records{Kind: market.KindSales}, f.runs()
	if len(runs) == 2 && f.Outline == nil {
		whole := market.Numbered{}
		err := f.decodeGroups(runs[0], runs[1], unneeded, &whole)
		records.Sales = whole.Sales
		return records, err
	}
	type scratch struct {
		read    market.Numbered
		ordered market.Sales
		sales   *market.Sales // one of those
	}
	workers, failures := make([]scratch, parallel.Workers()), make([]error, len(runs))
	parallel.InOrder(len(runs)-1, func(worker, n int) {
		w := &workers[worker]
		w.read.Truncate()
		w.read.Places, w.sales = w.read.Places[:0], &w.read.Sales
		if failures[n] = f.decodeGroups(runs[n], runs[n+1], unneeded, &w.read); failures[n] == nil && !slices.IsSorted(w.read.Places) {
			w.sales = &w.ordered
			w.sales.TakeInOrder(&w.read)
		}
	}, func(worker, n int) {
		if records.Sales.Extend(workers[worker].sales); n == 0 {
			records.Sales.Reserve(f.Rows)
		}
	})
	return records, cmp.Or(failures...)
}

// runs returns the bounds of the runs of row groups that are interleaved.
func (f *File) runs() (bounds []int) {
	groups := len(f.groups)
	for group := range groups {
		if f.Outline == nil || group == 0 || !f.Outline.Parts[group].Interleaved {
			bounds = append(bounds, group)
		}
	}
	return append(bounds, groups)
}

func (f *File) observations() (*market.Records, error) {
	records := &market.Records{Kind: market.KindObservations}
	return records, f.table.Scan([]int{0, 1, 2}, func(row tabular.Row) error {
		o := market.Observation{Series: strings.Clone(row.Cells[0].Text), Date: row.Cells[1].Date(), Value: row.Cells[2].Number}
		records.Observations = append(records.Observations, o)
		return nil
	})
}

// Part returns a part of a file that is laid out, but for the columns with some titles.
func (f *File) Part(n int, unneeded []string) (*market.Numbered, error) {
	part := &market.Numbered{}
	return part, f.decodeGroups(n, n+1, unneeded, part)
}

// Hashes returns [market.Identity.Hashes] for a part of a file that is laid out. It reads only that column, which the file must have.
func (f *File) Hashes(part int, of market.Identity) ([]uint64, error) {
	hashes, position := make([]uint64, 0, f.Outline.Parts[part].Rows), slices.Index(f.table.Header(), string(of))
	if position < 0 {
		return nil, fmt.Errorf("the rows have no column %s", of)
	}
	err := tabular.Offering(f.table.Only(part, part+1), func(g *tabular.Grid) int {
		for row, column := 0, g.Column(0, position); row < g.Rows; row++ {
			hashes = append(hashes, of.Hash(column.At(row).Text))
		}
		return g.Rows
	}).Scan([]int{position}, nil)
	return hashes, err
}

// decodeGroups adds the rows of some row groups to a table, a column at a time.
func (f *File) decodeGroups(from, to int, unneeded []string, into *market.Numbered) error {
	var positions []int
	var restorers []restorer
	for c, field := range f.fields {
		if !slices.Contains(unneeded, f.table.Header()[c]) {
			positions, restorers = append(positions, c), append(restorers, restorerOf(into.AddColumn(field)))
		}
	}
	if f.Outline != nil {
		add := func(_ int, places []int32) { into.Places = append(into.Places, places...) }
		positions, restorers = append(positions, len(f.fields)), append(restorers, restoring(add, func(cell tabular.Cell) int32 { return int32(cell.Number) }))
	}
	rows := 0
	for _, n := range f.groups[from:to] {
		rows += n
	}
	return tabular.Offering(f.table.Only(from, to), func(g *tabular.Grid) int {
		for c, restore := range restorers {
			restore(into.Len(), g.Column(c, positions[c]))
		}
		if into.Lengthen(g.Rows); into.Len() == g.Rows && g.Rows < rows {
			into.Reserve(rows)
		}
		return g.Rows
	}).Scan(positions, nil)
}
