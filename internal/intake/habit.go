package intake

import (
	"math"
	"slices"

	"lintel/internal/table"
)

// habit is the evidence of how a column is written: the readings that some cell allows alone.
type habit struct {
	point, comma         bool // the decimal mark
	dayFirst, monthFirst bool
}

var (
	numberColumns = []string{"price", "area_sqm", "price_per_sqm", "value"}
	dateColumns   = []string{"sale_date", "date"}
)

// habitOf returns the habit of column c, and the decimal marks of the whole file. The first call
// costs a pass over the file, which one without ambiguous cells never pays.
func (r *reader) habitOf(c int) (column, file habit, err error) {
	if r.habits == nil {
		r.habits = make([]habit, len(r.layout.names))
		if err := r.table.Scan(r.layout.positions, r.survey); err != nil {
			return column, file, err
		}
	}
	for _, h := range r.habits {
		file.point, file.comma = file.point || h.point, file.comma || h.comma
	}
	return r.habits[c], file, nil
}

func (r *reader) survey(row table.Row) error {
	for c, cell := range row.Cells {
		h, name := &r.habits[c], r.layout.names[c]
		switch {
		case cell.Kind != table.Text:
		case slices.Contains(dateColumns, name):
			dayFirst, monthFirst := readDate(text(cell))
			h.dayFirst = h.dayFirst || dayFirst != 0 && monthFirst == 0
			h.monthFirst = h.monthFirst || monthFirst != 0 && dayFirst == 0
		case r.layout.wide || slices.Contains(numberColumns, name):
			point, comma := readNumber(text(cell), true)
			h.point = h.point || !math.IsNaN(point) && math.IsNaN(comma)
			h.comma = h.comma || !math.IsNaN(comma) && math.IsNaN(point)
		}
	}
	return nil
}
