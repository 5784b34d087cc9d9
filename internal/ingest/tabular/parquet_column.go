package tabular

import (
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"lintel/internal/large"
)

// Vector is some rows of a Parquet column: a cell for each, or else a code for each.
type Vector struct {
	Cells []Cell
	Codes []uint32
	// Dictionary has the cell of each code, if there are codes. Its address changes when its cells do.
	Dictionary *[]Cell
}

// At returns the cell of a row.
func (v *Vector) At(row int) Cell {
	if v.Dictionary != nil {
		return (*v.Dictionary)[v.Codes[row]]
	}
	return v.Cells[row]
}

// Take makes the vector some rows of another, in memory of its own.
func (v *Vector) Take(from Vector, rows []int) {
	if v.Dictionary = from.Dictionary; v.Dictionary != nil {
		v.Codes = large.Resized(v.Codes, len(rows))
		for n, row := range rows {
			v.Codes[n] = from.Codes[row]
		}
		return
	}
	v.Cells = large.Resized(v.Cells, len(rows))
	for n, row := range rows {
		v.Cells[n] = from.Cells[row]
	}
}

// from returns the rows from one on.
func (v Vector) from(row int) Vector {
	if v.Dictionary != nil {
		return Vector{Codes: v.Codes[row:], Dictionary: v.Dictionary}
	}
	return Vector{Cells: v.Cells[row:]}
}

// columnReader reads a column, one row group after another.
type columnReader struct {
	pages      pages
	decode     plainDecoder
	dictionary *[]Cell // its last cell is null

	// These are what is left of the current page.
	rows    int
	levels  runs
	coded   bool
	indices runs
	plain   []byte

	cells          []Cell
	codes, defined []uint32
}

var booleans = &[]Cell{{Kind: Text, Text: "false"}, {Kind: Text, Text: "true"}, {}}

// openColumn must be guarded.
func (t *parquetTable) openColumn(column *schema.Column) (r *columnReader, err error) {
	r = &columnReader{pages: pages{file: t.file, column: column, lends: t.take != nil}}
	r.decode, err = t.decoderOf(column)
	return r, err
}

// startGroup turns to the column's chunk in a row group.
func (r *columnReader) startGroup(chunk thrift, rows int64) error {
	r.dictionary, r.rows = nil, 0
	return r.pages.start(chunk, rows)
}

// ready returns how many rows can be read at once. The chunk must have more.
func (r *columnReader) ready() (int, error) {
	for r.rows == 0 {
		p, err := r.pages.next()
		if err == nil && p.isDictionary {
			err = r.startDictionary(p)
		} else if err == nil && p.values > 0 {
			err = r.startPage(p)
		}
		if err != nil {
			return 0, err
		}
	}
	return r.rows, nil
}

func (r *columnReader) startDictionary(p page) error {
	switch {
	case r.dictionary != nil || r.decode == nil || p.values < 0 || p.values > len(p.data):
		return damaged("a dictionary is malformed")
	case p.values > maxDictionary:
		return tooMany(maxDictionary, "values in one dictionary")
	}
	cells := make([]Cell, p.values+1)
	if _, ok := r.decode(p.data, cells[:p.values]); !ok {
		return damaged("a dictionary is cut short")
	}
	r.dictionary = &cells
	return nil
}

func (r *columnReader) startPage(p page) (err error) {
	r.rows, r.levels, r.coded, r.indices = p.values, runs{data: p.levels, width: 1}, true, runs{width: 1}
	switch isBoolean := r.decode == nil; {
	case isBoolean && p.encoding == parquet.Encodings.Plain:
		r.dictionary, r.indices = booleans, packedRun(p.data, 1)
	case isBoolean && p.encoding == parquet.Encodings.RLE:
		if r.dictionary = booleans; len(p.data) >= 4 {
			r.indices.data = p.data[4:min(len(p.data), 4+int(binary.LittleEndian.Uint32(p.data)))]
		}
	case p.encoding == parquet.Encodings.RLEDict || p.encoding == parquet.Encodings.PlainDict:
		if r.dictionary == nil { // All its rows may be null.
			r.dictionary = &[]Cell{{}}
		}
		if len(p.data) > 0 && p.data[0] <= 32 {
			r.indices = runs{data: p.data[1:], width: int(p.data[0])}
		}
	case p.encoding == parquet.Encodings.Plain:
		r.coded, r.plain = false, p.data
	case isBoolean:
		return damaged("a page's booleans have the encoding %d", p.encoding)
	default:
		r.coded = false
		r.plain, err = toPlain(p.encoding, r.pages.column, p.data, int64(p.values))
	}
	return err
}

// read returns the next rows, which must be ready. They last until it is called again.
func (r *columnReader) read(rows int) (Vector, error) {
	r.rows -= rows
	present := rows
	if r.pages.column.MaxDefinitionLevel() > 0 && !r.levels.skip(1, rows) {
		if r.defined, present = large.Resized(r.defined, rows), 0; !r.levels.read(r.defined) {
			return Vector{}, damaged("a page has fewer rows than it claims")
		}
		for _, level := range r.defined {
			present += int(min(level, 1))
		}
	}
	if !r.coded {
		var ok bool
		r.cells = large.Resized(r.cells, rows)
		if r.plain, ok = r.decode(r.plain, r.cells[:present]); !ok {
			return Vector{}, damaged("values are missing")
		}
		spread(r.cells, present, r.defined, Cell{})
		return Vector{Cells: r.cells}, nil
	}
	if r.codes = large.Resized(r.codes, rows); !r.indices.read(r.codes[:present]) {
		return Vector{}, damaged("values are missing")
	}
	null := uint32(len(*r.dictionary) - 1)
	if present > 0 && slices.Max(r.codes[:present]) >= null {
		return Vector{}, damaged("a page refers to values that its dictionary lacks")
	}
	spread(r.codes, present, r.defined, null)
	return Vector{Codes: r.codes, Dictionary: r.dictionary}, nil
}

// spread moves the first values to the rows that are defined, and makes the others null.
func spread[T any](rows []T, values int, defined []uint32, null T) {
	for row := len(rows) - 1; row >= values; row-- {
		if defined[row] == 0 {
			rows[row] = null
		} else {
			values--
			rows[row] = rows[values]
		}
	}
}
