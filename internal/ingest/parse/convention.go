package parse

import (
	"errors"
	"strings"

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
	forms                 map[DateForm]int // of its cells that are not blank; "" counts all
}

// mostly reports whether over half of a column's dates have a form.
func (h convention) mostly(form DateForm) bool { return 2*h.forms[form] > h.forms[""] }

// Order returns the order of some dates, which is "" if they read alike in any, and an error if they do not show it.
func Order(dates []tabular.Cell) (string, error) {
	var h convention
	matters := false
	for _, cell := range dates {
		d := readDate(cell.Clean())
		h.addDate(d)
		matters = matters || d.dayFirst != d.monthFirst || d.yearFirst != 0
	}
	if !matters {
		return "", nil
	}
	return h.order("")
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
		if err := r.rows(r.surveyor()); err != nil {
			return convention{}, err
		}
	}
	return r.conventions[c], nil
}

func (r *reader) isNumeric(c int) bool {
	if r.layout.kind == market.KindSales {
		return hasDecimals(r.layout.fields[c])
	}
	return (r.layout.wide && c > 0 || r.layout.names[c] == "value") && c < r.layout.helpersFrom()
}

func hasDecimals(f market.Field) bool { return f.Type == market.Amount || f.Type == market.AnyNumber }

func (r *reader) isDate(c int) bool {
	if r.layout.kind == market.KindSales {
		return r.layout.fields[c].Type == market.Day
	}
	return r.layout.names[c] == "date" && c < r.layout.helpersFrom()
}

func (r *reader) surveyor() func(*tabular.Row) error {
	seen := map[string]DateForm{}
	return func(row *tabular.Row) error {
		for c, cell := range row.Cells {
			switch h := &r.conventions[c]; {
			case r.isDate(c) && cell.Clean() != "":
				form, known := seen[cell.Clean()]
				if !known && cell.Kind == tabular.Text {
					h.addDate(readDate(cell.Clean()))
				}
				if !known {
					if _, form = DateIn(cell); len(seen) < remembered {
						seen[strings.Clone(cell.Clean())] = form
					}
				}
				if h.forms == nil {
					h.forms = map[DateForm]int{}
				}
				if h.forms[""]++; form != "" {
					h.forms[form]++
				}
			case cell.Kind == tabular.Text && r.isNumeric(c):
				h.add(cell.Clean())
			}
		}
		return nil
	}
}
