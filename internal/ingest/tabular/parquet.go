package tabular

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

// Arrow interprets the columns' types. The footer and the pages are read here, because Arrow v17 panics on a column of a type that
// it does not know, even one that is not needed, trusts the sizes it finds, and gives a dictionary's value anew for every row.

const (
	parquetMagic = "PAR1"
	batchRows    = 512
)

// The ids of fields in parquet.thrift.
const (
	footerSchema, footerRows, footerGroups, footerPairs = 2, 3, 4, 5
	elementRepetition, elementName, elementChildren     = 3, 4, 5
	groupColumns, groupRowCount, chunkMetadata          = 1, 3, 3
)

type parquetTable struct {
	take   func(*Grid) int
	file   File
	groups []thrift
	rows   int64
	header []string
	pairs  func() map[string]string
	fields []parquetField
}

// parquetField is a column at the top of the schema.
type parquetField struct {
	leaf   int // its place among a row group's chunks
	column func() (*schema.Column, error)
}

// guarded runs a call into Arrow, which reports many kinds of damage by panicking.
func guarded(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged("%v", cause)
		}
	}()
	return call()
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the Parquet file is damaged (%s): export it again", fmt.Sprintf(format, args...))
}

// Parquet is a table whose row groups can be read on their own, by several goroutines.
type Parquet interface {
	Table
	// Groups returns the number of rows in each row group.
	Groups() []int
	// Only returns the table of the row groups from one up to another.
	Only(from, to int) Table
	// Metadata returns a value from the footer, or "".
	Metadata(key string) string
}

// OpenParquet opens a file that must be Parquet.
func OpenParquet(f File) (Parquet, error) {
	tail := make([]byte, 8)
	if n, _ := f.ReadAt(tail, max(f.Size()-8, 0)); n < 8 || string(tail[4:]) != parquetMagic {
		return nil, damaged("its footer is missing, so it was probably cut short")
	}
	size := int64(binary.LittleEndian.Uint32(tail))
	if size > min(f.Size()-12, maxHeld) {
		return nil, damaged("its footer has an impossible size")
	}
	data := make([]byte, size)
	if n, err := f.ReadAt(data, f.Size()-8-size); n < len(data) {
		return nil, err
	}
	footer, n := readThrift(data, thriftStruct, thriftDepth)
	if n < 0 {
		return nil, damaged("its footer is malformed")
	}
	if footer.field(footerRows).number > MaxRows {
		return nil, tooMany(MaxRows, "rows")
	}

	// The schema is a tree, listed depth first from its root.
	t, leaves, within := &parquetTable{file: f, rows: footer.field(footerRows).number}, 0, int64(-1)
	t.groups = slices.Collect(footer.field(footerGroups).items())
	t.pairs = sync.OnceValue(func() map[string]string {
		pairs := map[string]string{}
		for pair := range footer.field(footerPairs).items() {
			pairs[string(pair.field(1).data)] = string(pair.field(2).data)
		}
		return pairs
	})
	for element := range footer.field(footerSchema).items() {
		children := element.field(elementChildren).number
		switch {
		case within < 0:
			within = 0
			continue
		case len(t.header) > MaxColumns:
			return t, nil
		case within == 0:
			column := sync.OnceValues(func() (*schema.Column, error) { return describe(element) })
			t.header, t.fields = append(t.header, string(element.field(elementName).data)), append(t.fields, parquetField{leaves, column})
		default:
			within--
		}
		if within += max(children, 0); children <= 0 {
			leaves++
		}
	}
	return t, nil
}

func (t *parquetTable) Format() Format   { return Format{Name: "parquet"} }
func (t *parquetTable) Header() []string { return t.header }
func (t *parquetTable) Close() error     { return nil }

func (t *parquetTable) Groups() (rows []int) {
	for _, group := range t.groups {
		rows = append(rows, int(max(min(group.field(groupRowCount).number, MaxRows), 0)))
	}
	return rows
}

func (t *parquetTable) Only(from, to int) Table {
	part := *t
	part.groups, part.rows = t.groups[from:to], 0
	for _, rows := range part.Groups() {
		part.rows += int64(rows)
	}
	return &part
}

func (t *parquetTable) Metadata(key string) string { return t.pairs()[key] }

// describe has Arrow interpret one column's type, from a footer that has only that column.
func describe(element thrift) (column *schema.Column, err error) {
	const repeated = 2
	if element.field(elementChildren).number > 0 || element.field(elementRepetition).number == repeated {
		return nil, errors.New("it is nested: it must hold one plain value a row")
	}
	// Version 1; a schema of a root with one child, and the element; no rows; no row groups.
	footer := slices.Concat([]byte("\x15\x02\x19\x2c\x48\x01r\x15\x02\x00"), element.data, []byte("\x16\x00\x19\x0c\x00"))
	if guarded(func() error {
		parsed, err := metadata.NewFileMetaData(footer, nil)
		if err == nil {
			column = parsed.Schema.Column(0)
		}
		return err
	}) != nil {
		return nil, errors.New("its type is unknown: write text, a number or a date")
	}
	return column, nil
}

func (t *parquetTable) Scan(columns []int, visit func(Row) error) (err error) {
	total, read := t.rows, 0
	row, vectors, readers := make([]Cell, len(columns)), make([]Vector, len(columns)), make([]*columnReader, len(columns))
	grid := Grid{vectors: make([]Vector, len(columns))}
	// each runs a step for every column, and names the one that fails.
	each := func(step func(c int) error) error {
		for c, at := range columns {
			if err := guarded(func() error { return step(c) }); err != nil {
				return fmt.Errorf("column %.60q: %w", t.header[at], err)
			}
		}
		return nil
	}
	if err := each(func(c int) error {
		column, err := t.fields[columns[c]].column()
		if err == nil {
			readers[c], err = t.openColumn(column)
		}
		return err
	}); err != nil {
		return err
	}
	defer func() {
		for _, r := range readers {
			r.pages.release()
		}
	}()
	batch := int64(max(min(batchRows, 1<<18/max(len(columns), 1)), 1))
	for _, group := range t.groups {
		left, chunks := group.field(groupRowCount).number, slices.Collect(group.field(groupColumns).items())
		if left < 0 || left > total-int64(read) {
			return damaged("it holds more than the %d rows that its footer promises", total)
		}
		if left > 0 {
			err = each(func(c int) error {
				return readers[c].startGroup(chunks[t.fields[columns[c]].leaf].field(chunkMetadata), left)
			})
		}
		for left > 0 && err == nil {
			n := int(min(left, batch))
			if err = each(func(c int) error {
				ready, err := readers[c].ready()
				n = min(n, ready)
				return err
			}); err != nil {
				return err
			}
			err = each(func(c int) (err error) {
				vectors[c], err = readers[c].read(n)
				return err
			})
			left -= int64(n)
			for i, offerAt := 0, 0; i < n && err == nil; i++ {
				if t.take != nil && i >= offerAt {
					grid.Rows = n - i
					for c := range vectors {
						grid.vectors[c] = vectors[c].from(i)
					}
					taken := t.take(&grid)
					if i, read, offerAt = i+taken, read+taken, i+taken+offerPause; i == n {
						break
					}
				}
				for c := range row {
					row[c] = vectors[c].At(i)
				}
				read++
				err = visit(Row{Number: read, Cells: row, Done: float64(read) / float64(total)})
			}
		}
		if err != nil {
			return err
		}
	}
	if int64(read) != total {
		return damaged("its footer promises %d rows and it holds %d", total, read)
	}
	return nil
}
