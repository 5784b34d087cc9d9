package parse

import (
	"errors"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// convention is the evidence of how a column is written: the readings that some cell allows alone.
type convention struct {
	marks
	dayFirst, monthFirst bool
	// With years of two digits the first number may be the year, unless a cell rules that out. These are
	// the sets of years that the column spans if the year is first, and if it is last.
	notYearFirst          bool
	firstYears, lastYears map[int]bool
}

// order returns the order of a column's dates. Usual is a register's own, for a column that shows none.
func (h convention) order(usual string) (string, error) {
	switch {
	case h.dayFirst && h.monthFirst:
		return "", errors.New("is in a column that mixes day-first and month-first dates")
	case usual == "" && !h.notYearFirst && len(h.firstYears) <= len(h.lastYears): // Days vary more than years do.
		return "", errors.New("is ambiguous, since its year may be first or last")
	case h.dayFirst:
		return dayFirst, nil
	case h.monthFirst:
		return monthFirst, nil
	case usual == "":
		return "", errors.New("is ambiguous, since every date fits both day-first and month-first")
	}
	return usual, nil
}

func (h *convention) addDate(d readings) {
	h.dayFirst = h.dayFirst || d.dayFirst != 0 && d.monthFirst == 0
	h.monthFirst = h.monthFirst || d.monthFirst != 0 && d.dayFirst == 0
	if d.yearFirst == 0 {
		h.notYearFirst = h.notYearFirst || d.dayFirst != d.monthFirst
		return
	}
	if h.firstYears == nil {
		h.firstYears, h.lastYears = map[int]bool{}, map[int]bool{}
	}
	h.firstYears[d.yearFirst.Year()], h.lastYears[max(d.dayFirst, d.monthFirst).Year()] = true, true
}

// conventionOf returns the convention of column c. The first call costs a pass over the file, which one without
// ambiguous cells never pays.
func (r *reader) conventionOf(c int) (convention, error) {
	if r.conventions == nil {
		r.conventions = make([]convention, len(r.layout.names))
		if err := r.rows(r.survey); err != nil {
			return convention{}, err
		}
	}
	return r.conventions[c], nil
}

func (r *reader) isNumeric(c int) bool {
	if r.layout.kind == market.KindSales {
		return hasDecimals(r.layout.fields[c])
	}
	return r.layout.wide && c > 0 || r.layout.names[c] == "value"
}

func hasDecimals(f market.Field) bool { return f.Type == market.Amount || f.Type == market.AnyNumber }

func (r *reader) isDate(c int) bool {
	if r.layout.kind == market.KindSales {
		return r.layout.fields[c].Type == market.Day
	}
	return r.layout.names[c] == "date"
}

func (r *reader) survey(row *tabular.Row) error {
	for c, cell := range row.Cells {
		h := &r.conventions[c]
		switch {
		case cell.Kind != tabular.Text:
		case r.isDate(c):
			h.addDate(readDate(cell.Clean()))
		case r.isNumeric(c):
			h.add(cell.Clean())
		}
	}
	return nil
}
