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
	read(g *filteredGrid, rows int, deletions []bool) (good int)
	put(at, rows int)
}

// gridReader accepts sales a column at a time, which is faster than row by row. It reads cells as readSales does, and leaves
// that every row that is to be excluded for a fault.
type gridReader struct {
	*reader
	filter  gridFilter
	vat     gridVAT
	columns []gridColumn
	// These are read first. Their parse is nil if the file lacks them.
	actions *gridCells[action]
	ids     *gridCells[string]

	dates     *gridCells[calendar.Date] // one of the columns
	deletions []bool
}

func newGridReader(r *reader) *gridReader {
	g := &gridReader{reader: r, filter: newGridFilter(r), vat: newGridVAT(r), actions: &gridCells[action]{}, ids: &gridCells[string]{}}
	for c, f := range r.layout.fields[:r.layout.helpersFrom()] {
		column := r.gridColumn(c, r.records.Sales.AddColumn(f))
		switch f.Name {
		case "action":
			g.actions = column.(*gridCells[action])
			continue
		case "sale_id":
			g.ids = column.(*gridCells[string])
			continue
		case "sale_date":
			g.dates = column.(*gridCells[calendar.Date])
		case "price", "price_per_sqm":
			g.vat.prices = append(g.vat.prices, column.(*gridCells[float64]))
		}
		g.columns = append(g.columns, column)
	}
	return g
}

// take reads the first rows of a grid, and says how many.
func (r *gridReader) take(whole *tabular.Grid) int {
	g := r.filter.apply(whole, &r.receipt)
	rows := r.readActions(g)
	for _, column := range r.columns {
		rows = column.read(g, rows, r.deletions)
	}
	rows = r.vat.add(g, rows)
	sales := &r.records.Sales
	for _, column := range r.columns {
		column.put(sales.Len(), rows)
	}
	if r.ids.parse != nil {
		r.ids.put(sales.Len(), rows)
		for row, id := range r.ids.values[:rows] {
			r.reader.ids.note(id, r.actions.parse == nil || r.actions.values[row] == add)
		}
	}
	sales.Delete.Put(sales.Len(), r.deletions[:min(rows, len(r.deletions))])
	sales.Lengthen(rows)
	r.receipt.acceptAll(r.dates.values[:rows])
	passed := g.passed(rows)
	if r.receipt.Read += passed - rows; passed > rows {
		r.receipt.Excluded[filtered] += passed - rows
	}
	return passed
}

// readActions reads the ids and the actions, and returns how many rows they allow.
func (r *gridReader) readActions(g *filteredGrid) int {
	rows := g.rows
	if r.deletions = r.deletions[:0]; r.ids.parse != nil {
		rows = r.ids.read(g, rows, nil)
	}
	if r.actions.parse == nil {
		return rows
	}
	rows = r.actions.read(g, rows, nil)
	for row, a := range r.actions.values[:rows] {
		if a != add && (r.ids.parse == nil || r.ids.values[row] == "") {
			break
		}
		r.deletions = append(r.deletions, a == remove)
	}
	return len(r.deletions)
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
