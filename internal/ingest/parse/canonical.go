package parse

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

var formatMark = [2]string{"lintel.format", "1"}

// EncodeParquet returns records as canonical Parquet.
func EncodeParquet(records *market.Records) ([]byte, error) {
	columns, rows := canonicalColumns(records, filledColumns(records))
	return tabular.WriteParquet(columns, rows, formatMark)
}

// Encoder writes canonical Parquet batch by batch.
type Encoder struct {
	Out    io.Writer
	writer *tabular.ParquetWriter
}

// Append is a [Sink]'s Records.
func (e *Encoder) Append(batch *market.Records, names []string) error {
	columns, rows := canonicalColumns(batch, names)
	if e.writer == nil {
		writer, err := tabular.NewParquetWriter(e.Out, columns, formatMark)
		if err != nil {
			return err
		}
		e.writer = &writer
	}
	return e.writer.Append(columns, rows)
}

// Close ends the file, which must have had a batch.
func (e *Encoder) Close() error { return e.writer.Close() }

// WriteCSV writes records as canonical CSV.
func WriteCSV(w io.Writer, records *market.Records) error {
	columns, rows := canonicalColumns(records, filledColumns(records))
	out := csv.NewWriter(w)
	line := make([]string, len(columns))
	for row := -1; row < rows; row++ {
		for c, column := range columns {
			if line[c] = column.Name; row >= 0 {
				line[c] = market.EscapeFormula(column.At(row).String())
			}
		}
		if err := out.Write(line); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// filledColumns returns the required columns of sales, and the optional ones that hold a value.
func filledColumns(records *market.Records) (names []string) {
	for _, f := range saleFields {
		if f.name == "sale_date" || f.name == "price" || !f.in(&records.Sales).(interface{ Empty() bool }).Empty() {
			names = append(names, f.name)
		}
	}
	return names
}

// canonicalColumns returns the three columns of observations, or the named ones of sales.
func canonicalColumns(records *market.Records, names []string) (columns []tabular.Column, rows int) {
	if o := records.Observations; records.Kind == market.KindObservations {
		return []tabular.Column{
			{Name: "series", Kind: tabular.Text, At: func(i int) tabular.Cell { return word(o[i].Series) }},
			{Name: "date", Kind: tabular.Date, At: func(i int) tabular.Cell { return tabular.DateCell(o[i].Date) }},
			{Name: "value", Kind: tabular.Number, At: func(i int) tabular.Cell { return number(o[i].Value) }},
		}, len(o)
	}
	for _, f := range saleFields {
		if slices.Contains(names, f.name) {
			columns = append(columns, columnOf(f.name, f.in(&records.Sales)))
		}
	}
	return columns, records.Sales.Len()
}

func word(s string) tabular.Cell    { return tabular.Cell{Kind: tabular.Text, Text: s} }
func number(v float64) tabular.Cell { return tabular.Cell{Kind: tabular.Number, Number: v} }

func columnOf(name string, column any) tabular.Column {
	switch c := column.(type) {
	case *market.Text:
		return cellsOf(name, c, word)
	case *market.Coded:
		return cellsOf(name, c, word)
	case *market.Column[calendar.Date]:
		return cellsOf(name, c, tabular.DateCell)
	case *market.Column[float64]:
		return cellsOf(name, c, number)
	case *market.Column[int32]:
		return cellsOf(name, c, func(v int32) tabular.Cell { return tabular.IntegerCell(int64(v)) })
	case *market.Column[market.Flag]:
		return cellsOf(name, c, func(v market.Flag) tabular.Cell { return word(flagWords[v]) })
	}
	return cellsOf(name, column.(*market.Column[bool]), func(bool) tabular.Cell { return word("delete") })
}

// cellsOf has a null for each field that is zero.
func cellsOf[T comparable](name string, column interface{ At(int) T }, cell func(T) tabular.Cell) tabular.Column {
	var zero T
	return tabular.Column{Name: name, Kind: cell(zero).Kind, At: func(i int) tabular.Cell {
		if v := column.At(i); v != zero {
			return cell(v)
		}
		return tabular.Cell{}
	}}
}

var flagWords = []string{market.Unsaid: "", market.Yes: "true", market.No: "false"}

// DecodeParquet is the inverse of [EncodeParquet]. Unlike [Read] it judges and repairs nothing, so
// archived rows mean the same however the rules for new files change.
func DecodeParquet(data []byte) (*market.Records, error) {
	t, err := tabular.OpenParquet(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	header := t.Header()
	positions := make([]int, len(header))
	for c := range positions {
		positions[c] = c
	}
	if slices.Equal(header, observationColumns) {
		records := &market.Records{Kind: market.KindObservations}
		return records, t.Scan(positions, func(row tabular.Row) error {
			o := market.Observation{Series: strings.Clone(row.Cells[0].Text), Date: row.Cells[1].Date(), Value: row.Cells[2].Number}
			records.Observations = append(records.Observations, o)
			return nil
		})
	}
	for _, name := range header {
		if !slices.Contains(saleColumns, name) {
			return nil, fmt.Errorf("unknown column %s in archived rows: a later version of Lintel wrote them", name)
		}
	}
	var sale market.Sale
	fields := fieldsOf(&sale, header)
	records := &market.Records{Kind: market.KindSales}
	return records, t.Scan(positions, func(row tabular.Row) error {
		sale = market.Sale{}
		for c, cell := range row.Cells {
			if cell.Kind != tabular.Null {
				restore(fields[c], cell)
			}
		}
		if records.Sales.Add(&sale); row.Number == 1<<13 {
			records.Sales.Reserve(int(float64(row.Number) / row.Done))
		}
		return nil
	})
}

// restore is the inverse of columnOf.
func restore(field any, cell tabular.Cell) {
	switch v := field.(type) {
	case *string:
		*v = cell.Text
	case *calendar.Date:
		*v = cell.Date()
	case *float64:
		*v = cell.Number
	case *int32:
		*v = int32(cell.Number)
	case *market.Flag:
		*v = market.Flag(max(slices.Index(flagWords, cell.Text), 0))
	case *bool:
		*v = true
	}
}
