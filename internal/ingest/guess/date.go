package guess

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
)

// form returns the way in which most of a column's dates are written, or "".
func (c *column) form() parse.DateForm {
	forms, cells := map[parse.DateForm]int{}, c.some()
	for _, cell := range cells {
		if _, form := parse.DateIn(cell); form != "" {
			if forms[form]++; 2*forms[form] > len(cells) {
				return form
			}
		}
	}
	return ""
}

func hasDates(c *column) bool {
	const from1982, to2064 = 30000, 60000 // in a spreadsheet's serial numbers
	return c.form() != "" || dateTitles.score(c.title) > 1 && terms("*date datum fecha").in(c.title) && c.mostly(wholeBetween(from1982, to2064))
}

// date finds the date of the sale, in one column or in parts.
func (g *guesser) date() error {
	if g.isGiven("sale_date") {
		return nil
	}
	if g.found["sale_date"] == nil {
		found := g.candidates("sale_date", dateTitles, func(c *column) bool { return c.filledShare() > 0.3 && hasDates(c) })
		if g.dateParts(found) {
			return nil
		}
		if len(found) == 0 {
			found = g.datesByValue()
		}
		if g.first("sale_date", found, 1) == nil {
			return fmt.Errorf("no column has the dates of the sales, to the quarter or closer; %s: name it by the setting columns.sale_date, "+
				"or its parts by date_parts", g.whyNone(dateTitles, "such dates"))
		}
	}
	g.spelling(g.found["sale_date"])
	return nil
}

// datesByValue lists the columns of dates whose titles say nothing against them.
func (g *guesser) datesByValue() (found []candidate) {
	for _, c := range g.columns {
		if len(c.readAs) == 0 && !notSold.in(c.title) && !g.isIgnored(c) && c.filledShare() > 0.5 && c.form() != "" && (c.form() == parse.WholeDay || !c.mostly(isNumber)) {
			found = append(found, candidate{column: c})
		}
	}
	if len(found) == 1 {
		g.doubt("sale_date is taken from %q for its values alone: the setting columns.sale_date names another", g.reference(found[0].column))
	}
	return found
}

// dateParts takes the date from several columns if that is likelier than from one of some others.
func (g *guesser) dateParts(whole []candidate) bool {
	best := func(v vocabulary, test func(tabular.Cell) bool) (*column, int) {
		if found := g.candidates("", v, func(c *column) bool { return c.mostly(test) }); len(found) > 0 {
			return found[0].column, found[0].score
		}
		return nil, 0
	}
	year, sure := best(yearTitles, func(cell tabular.Cell) bool { return wholeBetween(1901, 2199)(cell) || wholeBetween(0, 130)(cell) })
	month, _ := best(monthTitles, func(cell tabular.Cell) bool { return parse.MonthIn(cell.Clean()) != 0 })
	quarter, _ := best(quarterTitles, func(cell tabular.Cell) bool {
		return slices.Contains([]string{"1", "2", "3", "4"}, strings.TrimLeft(cell.Clean(), "QqKT"))
	})
	day, _ := best(dayTitles, wholeBetween(1, 31))
	switch {
	case len(whole) > 0 && whole[0].form() == parse.WholeMonth && day != nil:
		year, month, quarter = nil, whole[0].column, nil
	case year == nil || month == nil && quarter == nil, len(whole) > 0 && (whole[0].score > 1 || sure == 1):
		return false
	case month != nil:
		quarter = nil
	default:
		day = nil
	}
	parts := &g.Mapping.DateParts
	for _, part := range []struct {
		*column
		name    string
		setting *string
	}{{year, "year", &parts.Year}, {quarter, "quarter", &parts.Quarter}, {month, "month", &parts.Month}, {day, "day", &parts.Day}} {
		if c := part.column; c != nil {
			*part.setting, c.readAs, c.how, g.found["sale_date"] = g.reference(c), []string{"sale_date"}, []string{"its " + part.name}, c
		}
	}
	if year != nil && year.median() > 99 && year.median() < 200 {
		g.Mapping.Era = "minguo"
	}
	return true
}

// spelling settles how a column's dates are written.
func (g *guesser) spelling(c *column) {
	switch form := c.form(); form {
	case parse.InMinguoYears:
		g.Mapping.Era, c.how = "minguo", append(c.how, "in Taiwan's years")
		return
	case parse.WholeMonth, parse.WholeQuarter:
		c.how = append(c.how, fmt.Sprintf("the %s alone", form))
		return
	}
	var times parse.TimesOfDay
	for _, cell := range c.filled {
		times.Add(cell)
	}
	if g.Mapping.Zone = times.Midnight(); g.Mapping.Zone != "" && g.given.Zone == "" {
		c.how = append(c.how, "a midnight at "+g.Mapping.Zone+", stored in UTC")
	}
	order, err := parse.Order(c.filled)
	switch {
	case err == nil:
	case strings.Contains(c.title.folded, "ddmm"):
		order = "day-first"
	case strings.Contains(c.title.folded, "mmdd") && !strings.Contains(c.title.folded, "yymm"):
		order = "month-first"
	} // If it stays open, the reading names both ways and the setting.
	if g.Mapping.Dates = order; order != "" {
		c.how = append(c.how, cmp.Or(g.given.Dates, order))
	}
}
