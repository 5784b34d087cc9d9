package parse

import (
	"cmp"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// gridColumn reads one column of a grid's first rows, as far as the first that it cannot accept. A row that is a deletion
// gets no value. What it read reaches the sales only by put, since a later column may stop sooner.
type gridColumn interface {
	read(g *tabular.Grid, rows int, deletions []bool) (good int)
	put(at, rows int)
}

// gridReader returns a way to accept sales a column at a time, which takes half as long as row by row. It
// reads cells as readSales does, and leaves that every row that is to be excluded. It is nil for a mapping
// by which a row's cells bear on one another.
func (r *reader) gridReader() func(*tabular.Grid) int {
	if r.layout.helpers > 0 {
		return nil
	}
	sales := &r.records.Sales
	var columns []gridColumn
	actions, ids, dates := &gridCells[action]{}, &gridCells[string]{}, &gridCells[calendar.Date]{}
	for c, f := range r.layout.fields {
		switch column := r.gridColumn(c, sales.AddColumn(f)); f.Name {
		case "action":
			actions = column.(*gridCells[action])
		case "sale_id":
			ids = column.(*gridCells[string])
		case "sale_date":
			dates, columns = column.(*gridCells[calendar.Date]), append(columns, column)
		default:
			columns = append(columns, column)
		}
	}
	var deletions []bool
	return func(g *tabular.Grid) int {
		rows, at := g.Rows, sales.Len()
		if deletions = deletions[:0]; ids.parse != nil {
			rows = ids.read(g, rows, nil)
		}
		if actions.parse != nil {
			rows = actions.read(g, rows, nil)
			for row, a := range actions.values[:rows] {
				if a != add && (ids.parse == nil || ids.values[row] == "") {
					rows = row
					break
				}
				deletions = append(deletions, a == remove)
			}
		}
		for _, column := range columns {
			rows = column.read(g, rows, deletions)
		}
		for _, column := range columns {
			column.put(at, rows)
		}
		sales.Delete.Put(at, deletions[:min(rows, len(deletions))])
		sales.Lengthen(rows)
		r.receipt.acceptAll(dates.values[:rows])
		if ids.parse != nil {
			ids.put(at, rows)
			for row, id := range ids.values[:rows] {
				r.ids.note(id, actions.parse == nil || actions.values[row] == add)
			}
		}
		return rows
	}
}

func (r *reader) gridColumn(c int, column any) gridColumn {
	f, name := &r.layout.fields[c], r.layout.names[c]
	switch column := column.(type) {
	case *market.Text:
		cells := gridCellsOf(r, c, column.Put, func(cell tabular.Cell) (string, error) { return saleText(f, cell) })
		return cells.withShortcut(f.Type == market.Identifier, serials)
	case *market.Coded:
		return gridCellsOf(r, c, column.Put, func(cell tabular.Cell) (uint32, error) {
			value, err := saleText(f, cell)
			return column.Encode(value), err
		})
	case *market.Column[calendar.Date]:
		cells := gridCellsOf(r, c, column.Put, func(cell tabular.Cell) (calendar.Date, error) { return r.date("", c, cell) })
		return cells.withShortcut(true, plainDates(min(latest, cmp.Or(r.sink.Arrival.Day, latest))))
	case *market.Column[float64]:
		cells := gridCellsOf(r, c, column.Put, func(cell tabular.Cell) (float64, error) { return r.amount(name, c, cell) })
		return cells.withShortcut(r.mapping.Scale[name] == 0, plainAmounts)
	case *market.Column[market.Number]:
		return gridCellsOf(r, c, column.Put, func(cell tabular.Cell) (market.Number, error) { return r.anyNumber(c, cell) })
	case *market.Column[int32]:
		return gridCellsOf(r, c, column.Put, func(cell tabular.Cell) (int32, error) { return r.count(c, cell) })
	case *market.Column[market.Flag]:
		return gridCellsOf(r, c, column.Put, func(cell tabular.Cell) (market.Flag, error) { return flag(name, cell) })
	}
	return gridCellsOf(r, c, nil, actionOf)
}
