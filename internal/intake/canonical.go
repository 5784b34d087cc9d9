package intake

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/table"
)

// EncodeParquet returns records as canonical Parquet.
func EncodeParquet(records *market.Records) ([]byte, error) {
	columns, rows := canonicalColumns(records)
	return table.WriteParquet(columns, rows, [2]string{"lintel.format", "1"})
}

// WriteCSV writes records as canonical CSV.
func WriteCSV(w io.Writer, records *market.Records) error {
	columns, rows := canonicalColumns(records)
	out := csv.NewWriter(w)
	line := make([]string, len(columns))
	for row := -1; row < rows; row++ {
		for c, column := range columns {
			if line[c] = column.Name; row >= 0 {
				line[c] = column.At(row).String()
			}
		}
		if err := out.Write(line); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// canonicalColumns returns the required columns, and the optional ones that hold a value.
func canonicalColumns(records *market.Records) (columns []table.Column, rows int) {
	if o := records.Observations; records.Kind == market.KindObservations {
		return []table.Column{
			{Name: "series", Kind: table.Text, At: func(i int) table.Cell { return table.Cell{Kind: table.Text, Text: o[i].Series} }},
			{Name: "date", Kind: table.Date, At: func(i int) table.Cell { return table.DateCell(o[i].Date) }},
			{Name: "value", Kind: table.Number, At: func(i int) table.Cell { return table.Cell{Kind: table.Number, Number: o[i].Value} }},
		}, len(o)
	}
	var sale market.Sale
	fields := fieldsOf(&sale, saleColumns)
	kinds := map[string]table.Kind{"sale_date": table.Date, "price": table.Number}
	found := make([]bool, len(fields))
	for i := range records.Sales.Len() {
		sale = records.Sales.At(i)
		for c, field := range fields {
			if cell := cellOf(field); !found[c] && cell.Kind != table.Null {
				found[c], kinds[saleColumns[c]] = true, cell.Kind
			}
		}
	}
	for c, name := range saleColumns {
		if kind, ok := kinds[name]; ok {
			columns = append(columns, table.Column{Name: name, Kind: kind, At: func(i int) table.Cell {
				sale = records.Sales.At(i)
				return cellOf(fields[c])
			}})
		}
	}
	return columns, records.Sales.Len()
}

// cellOf returns the canonical cell for a field of a sale.
func cellOf(field any) table.Cell {
	word := func(s string) table.Cell { return table.Cell{Kind: table.Text, Text: s} }
	switch v := field.(type) {
	case *string:
		if *v != "" {
			return word(*v)
		}
	case *calendar.Date:
		if *v != 0 {
			return table.DateCell(*v)
		}
	case *float64:
		if *v != 0 {
			return table.Cell{Kind: table.Number, Number: *v}
		}
	case *int32:
		if *v != 0 {
			return table.Cell{Kind: table.Integer, Integer: int64(*v)}
		}
	case *market.Flag:
		if *v != market.Unsaid {
			return word(flagWords[*v])
		}
	case *bool:
		if *v {
			return word("delete")
		}
	}
	return table.Cell{}
}

var flagWords = []string{market.Unsaid: "", market.Yes: "true", market.No: "false"}

// DecodeParquet is the inverse of [EncodeParquet]. Unlike [Read] it judges and repairs nothing, so
// archived rows mean the same however the rules for new files change.
func DecodeParquet(data []byte) (*market.Records, error) {
	t, err := table.OpenParquet(bytes.NewReader(data))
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
		return records, t.Scan(positions, func(row table.Row) error {
			o := market.Observation{Series: row.Cells[0].Text, Date: row.Cells[1].Date(), Value: row.Cells[2].Number}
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
	return records, t.Scan(positions, func(row table.Row) error {
		sale = market.Sale{}
		for c, cell := range row.Cells {
			if cell.Kind != table.Null {
				restore(fields[c], cell)
			}
		}
		records.Sales.Append(sale)
		return nil
	})
}

// restore is the inverse of cellOf.
func restore(field any, cell table.Cell) {
	switch v := field.(type) {
	case *string:
		*v = cell.Text
	case *calendar.Date:
		*v = cell.Date()
	case *float64:
		*v = cell.Number
	case *int32:
		*v = int32(cell.Integer)
	case *market.Flag:
		*v = market.Flag(max(slices.Index(flagWords, cell.Text), 0))
	case *bool:
		*v = true
	}
}
