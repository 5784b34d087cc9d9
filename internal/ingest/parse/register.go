package parse

import (
	"slices"
	"strings"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// register is a public register's file, as it is downloaded.
type register struct {
	name string
	// titles are those of the columns that are read, and names what they are called here. Names that are
	// canonical say how a column's dates or numbers are surveyed.
	titles, names []string
	// A file without a header is told by its rows, and has its columns at fixed positions.
	isData    func(row []string) bool
	positions []int

	outputs []string
	dates   string // their order, if the register itself writes them ambiguously
	grouped bool
	read    func(*reader) error
}

var registers = []register{geoDVF, rawDVF, newYork, pricePaidExport, pricePaidBulk, pricePaidBareExport}

// registerOf returns the register that a header is from, or nil. A mapping of columns comes first.
func (m Mapping) registerOf(h header) *register {
	if len(m.Columns)+len(m.Codes)+len(m.Constants)+len(m.Scale) > 0 {
		return nil
	}
	for i, reg := range registers {
		if reg.isData != nil && reg.isData(h.titles) || reg.isData == nil && !slices.ContainsFunc(reg.titles, func(title string) bool { return !h.has(title) }) {
			return &registers[i]
		}
	}
	return nil
}

func (reg *register) layoutOf(h header) layout {
	l := layout{
		name: reg.name, kind: market.KindSales, read: reg.read, names: reg.names, titles: reg.titles, positions: reg.positions,
		outputs: reg.outputs, dates: reg.dates, grouped: reg.grouped,
	}
	for _, title := range reg.titles[len(reg.positions):] {
		l.positions = append(l.positions, slices.Index(h.folded, fold(title)))
	}
	return l
}

// fields reads the canonical columns at some positions of a row into a sale. It returns the column that fails.
func (r *reader) fields(sale *market.Sale, row *tabular.Row, columns ...int) (int, error) {
	for _, c := range columns {
		if err := r.setField(saleFields[slices.Index(saleColumns, r.layout.names[c])].of(sale), c, row.Cells[c]); err != nil {
			return c, err
		}
	}
	return 0, nil
}

// code reads a cell that holds a code, which a spreadsheet may have taken for a number.
func code(cell tabular.Cell) string { return market.Code(text(cell)) }

// padded gives a code of digits back its leading zeros.
func padded(code string, width int) string {
	if isDigits(code) && len(code) < width {
		return strings.Repeat("0", width-len(code)) + code
	}
	return code
}

// joined leaves out the parts that are blank. The result shares no memory with them.
func joined(separator string, parts ...string) string {
	return strings.Clone(strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator))
}
