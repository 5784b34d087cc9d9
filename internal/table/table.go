// Package table reads files as a header and rows of cells, and writes Parquet. It knows formats,
// and nothing of what the columns mean. It is the only package that imports Arrow.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"lintel/internal/calendar"
)

// Kind is the type that a file gives a cell.
type Kind uint8

// The kinds of cell. A text file has only Text.
const (
	Null Kind = iota
	Text
	Integer
	Number
	Date
)

// Cell is one value. Its Kind says which field is set; a Date is in Integer, as days since 1970.
type Cell struct {
	Kind    Kind
	Text    string
	Integer int64
	Number  float64
}

// DateCell returns a cell that holds d.
func DateCell(d calendar.Date) Cell { return Cell{Kind: Date, Integer: int64(d.UnixDays())} }

// Date returns the day in a cell of kind Date.
func (c Cell) Date() calendar.Date {
	const limit = 1 << 30 // far outside any calendar, and safe from overflow
	return calendar.FromUnixDays(int32(min(max(c.Integer, -limit), limit)))
}

// String returns the cell as text, with numbers in full and without an exponent.
func (c Cell) String() string {
	switch c.Kind {
	case Integer:
		return strconv.FormatInt(c.Integer, 10)
	case Number:
		return strconv.FormatFloat(c.Number, 'f', -1, 64)
	case Date:
		return c.Date().String()
	default:
		return c.Text
	}
}

// Row is the requested cells of one row. It is valid until the next row is read.
type Row struct {
	Number int     // the line of a text file, or the row of a Parquet file, from 1
	Cells  []Cell  // nil if the row has a Fault
	Fault  string  // why the row could not be split into the header's columns
	Done   float64 // the share of the file read so far
}

// Format says how a file is written.
type Format struct {
	Name      string // csv or parquet
	Encoding  string // of a text file
	Separator rune   // of a text file
}

// Table is an open file.
type Table interface {
	Format() Format
	Header() []string
	// Scan calls visit with the given columns of each row, from the top. It may be called again,
	// also from within visit.
	Scan(columns []int, visit func(Row) error) error
}

// File is what a table is read from.
type File interface {
	io.ReaderAt
	Size() int64
}

// Open tells the format of f from its bytes. In a text file the header is the first of the rows
// near the top that score highest, so that titles above it are passed over.
func Open(f File, score func(header []string) int) (Table, error) {
	if f.Size() == 0 {
		return nil, errors.New("the file is empty")
	}
	head := make([]byte, min(f.Size(), 512))
	if n, err := f.ReadAt(head, 0); n < len(head) {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte(parquetMagic)) {
		return OpenParquet(f)
	}
	for magic, what := range map[string]string{
		"PK\x03\x04":       "a zip archive or an .xlsx workbook",
		"\xd0\xcf\x11\xe0": "an .xls workbook",
		"\x1f\x8b":         "compressed with gzip",
		"%PDF":             "a PDF document",
	} {
		if bytes.HasPrefix(head, []byte(magic)) {
			return nil, fmt.Errorf("the file is %s: send the table as CSV or Parquet", what)
		}
	}
	return openCSV(f, head, score)
}
