// Package tabular reads files as a header and rows of cells, and writes Parquet. It knows formats,
// and nothing of what the columns mean. It is the only package that imports Arrow.
package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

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
	Instant // a time in UTC, whose own zone the file does not give
)

// Cell is one value: a Text, or else a Number, which for a Date or an Instant is days since 1970. It has no more fields
// than the compiler keeps in registers.
type Cell struct {
	Kind   Kind
	Text   string
	Number float64
}

// DateCell returns a cell that contains d.
func DateCell(d calendar.Date) Cell { return Cell{Kind: Date, Number: float64(d.UnixDays())} }

// IntegerCell returns a cell that contains n, as text if a Number would lose digits of it.
func IntegerCell(n int64) Cell {
	if n > 1<<53 || n < -1<<53 {
		return Cell{Kind: Text, Text: strconv.FormatInt(n, 10)}
	}
	return Cell{Kind: Integer, Number: float64(n)}
}

// Date returns the day in a cell of kind Date, or that of an Instant in UTC.
func (c Cell) Date() calendar.Date {
	const limit = 1 << 30 // far outside any calendar, and safe from overflow
	return calendar.FromUnixDays(int32(min(max(int64(math.Floor(c.Number)), -limit), limit)))
}

const secondsPerDay = 24 * 60 * 60

// Time returns the time in a cell of kind Instant, to the second.
func (c Cell) Time() time.Time { return time.Unix(int64(math.Round(c.Number*secondsPerDay)), 0).UTC() }

// String returns the cell as text, with numbers in full and without an exponent.
func (c Cell) String() string {
	if c.Kind <= Text {
		return c.Text
	}
	return c.spelled()
}

func (c Cell) spelled() string {
	switch c.Kind {
	case Integer:
		return strconv.FormatInt(int64(c.Number), 10)
	case Number:
		return strconv.FormatFloat(c.Number, 'f', -1, 64)
	default:
		return c.Date().String()
	}
}

// Row is the requested cells of one row. It is valid until the next row is read, and its texts may
// keep alive much more memory than their own.
type Row struct {
	Number int     // the line of a text file, or the row of any other, from 1
	Cells  []Cell  // nil if the row has a Fault
	Fault  string  // why the row could not be split into the header's columns
	Done   float64 // the share of the file read so far
}

// Format says how a file is written.
type Format struct {
	Name     string   // csv, jsonl, parquet, xlsx, xls or ods
	Packing  string   // gzip, zstd or zip
	Sheet    string   // the sheet, or the files in a zip archive, that are read
	Skipped  []string // the others
	Encoding string   // of a text file
	// EncodingAssumed says that the text is not Unicode, and that the options named no encoding.
	EncodingAssumed bool
	Separator       rune          // of a text file
	Epoch           calendar.Date // of a workbook: the day whose serial number is 0

	unpacked int64 // the bytes that all its layers unpack to
}

// Table is an open file.
type Table interface {
	Format() Format
	Header() []string
	// Scan calls visit with the given columns of each row, from the top. It may be called again,
	// also from within visit.
	Scan(columns []int, visit func(Row) error) error
	Close() error
}

// File is what a table is read from.
type File interface {
	io.ReaderAt
	Size() int64
}

// Options say how to find the table in a file.
type Options struct {
	// Score says how much a row looks like a header, or 0. The header is the first of the rows near the
	// top that score highest, so that titles above it are passed over. A row that is data, in a layout
	// without a header, may stand for one: it is then scanned too.
	Score    func(row []string) (score int, isData bool)
	Sheet    string // the sheet, or the files in a zip archive, to read; for files, * stands for any text
	Encoding string // of text that is not Unicode; by default it is told from the bytes
	Skip     int    // rows under the header that are no data
}

// headerSearch is how many rows from the top may be the header.
const headerSearch = 50

// Open tells the format of f from its bytes.
func Open(f File, o Options) (Table, error) { return open(f, o, 2) }

// open unpacks at most the given number of layers.
func open(f File, o Options, layers int) (t Table, err error) {
	if f.Size() == 0 {
		return nil, errors.New("the file is empty")
	}
	if err := CheckSize(f.Size()); err != nil {
		return nil, err
	}
	head := make([]byte, min(f.Size(), 512))
	if n, err := f.ReadAt(head, 0); n < len(head) {
		return nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts(parquetMagic):
		if t, err = OpenParquet(f); err == nil {
			err = checkDensity(t.(*parquetTable).rows, f.Size())
		}
	case starts("\xd0\xcf\x11\xe0"):
		t, err = openXLS(f, o)
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		t, err = openZip(f, o, layers)
	case starts("\x1f\x8b"):
		t, err = openGzip(f, o, layers)
	case starts("\x28\xb5\x2f\xfd"):
		t, err = openZstandard(f, o, layers)
	case isJSONLines(head):
		t, err = openJSONLines(f)
	default:
		if what := foreign(head); what != "" {
			return nil, fmt.Errorf("the file is %s: send the table as CSV, JSON lines, Parquet or a workbook, packed by gzip, Zstandard or zip if at all", what)
		}
		t, err = openCSV(f, head, o)
	}
	if err == nil && len(t.Header()) > MaxColumns {
		return nil, errors.Join(tooMany(MaxColumns, "columns"), t.Close())
	}
	return t, err
}

// foreign names the kinds of file that people send by mistake.
func foreign(head []byte) string {
	head = bytes.ToLower(bytes.TrimLeft(head, "\ufeff \t\r\n"))
	for what, magics := range map[string][]string{
		"a PDF document": {"%pdf"}, "a web page or XML": {"<?xml", "<html", "<!doctype", "<table"}, "JSON that is not one object a line": {"[{", "{\n", "{\r", "[\n", "[\r"},
		"an encrypted Parquet file": {"pare\x15"}, "an Arrow or Feather file": {"arrow1"},
		"packed by another tool": {"7z\ufffd", "rar!", "bzh91ay", "\ufffd7zxz"},
	} {
		for _, magic := range magics {
			if bytes.HasPrefix(head, []byte(magic)) {
				return what
			}
		}
	}
	return ""
}

// choose returns the one of several sheets that contains a table: the one that is named, or else
// the only one with a header. Try opens one, and says how much it looks like a table.
func choose(names []string, wanted string, try func(i int) (Table, int, error)) (Table, []string, error) {
	const most = 100
	if wanted != "" {
		at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), wanted) })
		if at < 0 {
			return nil, nil, fmt.Errorf("there is no sheet %q: the file has %.60q", wanted, names[:min(len(names), most)])
		}
		t, _, err := try(at)
		return t, nil, err
	}
	if len(names) == 0 || len(names) > most {
		return nil, nil, fmt.Errorf("the file holds %d sheets: send one table in it", len(names))
	}
	var found, skipped []string
	at := 0
	for i := 0; i < len(names) && len(names) > 1; i++ {
		t, score, err := try(i)
		if _, local := errors.AsType[Local](err); local {
			return nil, nil, err
		}
		if err == nil {
			_ = t.Close() // It was only read.
		}
		if score > 0 {
			found, at = append(found, names[i]), i
		} else {
			skipped = append(skipped, names[i])
		}
	}
	if len(found) > 1 {
		return nil, nil, fmt.Errorf("the file is ambiguous, since %.60q all hold tables: send each alone, or name one by the setting sheet", found)
	}
	t, _, err := try(at)
	return t, skipped, err
}
