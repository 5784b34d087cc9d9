package tabular

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

// Arrow decodes types and values. The footer and the pages are read here, because Arrow v17 panics on
// a column of a type that it does not know, even one that is not needed, and trusts the sizes it finds.

const (
	parquetMagic = "PAR1"
	batchRows    = 1024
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
	footer thrift
	groups []thrift
	rows   int64
	header []string
	fields []parquetField
}

// parquetField is a column at the top of the schema.
type parquetField struct {
	element thrift
	leaf    int // its place among a row group's chunks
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

// refusal is an error that already says all that there is to say.
type refusal struct{ error }

func damaged(format string, args ...any) error {
	return refusal{fmt.Errorf("the Parquet file is damaged (%s): export it again", fmt.Sprintf(format, args...))}
}

func asDamage(err error) error {
	if _, said := errors.AsType[refusal](err); said {
		return err
	}
	return damaged("%v", err)
}

// OpenParquet opens a file that must be Parquet.
func OpenParquet(f File) (Table, error) {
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
	t, leaves, within := &parquetTable{file: f, footer: footer, rows: footer.field(footerRows).number}, 0, int64(-1)
	t.groups = slices.Collect(footer.field(footerGroups).items())
	for element := range footer.field(footerSchema).items() {
		children := element.field(elementChildren).number
		switch {
		case within < 0:
			within = 0
			continue
		case len(t.header) > MaxColumns:
			return t, nil
		case within == 0:
			t.header, t.fields = append(t.header, string(element.field(elementName).data)), append(t.fields, parquetField{element, leaves})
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

func (t *parquetTable) metadata(key string) string {
	for pair := range t.footer.field(footerPairs).items() {
		if string(pair.field(1).data) == key {
			return string(pair.field(2).data)
		}
	}
	return ""
}

// describe has Arrow interpret one column's type, from a footer that has only that column.
func (f parquetField) describe() (column *schema.Column, err error) {
	const repeated = 2
	if f.element.field(elementChildren).number > 0 || f.element.field(elementRepetition).number == repeated {
		return nil, errors.New("it is nested: it must hold one plain value a row")
	}
	// Version 1; a schema of a root with one child, and the element; no rows; no row groups.
	footer := slices.Concat([]byte("\x15\x02\x19\x2c\x48\x01r\x15\x02\x00"), f.element.data, []byte("\x16\x00\x19\x0c\x00"))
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
	row, batches := make([]Cell, len(columns)), make([][]Cell, len(columns))
	grid := Grid{Columns: make([][]Cell, len(columns))}
	types, readers := make([]*schema.Column, len(columns)), make([]columnReader, len(columns))
	// each runs a step for every column, and names the one that fails.
	each := func(step func(c int) error) error {
		for c, at := range columns {
			if err := guarded(func() error { return step(c) }); err != nil {
				return fmt.Errorf("column %.60q: %w", t.header[at], err)
			}
		}
		return nil
	}
	batch := int64(max(min(batchRows, 1<<18/max(len(columns), 1)), 1))
	if err := each(func(c int) (err error) {
		batches[c] = make([]Cell, min(batch, max(total, 0)))
		types[c], err = t.fields[columns[c]].describe()
		return err
	}); err != nil {
		return err
	}
	for _, group := range t.groups {
		left, chunks := group.field(groupRowCount).number, slices.Collect(group.field(groupColumns).items())
		if left < 0 || left > total-int64(read) {
			return damaged("it holds more than the %d rows that its footer promises", total)
		}
		if left > 0 {
			err = each(func(c int) (err error) {
				readers[c], err = t.openColumn(types[c], chunks[t.fields[columns[c]].leaf].field(chunkMetadata), left)
				return err
			})
		}
		for ; left > 0 && err == nil; left -= batch {
			n := int(min(left, batch))
			err = each(func(c int) error { return readers[c](batches[c][:n]) })
			for i, offerAt := 0, 0; i < n && err == nil; i++ {
				if t.take != nil && i >= offerAt {
					grid.Rows, grid.Done = n-i, float64(read)/float64(total)
					for c := range batches {
						grid.Columns[c] = batches[c][i:n]
					}
					taken := t.take(&grid)
					if i, read, offerAt = i+taken, read+taken, i+taken+offerPause; i == n {
						break
					}
				}
				for c := range row {
					row[c] = batches[c][i]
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
