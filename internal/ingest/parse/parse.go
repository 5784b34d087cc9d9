// Package parse turns the cells of a contributor's file into records and a receipt.
package parse

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// Read is [Mapping.Read] for a file that needs no mapping, whatever its dates.
func Read(f tabular.File, progress func(done float64)) (*market.Records, Receipt, error) {
	return Mapping{}.Read(f, market.Arrival{}, progress)
}

// Read reads a whole file of sales or observations into memory; see [Mapping.Stream].
func (m Mapping) Read(f tabular.File, arrival market.Arrival, progress func(done float64)) (records *market.Records, receipt Receipt, err error) {
	receipt, err = m.stream(f, math.MaxInt, Sink{Arrival: arrival, Progress: progress, Records: func(all *market.Records, _ market.Fields) error {
		records = all
		return nil
	}})
	return records, receipt, err
}

// Sink takes what is read from a file. Any part may be nil.
type Sink struct {
	Arrival market.Arrival // the rows that it does not admit are excluded
	// Records gets the accepted rows batch by batch, with the canonical columns that the file can fill.
	Records  func(batch *market.Records, columns market.Fields) error
	Excluded io.Writer          // gets a CSV of the excluded rows, if there are any
	Progress func(done float64) // is told now and then what share of the file is done
}

// Stream reads a file in bounded memory. A bad row is excluded and counted on the receipt. An error
// means that the file is refused whole, with any batches so far, and says what to change.
func (m Mapping) Stream(f tabular.File, sink Sink) (Receipt, error) { return m.stream(f, 32<<20, sink) }

func (m Mapping) stream(f tabular.File, batchBytes int, sink Sink) (Receipt, error) {
	zone, err := m.location()
	if err != nil {
		return Receipt{}, err
	}
	t, err := tabular.Open(f, tabular.Options{Score: m.headerScore, Sheet: m.Sheet, Encoding: m.Encoding, Skip: m.Skip})
	if err != nil {
		return Receipt{}, err
	}
	defer func() { _ = t.Close() }() // It was only read.
	r := &reader{table: t, mapping: m, zone: zone, sink: sink, batchBytes: batchBytes, receipt: newReceipt(t.Format())}
	if r.layout, err = m.recognise(t.Header()); err == nil {
		err = m.checkRequired(r.layout, t.Header())
	}
	if err != nil {
		return r.receipt, err
	}
	r.records = &market.Records{Kind: r.layout.kind}
	r.receipt.Kind, r.receipt.Layout, r.receipt.Ignored = r.layout.kind, r.layout.name, r.layout.ignored
	done := false
	if batchBytes == math.MaxInt {
		done = r.readInParts()
	}
	if !done {
		err = r.layout.read(r)
	}
	if repeated := r.ids.count(); repeated > 0 {
		r.receipt.warn("%d rows repeat a sale_id of this file, and each replaces the row before it", repeated)
	}
	r.warnOfMidnight()
	if r.excluded != nil {
		r.excluded.Flush()
		err = errors.Join(err, r.excluded.Error())
	}
	if err == nil && r.receipt.Accepted == 0 {
		err = r.receipt.nothingAccepted()
	}
	if err == nil {
		err = r.flush()
	}
	return r.receipt, err
}

// reader is the state of one reading of a file.
type reader struct {
	table       tabular.Table
	mapping     Mapping
	layout      layout
	sink        Sink
	receipt     Receipt
	conventions []convention           // by column; surveyed when the first ambiguous cell is met
	recent      [][256]reading[string] // by column
	ids         repeats
	spelled     map[string]calendar.Date // dates that have been read, by their text
	zone        *time.Location
	times       TimesOfDay
	// firstMarks is by column, and of the first rows only.
	firstMarks []marks

	part     tabular.Table // that is read in place of the table
	expected int           // rows to make room for

	records             *market.Records
	batched, batchBytes int // roughly
	excluded            *csv.Writer
}

// batchRow notes that a row was added to the records, and passes them on if they are enough.
func (r *reader) batchRow(textBytes int) error {
	const rowBytes = 128
	if r.batched += rowBytes + textBytes; r.batched < r.batchBytes {
		return nil
	}
	return r.flush()
}

func (r *reader) flush() error {
	batch, empty := r.records, r.batched == 0
	if r.records, r.batched = (&market.Records{Kind: batch.Kind}), 0; empty || r.sink.Records == nil {
		return nil
	}
	return r.sink.Records(batch, r.layout.outputs)
}

// badCell is the reason for which a row is excluded. Any other error refuses the file.
type badCell struct{ reason, detail string }

func (b *badCell) Error() string { return b.detail }

func bad(reason, format string, args ...any) error {
	return &badCell{reason: reason, detail: fmt.Sprintf(format, args...)}
}

// rows visits each row, with the layout's cells as the mapping makes them. It counts nothing.
func (r *reader) rows(visit func(*tabular.Row) error) error { return r.rowsOf(r.table, visit) }

func (r *reader) rowsOf(t tabular.Table, visit func(*tabular.Row) error) error {
	rewrite, n, isText := r.mapping.rewriter(r.layout), 0, r.table.Format().Separator != 0
	row, plain := &tabular.Row{}, !r.mapping.rewrites()
	return t.Scan(r.layout.positions, func(read tabular.Row) error {
		row.Number, row.Cells, row.Fault, row.Done = read.Number, read.Cells, read.Fault, read.Done
		if n++; n > tabular.MaxRows {
			return fmt.Errorf("the file has more than %d rows, which is the limit: send it in parts", tabular.MaxRows)
		}
		for c, cell := range row.Cells {
			if len(cell.Text) > tabular.MaxCell {
				return fmt.Errorf("row %d, column %s: the cell has more than %d bytes, which is the limit", row.Number, clip(r.layout.names[r.layout.cellOf(c)]), tabular.MaxCell)
			}
			if isText && len(cell.Text) > 1 && cell.Text[0] == '\'' { // as Lintel's own CSV has it
				row.Cells[c].Text = market.UnescapeFormula(cell.Text)
			}
		}
		if !plain && row.Fault == "" {
			row.Cells = rewrite(row.Cells)
		}
		return visit(row)
	})
}

// scan visits the rows that could be split into cells, and excludes the others.
func (r *reader) scan(visit func(*tabular.Row) error) error {
	return r.rowsOf(cmp.Or(r.part, r.table), func(row *tabular.Row) error {
		if r.sink.Progress != nil && row.Number%4096 == 0 {
			r.sink.Progress(row.Done)
		}
		if row.Fault != "" {
			return r.exclude(row, Exclusion{Reason: "malformed_row", Detail: row.Fault})
		}
		if r.layout.helpers > 0 {
			if c, setting := r.filterOut(row); c >= 0 {
				return r.reject(row, c, bad(filtered, "the mapping leaves it out, by its key %s", setting))
			}
		}
		return visit(row)
	})
}

// reject deals with the error that column c of a row gave: it excludes the row, or returns the
// file's refusal.
func (r *reader) reject(row *tabular.Row, c int, err error) error {
	e := Exclusion{Column: r.layout.names[c], Value: clip(row.Cells[c].String())}
	cause, ok := errors.AsType[*badCell](err)
	if !ok {
		return fmt.Errorf("%s, column %s: %w", r.located(row, e).place(), e.Column, err)
	}
	if e.Reason, e.Detail = cause.reason, cause.detail; (e.Reason == "invalid_date" || e.Reason == "missing_date") && isTotal(row) {
		e.Reason, e.Detail = "total_row", "a total is no record"
	}
	return r.exclude(row, e)
}

func (r *reader) located(row *tabular.Row, e Exclusion) Exclusion {
	e.File, e.Row = tabular.Locate(r.table, row.Number)
	e.File = clip(e.File)
	return e
}

// exclude counts a row, and adds it to the file of excluded ones. That has the file's own names for the
// columns that were read, so it can be corrected and sent as it is.
func (r *reader) exclude(row *tabular.Row, e Exclusion) error {
	e = r.located(row, e)
	r.receipt.exclude(e)
	if r.sink.Excluded == nil {
		return nil
	}
	line := []string{strconv.Itoa(e.Row), e.Reason, market.EscapeFormula(e.Column), e.Detail}
	if e.File != "" {
		line[3] += ", in " + e.File
	}
	if r.excluded == nil {
		r.excluded = csv.NewWriter(r.sink.Excluded)
		header := []string{"excluded_row", "excluded_reason", "excluded_column", "excluded_detail"}
		for _, title := range r.layout.distinctTitles() {
			header = append(header, market.EscapeFormula(tabular.Printable(r.layout.titles[title])))
		}
		if err := r.excluded.Write(header); err != nil {
			return err
		}
	}
	for _, title := range r.layout.distinctTitles() {
		c := r.layout.cellOf(title)
		if line = append(line, ""); c < len(row.Cells) {
			line[len(line)-1] = market.EscapeFormula(tabular.Printable(row.Cells[c].String()))
		}
	}
	return r.excluded.Write(line)
}
