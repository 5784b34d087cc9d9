// Package intake turns a contributor's file into records and a receipt, and writes records in the
// canonical form that the archive keeps.
package intake

import (
	"errors"
	"fmt"

	"lintel/internal/market"
	"lintel/internal/table"
)

// Read reads a file of sales or observations. A bad row is excluded and counted on the receipt; an
// error means that the file is refused whole, and says what to change. If progress is not nil it is
// told, now and then, what share of the file is done.
func Read(f table.File, progress func(done float64)) (*market.Records, Receipt, error) {
	t, err := table.Open(f, headerScore)
	if err != nil {
		return nil, Receipt{}, err
	}
	r := &reader{table: t, progress: progress, receipt: newReceipt(t.Format())}
	if r.layout, err = recognise(t.Header()); err != nil {
		return nil, r.receipt, err
	}
	r.records.Kind, r.receipt.Kind, r.receipt.Ignored = r.layout.kind, r.layout.kind, r.layout.ignored
	switch {
	case r.layout.kind == market.KindSales:
		err = r.readSales()
	case r.layout.wide:
		err = r.readWide()
	default:
		err = r.readLong()
	}
	if err == nil && r.receipt.Accepted == 0 {
		err = r.receipt.nothingAccepted()
	}
	if err != nil {
		return nil, r.receipt, err
	}
	return &r.records, r.receipt, nil
}

// reader is the state of one call to Read.
type reader struct {
	table    table.Table
	layout   layout
	progress func(float64)
	records  market.Records
	receipt  Receipt
	habits   []habit // by column; surveyed when the first ambiguous cell is met
}

// badCell is the reason for which a row is excluded. Any other error refuses the file.
type badCell struct{ reason, detail string }

func (b *badCell) Error() string { return b.detail }

func bad(reason, format string, args ...any) error {
	return &badCell{reason: reason, detail: fmt.Sprintf(format, args...)}
}

// scan visits the rows that could be split into cells, and excludes the others.
func (r *reader) scan(visit func(table.Row) error) error {
	return r.table.Scan(r.layout.positions, func(row table.Row) error {
		if r.progress != nil && row.Number%4096 == 0 {
			r.progress(row.Done)
		}
		if row.Fault != "" {
			r.receipt.exclude(Exclusion{Row: row.Number, Reason: "malformed_row", Detail: row.Fault})
			return nil
		}
		return visit(row)
	})
}

// reject deals with the error that column c of a row gave: it excludes the row, or returns the
// file's refusal.
func (r *reader) reject(row table.Row, c int, err error) error {
	e := Exclusion{Row: row.Number, Column: r.layout.names[c], Value: clip(row.Cells[c].String())}
	cause, ok := errors.AsType[*badCell](err)
	if !ok {
		return fmt.Errorf("row %d, column %s: %w", e.Row, e.Column, err)
	}
	e.Reason, e.Detail = cause.reason, cause.detail
	r.receipt.exclude(e)
	return nil
}
