package canonical

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// DecodeParquet is the inverse of [EncodeParquet]. It judges and repairs nothing, so
// archived rows mean the same however the rules for new files change.
func DecodeParquet(data []byte) (*market.Records, error) {
	t, err := tabular.OpenParquet(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	header := t.Header()
	if slices.Equal(header, market.ObservationColumns) {
		records := &market.Records{Kind: market.KindObservations}
		return records, t.Scan([]int{0, 1, 2}, func(row tabular.Row) error {
			o := market.Observation{Series: strings.Clone(row.Cells[0].Text), Date: row.Cells[1].Date(), Value: row.Cells[2].Number}
			records.Observations = append(records.Observations, o)
			return nil
		})
	}
	var fields market.Fields
	for _, title := range header {
		f, known := fieldOf(title)
		if !known {
			return nil, fmt.Errorf("unknown column %s in archived rows: a later version of Lintel wrote them", title)
		}
		fields = append(fields, f)
	}
	records := &market.Records{Kind: market.KindSales}
	return records, decodeSales(t, fields, &records.Sales)
}

// decodeSales reads a column at a time.
func decodeSales(t tabular.Table, fields market.Fields, sales *market.Sales) error {
	positions, restorers := make([]int, len(fields)), make([]restorer, len(fields))
	for c, f := range fields {
		positions[c], restorers[c] = c, restorerOf(sales.AddColumn(f))
	}
	reserved := false
	return tabular.Offering(t, func(g *tabular.Grid) int {
		if !reserved && sales.Len() >= 1<<13 {
			sales.Reserve(int(float64(sales.Len()) / g.Done))
			reserved = true
		}
		for c, restore := range restorers {
			restore(sales.Len(), g.Columns[c])
		}
		sales.Lengthen(g.Rows)
		return g.Rows
	}).Scan(positions, nil)
}

// restorer puts cells into a column, from a row on.
type restorer func(at int, cells []tabular.Cell)

// restorerOf is the inverse of columnOf.
func restorerOf(column any) restorer {
	switch c := column.(type) {
	case *market.Text:
		return restoring(c.Put, func(cell tabular.Cell) string { return cell.Text })
	case *market.Coded:
		return restoring(c.Put, func(cell tabular.Cell) uint32 { return c.Encode(cell.Text) })
	case *market.Column[calendar.Date]:
		return restoring(c.Put, tabular.Cell.Date)
	case *market.Column[float64]:
		return restoring(c.Put, func(cell tabular.Cell) float64 { return cell.Number })
	case *market.Column[market.Number]:
		return restoring(c.Put, func(cell tabular.Cell) market.Number { return market.NumberOf(cell.Number) })
	case *market.Column[int32]:
		return restoring(c.Put, func(cell tabular.Cell) int32 { return int32(cell.Number) })
	case *market.Column[market.Flag]:
		return restoring(c.Put, func(cell tabular.Cell) market.Flag { return market.Flag(max(slices.Index(flagWords, cell.Text), 0)) })
	}
	return restoring(column.(*market.Column[bool]).Put, func(tabular.Cell) bool { return true })
}

func restoring[T any](put func(int, []T), value func(tabular.Cell) T) restorer {
	var values []T
	return func(at int, cells []tabular.Cell) {
		values = slices.Grow(values[:0], len(cells))[:len(cells)]
		clear(values)
		for n, cell := range cells {
			if cell.Kind != tabular.Null {
				values[n] = value(cell)
			}
		}
		put(at, values)
	}
}
