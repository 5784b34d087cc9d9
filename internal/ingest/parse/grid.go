package parse

import (
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// gridColumn reads one column of a grid's first rows, as far as the first that it cannot accept. What it
// read reaches the sales only by put, since a later column may stop sooner.
type gridColumn interface {
	read(g *tabular.Grid, rows int) (good int)
	put(at, rows int)
}

// gridReader returns a way to accept sales a column at a time, which takes half as long as row by row. It
// reads cells as readSales does, and leaves that every row that is to be excluded. It is nil for a file
// whose cells bear on one another or are mapped.
func (r *reader) gridReader() func(*tabular.Grid) int {
	if r.mapping.rewrites() || slices.Contains(r.layout.names, "action") {
		return nil
	}
	sales := &r.records.Sales
	var columns []gridColumn
	for c, f := range r.layout.fields {
		columns = append(columns, r.gridColumn(c, sales.AddColumn(f)))
	}
	return func(g *tabular.Grid) int {
		rows, at := g.Rows, sales.Len()
		for _, column := range columns {
			rows = column.read(g, rows)
		}
		for _, column := range columns {
			column.put(at, rows)
		}
		sales.Lengthen(rows)
		for i := at; i < at+rows; i++ {
			r.receipt.accept(sales.Date.At(i))
		}
		for i := at; i < at+rows && !sales.ID.Empty(); i++ {
			r.ids.note(sales.ID.At(i), true)
		}
		r.reserve()
		if r.sink.Progress != nil {
			r.sink.Progress(g.Done)
		}
		return rows
	}
}

func (r *reader) gridColumn(c int, column any) gridColumn {
	f, name, position := &r.layout.fields[c], r.layout.names[c], r.layout.positions[c]
	switch column := column.(type) {
	case *market.Text:
		return gridColumnOf(position, column.Put, func(s string) (string, error) { return saleText(f, word(s)) })
	case *market.Coded:
		var texts [256]string
		var codes [256]uint32
		return gridColumnOf(position, column.Put, func(s string) (uint32, error) {
			at := market.QuickHash(s)
			if texts[at] != s || s == "" {
				value, err := saleText(f, word(s))
				if err != nil {
					return 0, err
				}
				texts[at], codes[at] = strings.Clone(s), column.Encode(value)
			}
			return codes[at], nil
		})
	case *market.Column[calendar.Date]:
		return gridColumnOf(position, column.Put, func(s string) (calendar.Date, error) { return r.date("", c, word(s)) })
	case *market.Column[float64]:
		asWritten := r.mapping.Scale[name] == 0
		return gridColumnOf(position, column.Put, func(s string) (float64, error) {
			if n := whole(s); n > 0 && asWritten {
				return float64(n), nil
			}
			return r.amount(name, c, word(s))
		})
	case *market.Column[market.Number]:
		return gridColumnOf(position, column.Put, func(s string) (market.Number, error) { return r.anyNumber(c, word(s)) })
	case *market.Column[int32]:
		return gridColumnOf(position, column.Put, func(s string) (int32, error) { return r.count(c, word(s)) })
	}
	return gridColumnOf(position, column.(*market.Column[market.Flag]).Put, func(s string) (market.Flag, error) { return flag(name, word(s)) })
}

type gridCells[T any] struct {
	position int
	store    func(at int, values []T)
	parse    func(string) (T, error)
	values   []T
}

func gridColumnOf[T any](position int, store func(int, []T), parse func(string) (T, error)) gridColumn {
	return &gridCells[T]{position: position, store: store, parse: parse}
}

func (c *gridCells[T]) read(g *tabular.Grid, rows int) int {
	c.values = slices.Grow(c.values[:0], rows)[:rows]
	for row := range c.values {
		s := g.Cell(row, c.position)
		if s != "" && s[0] == '\'' { // See rowsOf.
			return row
		}
		var err error
		if c.values[row], err = c.parse(s); err != nil {
			return row
		}
	}
	return rows
}

func (c *gridCells[T]) put(at, rows int) { c.store(at, c.values[:rows]) }

func word(s string) tabular.Cell { return tabular.Cell{Kind: tabular.Text, Text: s} }
