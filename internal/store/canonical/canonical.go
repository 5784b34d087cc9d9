// Package canonical writes records in the one form that the archive keeps and that check --rows prints, and reads it back.
package canonical

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

var formatMark = [2]string{"lintel.format", "1"}

// A column outside the schema is stored under its name after one of these, since no definition is at hand when it is read.
const numberPrefix, categoryPrefix = "number:", "category:"

// stored gives columns the names that they have in Parquet.
func stored(columns []tabular.Column) []tabular.Column {
	for c, column := range columns {
		switch _, inSchema := market.Schema.Find(column.Name); {
		case inSchema || slices.Contains(market.ObservationColumns, column.Name):
		case column.Kind == tabular.Number:
			columns[c].Name = numberPrefix + column.Name
		default:
			columns[c].Name = categoryPrefix + column.Name
		}
	}
	return columns
}

// fieldOf is the inverse of stored.
func fieldOf(title string) (market.Field, bool) {
	if name, ok := strings.CutPrefix(title, numberPrefix); ok {
		return market.Field{Name: name, Type: market.AnyNumber}, true
	}
	if name, ok := strings.CutPrefix(title, categoryPrefix); ok {
		return market.Field{Name: name, Type: market.Category}, true
	}
	return market.Schema.Find(title)
}

// EncodeParquet returns records as canonical Parquet.
func EncodeParquet(records *market.Records) ([]byte, error) {
	columns, rows := canonicalColumns(records, filledColumns(records))
	return tabular.WriteParquet(stored(columns), rows, formatMark)
}

// Encoder writes canonical Parquet batch by batch.
type Encoder struct {
	Out    io.Writer
	writer *tabular.ParquetWriter
}

// Append writes a batch. Every batch must name the same columns.
func (e *Encoder) Append(batch *market.Records, fields market.Fields) error {
	columns, rows := canonicalColumns(batch, fields)
	return e.write(stored(columns), rows, formatMark)
}

func (e *Encoder) write(columns []tabular.Column, rows int, mark [2]string) error {
	if e.writer == nil {
		writer, err := tabular.NewParquetWriter(e.Out, columns, mark)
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
	// Of a column that is read both as a category and as a number, the first is written.
	columns = slices.CompactFunc(columns, func(a, b tabular.Column) bool { return a.Name == b.Name })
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

// filledColumns returns the required columns of sales, and the optional ones that contain a value.
func filledColumns(records *market.Records) market.Fields {
	return slices.DeleteFunc(slices.Clone(records.Sales.Fields()), func(f market.Field) bool { return !f.Required && records.Sales.Column(f).Empty() })
}

// canonicalColumns returns the three columns of observations, or the given ones of sales: the schema's in its order, and
// then the others.
func canonicalColumns(records *market.Records, fields market.Fields) (columns []tabular.Column, rows int) {
	if o := records.Observations; records.Kind == market.KindObservations {
		return []tabular.Column{
			{Name: "series", Kind: tabular.Text, At: func(i int) tabular.Cell { return word(o[i].Series) }},
			{Name: "date", Kind: tabular.Date, At: func(i int) tabular.Cell { return tabular.DateCell(o[i].Date) }},
			{Name: "value", Kind: tabular.Number, At: func(i int) tabular.Cell { return number(o[i].Value) }},
		}, len(o)
	}
	place := func(f market.Field) uint {
		return uint(slices.IndexFunc(market.Schema, func(s market.Field) bool { return s.Name == f.Name }))
	}
	for _, f := range slices.SortedStableFunc(slices.Values(fields), func(a, b market.Field) int { return cmp.Compare(place(a), place(b)) }) {
		columns = append(columns, columnOf(f.Name, records.Sales.Column(f)))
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
	case *market.Column[market.Number]:
		return cellsOf(name, c, func(v market.Number) tabular.Cell { return number(v.Float()) })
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
