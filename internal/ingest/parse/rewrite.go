package parse

import (
	"fmt"
	"slices"
	"strings"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// coder returns the translation of one column's codes, in which letter case does not matter.
func (m Mapping) coder(name string) func(string) (string, bool) {
	codes := map[string]string{}
	for _, code := range keys(m.Codes[name]) {
		codes[strings.ToLower(code)] = m.Codes[name][code]
	}
	return func(code string) (string, bool) {
		if value, listed := codes[strings.ToLower(code)]; listed {
			return value, true
		}
		value, others := codes["*"]
		return value, others && code != ""
	}
}

// helpers lists the file's columns that the mapping reads to join them, or to test them.
func (m Mapping) helpers() []string {
	titles := slices.Concat([]string{m.DateParts.Year, m.DateParts.Quarter, m.DateParts.Month, m.DateParts.Day}, keys(m.Only), keys(m.Except), keys(m.VAT.Where))
	for _, name := range keys(m.Join) {
		titles = append(titles, m.Join[name]...)
	}
	slices.Sort(titles)
	return slices.DeleteFunc(slices.Compact(titles), func(title string) bool { return title == "" })
}

// rewriter returns a function that adds the constants and joined columns to a row's cells, and translates its codes.
func (m Mapping) rewriter(l layout) func([]tabular.Cell) []tabular.Cell {
	cells, coders, joiners := make([]tabular.Cell, len(l.names)), map[int]func(string) (string, bool){}, map[int]func([]tabular.Cell) string{}
	for c, name := range l.names[:l.helpersFrom()] {
		if m.joins(name) {
			joiners[c] = m.joiner(l, name)
		} else if c >= l.direct() {
			cells[c] = word(m.Constants[name])
			continue
		}
		if m.Codes[name] != nil {
			coders[c] = m.coder(name)
		}
	}
	return func(read []tabular.Cell) []tabular.Cell {
		copy(cells, read[:l.direct()])
		copy(cells[l.helpersFrom():], read[l.direct():])
		for c, join := range joiners {
			cells[c] = word(join(cells))
		}
		for c, translate := range coders {
			if value, ok := translate(strings.TrimSpace(cells[c].String())); ok {
				cells[c] = word(value)
			}
		}
		return cells
	}
}

const idSeparator = "|"

// partsOf returns the titles of the columns that one is made of, and what goes between them. A part of a date that the file lacks has no title.
func (m Mapping) partsOf(name string) (titles []string, separator string) {
	if name == "sale_date" {
		return []string{m.DateParts.Year, m.DateParts.Quarter, m.DateParts.Month, m.DateParts.Day}, ""
	}
	if f, _ := market.Schema.Find(name); f.Type == market.Identifier {
		return m.Join[name], idSeparator
	}
	return m.Join[name], " "
}

// joiner returns the text of a column that is made of several. An id keeps the places of its blank parts.
func (m Mapping) joiner(l layout, name string) func([]tabular.Cell) string {
	titles, separator := m.partsOf(name)
	parts := make([]string, len(titles))
	return func(cells []tabular.Cell) string {
		for n, title := range titles {
			if parts[n] = ""; title != "" {
				parts[n] = market.Code(cells[l.helper(title)].Clean())
			}
			if separator == idSeparator { // A spreadsheet may drop the zeros in some years.
				parts[n] = market.WithoutZeros(parts[n])
			}
		}
		switch {
		case !slices.ContainsFunc(parts, func(part string) bool { return part != "" }):
			return ""
		case name == "sale_date":
			return m.joinedDate(parts[0], parts[1], parts[2], parts[3])
		}
		return strings.Join(strings.Fields(strings.Join(parts, separator)), " ")
	}
}

// joinedDate spells the parts as one date. What makes no date stays as it is, to be shown with its row.
func (m Mapping) joinedDate(year, quarter, month, day string) string {
	if year = strings.TrimRight(year, "年년"); m.Era == minguo && isDigits(year) && len(year) < 4 {
		year = fmt.Sprint(whole(year) + minguoEpoch)
	} else if first := dateOf(year, "1", "1"); first != 0 {
		year = fmt.Sprint(first.Year())
	}
	text := year + "-" + month
	if first, form := unusualDate(month); m.DateParts.Year == "" && form == WholeMonth {
		text = first.Month().String()
	} else if m.DateParts.Quarter != "" {
		text = year + "-Q" + strings.TrimLeft(quarter, "QqKT")
	} else if n := MonthIn(month); n != 0 {
		text = fmt.Sprintf("%s-%02d", year, n)
	}
	if m.DateParts.Day == "" {
		return text
	}
	if day = strings.TrimRight(day, "日일"); len(day) == 1 {
		day = "0" + day
	}
	return text + "-" + day
}

// lists reports whether a cell has one of the values that a condition lists for its column, whatever their letter case.
func (c Condition) lists(title string, cell tabular.Cell) bool {
	value := market.Code(cell.Clean())
	return slices.ContainsFunc(c[title], func(listed string) bool { return strings.EqualFold(tabular.Clean(listed), value) })
}

// filtered is the reason for a row that the mapping leaves out.
const filtered = "filtered"

// leavesOut returns the setting that leaves out a row with a cell in a column, or "".
func (m Mapping) leavesOut(title string, cell tabular.Cell) (setting string) {
	if _, tested := m.Only[title]; tested && !m.Only.lists(title, cell) {
		return "only"
	}
	if m.Except.lists(title, cell) {
		return "except"
	}
	return ""
}

// filterOut returns the cell for which the mapping leaves a row out, and the setting that does so. The cell is -1 if there is none.
func (r *reader) filterOut(row *tabular.Row) (cell int, setting string) {
	for _, title := range r.layout.names[r.layout.helpersFrom():] {
		c := r.layout.helper(title)
		if setting := r.mapping.leavesOut(title, row.Cells[c]); setting != "" {
			return c, setting
		}
	}
	return -1, ""
}

// addVAT adds it to a sale's prices, if its row says that they lack it.
func (r *reader) addVAT(row *tabular.Row, sale *market.Sale) {
	vat := r.mapping.VAT
	for title := range vat.Where {
		if !vat.Where.lists(title, row.Cells[r.layout.helper(title)]) {
			return
		}
	}
	sale.Price, sale.PricePerSqm = scaled(sale.Price, 1+vat.Percent/100), scaled(sale.PricePerSqm, 1+vat.Percent/100)
}
