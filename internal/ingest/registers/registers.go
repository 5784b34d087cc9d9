// Package registers reads the sales in public registers' files, as they are downloaded. Each register has a file here.
package registers

import (
	"slices"
	"strings"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// Register is the layout of a public register's file, and the way to read its sales.
type Register struct {
	Name string
	// Titles are the file's names for the columns that are read. Names are ours for them; one that is in the
	// [market.Schema] can be read by [Reader.Fields].
	Titles, Names []string
	// A file without a header is recognised by IsData from its rows, and has its columns at fixed Positions.
	IsData    func(row []string) bool
	Positions []int

	Outputs  []string // the columns of the schema that it fills
	DayFirst bool     // its dates are, even where a file does not show it
	Grouped  bool     // it has commas between thousands
	Read     func(Reader) error
}

// Reader gives a register a file's rows, whose cells are in the order of its Names, and takes its sales.
type Reader interface {
	// Survey visits each row and counts none. It is for a first pass over the file.
	Survey(visit func(*tabular.Row) error) error
	// Scan visits each well-formed row. The visitor must accept, reject or exclude it.
	Scan(visit func(*tabular.Row) error) error
	// Fields reads some columns of a row into a sale. It returns the column that fails.
	Fields(sale *market.Sale, row *tabular.Row, columns ...int) (int, error)
	// Number reads a cell as a number. If the cell is blank, given is false.
	Number(row *tabular.Row, column int) (v float64, given bool, err error)
	Accept(*market.Sale) error
	// Reject takes an error from Fields. It excludes the row, or returns the refusal of the whole file.
	Reject(row *tabular.Row, column int, err error) error
	// Exclude leaves a row out, for a reason that the receipt counts.
	Exclude(row *tabular.Row, column int, reason, format string, args ...any) error
}

// All are the registers that are recognised, in the order in which they are tried.
var All = []Register{geoDVF, rawDVF, newYork, pricePaidExport, pricePaidBulk, pricePaidBareExport}

// code reads a cell that contains a code, which a spreadsheet may have taken for a number.
func code(cell tabular.Cell) string { return market.Code(cell.Clean()) }

// padded gives a code of digits back its leading zeros.
func padded(code string, width int) string {
	if code != "" && strings.Trim(code, "0123456789") == "" && len(code) < width {
		return strings.Repeat("0", width-len(code)) + code
	}
	return code
}

// joined leaves out the parts that are blank. The result shares no memory with them.
func joined(separator string, parts ...string) string {
	return strings.Clone(strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator))
}
