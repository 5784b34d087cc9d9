package parse

import (
	"math"
	"slices"
	"strings"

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
	actions, ids := &gridCells[action]{}, &gridCells[string]{}
	for c, f := range r.layout.fields {
		switch column := r.gridColumn(c, sales.AddColumn(f)); f.Name {
		case "action":
			actions = column.(*gridCells[action])
		case "sale_id":
			ids = column.(*gridCells[string])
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
		for i := at; i < at+rows; i++ {
			r.receipt.accept(sales.Date.At(i))
		}
		if ids.parse != nil {
			ids.put(at, rows)
			for row, id := range ids.values[:rows] {
				r.ids.note(id, actions.parse == nil || actions.values[row] == add)
			}
		}
		r.reserve()
		if r.sink.Progress != nil {
			r.sink.Progress(g.Done)
		}
		return rows
	}
}

func (r *reader) gridColumn(c int, column any) gridColumn {
	f, name := &r.layout.fields[c], r.layout.names[c]
	switch column := column.(type) {
	case *market.Text:
		return gridColumnOf(r, c, column.Put, func(cell tabular.Cell) (string, error) { return saleText(f, cell) })
	case *market.Coded:
		return gridColumnOf(r, c, column.Put, func(cell tabular.Cell) (uint32, error) {
			value, err := saleText(f, cell)
			return column.Encode(value), err
		})
	case *market.Column[calendar.Date]:
		return gridColumnOf(r, c, column.Put, func(cell tabular.Cell) (calendar.Date, error) { return r.date("", c, cell) })
	case *market.Column[float64]:
		asWritten := r.mapping.Scale[name] == 0
		return gridColumnOf(r, c, column.Put, func(cell tabular.Cell) (float64, error) {
			if asWritten && (cell.Kind == tabular.Number || cell.Kind == tabular.Integer) && 0 < cell.Number && cell.Number <= math.MaxFloat64 {
				return cell.Number, nil
			}
			if n := whole(cell.Text); n > 0 && asWritten {
				return float64(n), nil
			}
			return r.amount(name, c, cell)
		})
	case *market.Column[market.Number]:
		return gridColumnOf(r, c, column.Put, func(cell tabular.Cell) (market.Number, error) { return r.anyNumber(c, cell) })
	case *market.Column[int32]:
		return gridColumnOf(r, c, column.Put, func(cell tabular.Cell) (int32, error) { return r.count(c, cell) })
	case *market.Column[market.Flag]:
		return gridColumnOf(r, c, column.Put, func(cell tabular.Cell) (market.Flag, error) { return flag(name, cell) })
	}
	return gridColumnOf(r, c, nil, actionOf)
}

type gridCells[T any] struct {
	scanned, position int // its place among the columns that are read, and in the file; -1 for a constant
	store             func(at int, values []T)
	parse             func(tabular.Cell) (T, error)
	values            []T
	// recent has the latest readings of a column whose texts come again and again.
	recent *[256]reading[T]
}

func gridColumnOf[T any](r *reader, c int, store func(int, []T), parse func(tabular.Cell) (T, error)) gridColumn {
	column, name := &gridCells[T]{scanned: c, position: -1, store: store, parse: parse}, r.layout.names[c]
	if c >= r.layout.direct() {
		value, err := parse(word(r.mapping.Constants[name]))
		column.parse = func(tabular.Cell) (T, error) { return value, err }
		return column
	}
	if column.position = r.layout.positions[c]; r.mapping.Codes[name] != nil {
		translate := r.mapping.coder(name)
		column.parse = func(cell tabular.Cell) (T, error) {
			if value, ok := translate(strings.TrimSpace(cell.String())); ok {
				cell = word(value)
			}
			return parse(cell)
		}
	}
	if kind := r.layout.fields[c].Type; kind == market.Category || kind == market.YesNo || kind == market.Action {
		column.recent = new([256]reading[T])
	}
	return column
}

func (c *gridCells[T]) read(g *tabular.Grid, rows int, deletions []bool) int {
	c.values = slices.Grow(c.values[:0], rows)[:rows]
	for row := range c.values {
		var cell tabular.Cell
		switch {
		case row < len(deletions) && deletions[row]:
			c.values[row] = *new(T)
			continue
		case c.position < 0:
		case g.Columns != nil:
			cell = g.Columns[c.scanned][row]
		default:
			cell = word(g.Cell(row, c.position))
		}
		s := cell.Text
		if c.recent != nil && s != "" {
			if known := &c.recent[market.QuickHash(s)]; known.text == s {
				c.values[row] = known.value
				continue
			}
		}
		if s != "" && (s[0] == '\'' || len(s) > tabular.MaxCell) { // See rowsOf.
			return row
		}
		value, err := c.parse(cell)
		if c.values[row] = value; err != nil {
			return row
		}
		if c.recent != nil && s != "" {
			c.recent[market.QuickHash(s)] = reading[T]{strings.Clone(s), value}
		}
	}
	return rows
}

func (c *gridCells[T]) put(at, rows int) { c.store(at, c.values[:rows]) }

func word(s string) tabular.Cell { return tabular.Cell{Kind: tabular.Text, Text: s} }
