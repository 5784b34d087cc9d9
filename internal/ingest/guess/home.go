package guess

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// tellsHomesApart reports whether the rows that share a value of a column can be sales of one home.
func (g *guesser) tellsHomesApart(c *column) bool {
	const mostSales, enough = 12, 20 // of the usual home
	if c.filledShare() < 0.5 || c.distinctShare() < 1.0/mostSales || c.countsRows() {
		return false
	}
	if area := g.found["area_sqm"]; area != nil {
		if share, repeats := c.agreement(area); repeats >= enough && share < 0.5 {
			return false
		}
	}
	return true
}

// resales returns how many rows repeat a value of a column on another date.
func (g *guesser) resales(c *column) int {
	if g.found["sale_date"] == nil {
		return len(c.filled) - len(c.counts)
	}
	share, repeats := c.agreement(g.found["sale_date"])
	return int((1-share)*float64(repeats) + 0.5)
}

// home finds the id of the home. One that is titled merely id must show that it is no sale's, by coming again on other dates.
func (g *guesser) home() {
	if g.found["property_id"] != nil || g.isGiven("property_id") {
		return
	}
	found := slices.DeleteFunc(g.candidates("property_id", homeTitles, g.tellsHomesApart), func(c candidate) bool {
		return c.score == 1 && (g.resales(c.column) == 0 || c.distinctShare() < 0.9 && g.found["area_sqm"] == nil && c.title.folded != "id")
	})
	slices.SortStableFunc(found, func(a, b candidate) int {
		return cmp.Or(min(g.resales(b.column), 1)-min(g.resales(a.column), 1), b.score-a.score, len(b.counts)-len(a.counts))
	})
	if (len(found) == 0 || found[0].score == 1) && g.homeParts() {
		return
	}
	g.first("property_id", found, 1)
}

// homeParts joins the columns that make an id together, if the file has such.
func (g *guesser) homeParts() bool {
	for _, group := range homeParts {
		var parts []*column
		for n, list := range group {
			found := g.candidates("", titled("", list), anything)
			if len(found) > 0 {
				parts = append(parts, found[0].column)
			} else if n < 2 {
				parts = nil
				break
			}
		}
		if parts != nil && g.tellsHomesApart(joined(parts)) {
			g.join("property_id", parts...)
			return true
		}
	}
	return false
}

// joined returns some columns as one, to be judged by its values.
func joined(parts []*column) *column {
	s := *parts[0].sample
	s.header, s.rows = []string{""}, slices.Clone(s.rows)
	for row := range s.rows {
		var values []string
		for _, c := range parts {
			values = append(values, c.value(row))
		}
		s.rows[row].cells = []tabular.Cell{{Kind: tabular.Text, Text: strings.TrimSpace(strings.Join(values, " "))}}
	}
	return s.columns()[0]
}

// address finds one that can stand in for an id: it has a number, and is that of one home.
func (g *guesser) address() {
	if g.found["address"] != nil || g.isGiven("address") {
		return
	}
	hasDigit := func(cell tabular.Cell) bool { return strings.ContainsFunc(cell.Clean(), unicode.IsDigit) }
	found := g.candidates("address", addressTitles, func(c *column) bool { return !c.mostly(isNumber) && !c.mostly(isCoordinates) })
	if len(found) == 0 {
		return
	}
	parts := []*column{found[0].column}
	if numbers := g.candidates("", houseNumberTitles, anything); len(numbers) > 0 && parts[0].share(startsWithDigit) < 0.5 {
		parts = append([]*column{numbers[0].column}, parts...)
	}
	if flats := g.candidates("", flatTitles, anything); len(flats) > 0 {
		parts = append(parts, flats[0].column)
	}
	switch whole := joined(parts); {
	case whole.share(hasDigit) < 0.3 || !g.tellsHomesApart(whole):
		found[0].how = append(found[0].how, "not the address of one home")
	case len(parts) > 1:
		g.join("address", parts...)
	default:
		g.take("address", parts[0])
	}
}

func startsWithDigit(cell tabular.Cell) bool {
	return strings.IndexFunc(cell.Clean(), unicode.IsDigit) == 0
}

func isCoordinates(cell tabular.Cell) bool {
	return strings.HasPrefix(cell.Clean(), "POINT") || !strings.ContainsFunc(cell.Clean(), unicode.IsLetter)
}

// sale finds the id of the sale, by which rows replace one another, and the columns that are read only under Lintel's own titles.
func (g *guesser) sale() {
	action := g.choose("action", vocabulary{}, func(c *column) bool { return c.mostlyIn("=add =change =delete") })
	g.choose("sale_id", saleTitles, func(c *column) bool {
		samePrice, repeats := c.agreement(cmp.Or(g.found["price"], c))
		// Numbers that start anew in each file would have its sales replace those of the one before.
		return action != nil || repeats < len(c.filled)/20 || samePrice > 0.5
	})
	g.choose("price_per_sqm", vocabulary{}, func(c *column) bool { return c.mostly(isNumber) })
	g.choose("confirmed", vocabulary{}, func(c *column) bool { return c.mostlyIn(yes + " " + no) })
	g.choose("parcels", parcelsTitles, func(c *column) bool { return c.mostly(wholeBetween(0, 9999)) && c.median() < 2 })
}

func (g *guesser) parties() {
	isName := func(c *column) bool { return !c.mostly(isNumber) && c.distinctShare() > 0.2 }
	g.choose("buyer", buyerTitles, isName)
	g.choose("seller", sellerTitles, isName)
}

// area finds the floor area, and its unit.
func (g *guesser) area() {
	const squareFoot, oneTsubo, leastFeet = 0.09290304, 3.305785, 400 // No market's usual home has as many square metres.
	c := g.choose("area_sqm", areaTitles, func(c *column) bool {
		return c.mostly(isNumber) && len(c.counts) > 1 && c.median() >= 5 && c.median() < 10_000
	})
	switch {
	case c == nil, g.given.Scale["area_sqm"] != 0, squareMetres.in(c.title):
	case tsubo.in(c.title):
		g.Mapping.Scale["area_sqm"], c.how = oneTsubo, append(c.how, "from tsubo")
	case squareFeet.in(c.title):
		g.Mapping.Scale["area_sqm"], c.how = squareFoot, append(c.how, "from square feet")
	case c.median() >= leastFeet:
		g.Mapping.Scale["area_sqm"], c.how = squareFoot, append(c.how, "from square feet, since its values are large")
	}
}

func (g *guesser) yearBuilt() {
	g.choose("year_built", builtTitles, func(c *column) bool {
		return g.Mapping.Era != "" || c.share(func(cell tabular.Cell) bool { return wholeBetween(1000, 2199)(cell) || parse.YearIn(cell.Clean()) != 0 }) > 0.5
	})
}

// places finds the county, and as the district the finest division that has enough sales in each part.
func (g *guesser) places() {
	const enough = 40
	g.choose("county", countyTitles, anything)
	if g.found["district"] != nil || g.isGiven("district") {
		return
	}
	found := g.candidates("", districtTitles, func(c *column) bool {
		return c.filledShare() > 0.8 && len(c.counts) > 1 && c.distinctShare() < 0.5 && len(c.counts) <= max(c.sample.seen/10, 5)
	})
	fits := func(c candidate) int {
		if len(c.counts) > c.sample.seen/enough {
			return -len(c.counts)
		}
		return len(c.counts)
	}
	// Of a name and its code, the name.
	slices.SortStableFunc(found, func(a, b candidate) int {
		return cmp.Or(fits(b)-fits(a), cmp.Compare(a.share(isNumber), b.share(isNumber)))
	})
	if own := slices.IndexFunc(g.columns, func(c *column) bool { return c.title.raw == "district" && len(c.filled) > 0 }); own >= 0 {
		g.take("district", g.columns[own])
	} else if len(found) > 0 {
		g.take("district", found[0].column)
	}
}

// characteristics finds the further columns. One of numbers is read as such, and one of a few words as a category.
func (g *guesser) characteristics() {
	const mostLevels = 60
	for _, kind := range characteristics {
		isNumeric := func(c *column) bool { return c.share(isNumber) >= 0.95 && kind.name != "kind" && kind.name != "style" }
		found := g.candidates("", kind.vocabulary, func(c *column) bool {
			return c.filledShare() > 0.7 && len(c.counts) > 1 && (isNumeric(c) || len(c.counts) <= mostLevels && !kind.log)
		})
		if len(found) == 0 {
			continue
		}
		f := market.Field{Name: kind.name, Type: market.Category}
		if isNumeric(found[0].column) {
			f.Type = market.AnyNumber
		}
		g.take(kind.name, found[0].column)
		g.Characteristics = append(g.Characteristics, Characteristic{f, kind.log})
	}
}
