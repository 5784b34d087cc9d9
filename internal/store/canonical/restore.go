package canonical

import (
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/large"
	"lintel/internal/market"
)

// restorer puts cells into a column, from a row on.
type restorer func(at int, cells tabular.Vector)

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
	restore := func(values []T, cells []tabular.Cell) []T {
		values = large.Zeroed(values, len(cells))
		for n := range cells {
			if cells[n].Kind != tabular.Null {
				values[n] = value(cells[n])
			}
		}
		return values
	}
	var values, byCode []T
	var dictionary *[]tabular.Cell
	return func(at int, v tabular.Vector) {
		if v.Dictionary == nil {
			values = restore(values, v.Cells)
			put(at, values)
			return
		}
		if v.Dictionary != dictionary {
			dictionary, byCode = v.Dictionary, restore(byCode, *v.Dictionary)
		}
		values = large.Resized(values, len(v.Codes))
		for n, code := range v.Codes {
			values[n] = byCode[code]
		}
		put(at, values)
	}
}
