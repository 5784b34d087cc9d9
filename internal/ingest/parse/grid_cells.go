package parse

import (
	"math"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/large"
	"lintel/internal/market"
)

// gridCells is the [gridColumn] of one type.
type gridCells[T any] struct {
	// source gives its cells, and how many of them can be read so. It is nil for a constant.
	source    func(*filteredGrid) (tabular.Vector, int)
	store     func(at int, values []T)
	parse     func(tabular.Cell) (T, error)
	asWritten bool // the mapping has no codes for it
	shortcut  shortcut[T]
	values    []T

	// recent has the latest readings of a column whose texts come again and again.
	recent *[256]reading[T]
	// byCode has the readings of a Parquet dictionary's cells, where known says so.
	dictionary *[]tabular.Cell
	byCode     []T
	known      []bool
}

// shortcut reads the first cells, for as long as they have the commonest form, to the same values as the long way. It says how many it read.
type shortcut[T any] func(cells []tabular.Cell, values []T) int

func gridCellsOf[T any](r *reader, c int, store func(int, []T), parse func(tabular.Cell) (T, error)) *gridCells[T] {
	column, name := &gridCells[T]{store: store, parse: parse}, r.layout.names[c]
	switch {
	case r.mapping.joins(name):
		column.source = newGridJoiner(r, name).cells
	case c < r.layout.direct():
		column.source = r.layout.gridSource(c)
	default:
		value, err := parse(word(r.mapping.Constants[name]))
		column.parse = func(tabular.Cell) (T, error) { return value, err }
		return column
	}
	if column.asWritten = r.mapping.Codes[name] == nil; !column.asWritten {
		translate := r.mapping.coder(name)
		column.parse = func(cell tabular.Cell) (T, error) {
			if value, ok := translate(strings.TrimSpace(cell.String())); ok {
				cell = word(value)
			}
			return parse(cell)
		}
	}
	if kind := r.layout.fields[c].Type; kind == market.Category || kind == market.YesNo || kind == market.Action {
		column.remember()
	}
	return column
}

// gridSource returns the source of a row's cell that is in the file.
func (l *layout) gridSource(c int) func(*filteredGrid) (tabular.Vector, int) {
	if c >= l.direct() {
		c -= l.made
	}
	return func(g *filteredGrid) (tabular.Vector, int) { return g.column(c, l.positions[c]), g.rows }
}

// remember is for a column whose texts come again and again.
func (c *gridCells[T]) remember() {
	c.recent = new([256]reading[T])
	c.shortcut = c.recall
}

func (c *gridCells[T]) withShortcut(applies bool, s shortcut[T]) *gridCells[T] {
	if applies && c.asWritten {
		c.shortcut = s
	}
	return c
}

func (c *gridCells[T]) put(at, rows int) { c.store(at, c.values[:rows]) }

func (c *gridCells[T]) read(g *filteredGrid, rows int, deletions []bool) int {
	var cells tabular.Vector
	if good := 0; c.source != nil {
		cells, good = c.source(g)
		rows = min(rows, good)
	}
	c.values = large.Resized(c.values, rows)
	for row := 0; row < rows; row++ {
		end := rows // of the rows up to the next deletion
		if n := slices.Index(deletions[min(row, len(deletions)):], true); n >= 0 && row+n < rows {
			end = row + n
			c.values[end] = *new(T)
		}
		if row = c.readRun(&cells, row, end); row < end {
			return row
		}
	}
	return rows
}

// readRun reads the rows from one to another, and returns the first that it has not read.
func (c *gridCells[T]) readRun(cells *tabular.Vector, row, end int) int {
	if cells.Dictionary != nil {
		return row + c.readCodes(cells.Dictionary, cells.Codes[row:end], c.values[row:end])
	}
	for ; row < end; row++ {
		if c.shortcut != nil {
			if row += c.shortcut(cells.Cells[row:end], c.values[row:end]); row == end {
				break
			}
		}
		var cell tabular.Cell
		if c.source != nil {
			cell = cells.Cells[row]
		}
		if !c.readCell(cell, &c.values[row]) {
			break
		}
		if c.recent != nil && cell.Text != "" {
			c.recent[market.QuickHash(cell.Text)] = reading[T]{strings.Clone(cell.Text), c.values[row]}
		}
	}
	return row
}

// readCodes reads each cell of a dictionary once, when a row first has it.
func (c *gridCells[T]) readCodes(dictionary *[]tabular.Cell, codes []uint32, values []T) int {
	if n := len(*dictionary); c.dictionary != dictionary {
		c.dictionary, c.byCode, c.known = dictionary, large.Resized(c.byCode, n), large.Zeroed(c.known, n)
	}
	byCode, known := c.byCode, c.known
	for row, code := range codes {
		if !known[code] {
			if known[code] = c.readCell((*dictionary)[code], &byCode[code]); !known[code] {
				return row
			}
		}
		values[row] = byCode[code]
	}
	return len(codes)
}

func (c *gridCells[T]) readCell(cell tabular.Cell, value *T) (ok bool) {
	if needsItsRow(cell.Text) {
		return false
	}
	var err error
	*value, err = c.parse(cell)
	return err == nil
}

// needsItsRow reports whether a text is one that rowsOf has something to say about.
func needsItsRow(s string) bool { return s != "" && (s[0] == '\'' || len(s) > tabular.MaxCell) }

// recall is the shortcut by the recent readings.
func (c *gridCells[T]) recall(cells []tabular.Cell, values []T) int {
	for row := range cells {
		s := cells[row].Text
		known := &c.recent[market.QuickHash(s)]
		if s == "" || known.text != s {
			return row
		}
		values[row] = known.value
	}
	return len(cells)
}

func serials(cells []tabular.Cell, values []string) int {
	for row := range cells {
		if values[row] = cells[row].Text; !isSerial(values[row]) || len(values[row]) > tabular.MaxCell {
			return row
		}
	}
	return len(cells)
}

func plainAmounts(cells []tabular.Cell, values []float64) int {
	for row := range cells {
		amount := cells[row].Number
		if kind := cells[row].Kind; kind != tabular.Number && kind != tabular.Integer {
			amount = float64(whole(cells[row].Text))
		}
		if values[row] = amount; !(0 < amount && amount <= math.MaxFloat64) {
			return row
		}
	}
	return len(cells)
}

// plainDates takes dates up to a day, as YYYY-MM-DD or as Parquet's own.
func plainDates(last calendar.Date) shortcut[calendar.Date] {
	return func(cells []tabular.Cell, values []calendar.Date) int {
		for row := range cells {
			if cells[row].Kind == tabular.Date {
				values[row] = cells[row].Date()
			} else {
				values[row] = isoDate(cells[row].Text)
			}
			if values[row] < earliest || values[row] > last {
				return row
			}
		}
		return len(cells)
	}
}

func word(s string) tabular.Cell { return tabular.Cell{Kind: tabular.Text, Text: s} }
