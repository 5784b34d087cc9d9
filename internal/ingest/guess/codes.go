package guess

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lintel/internal/market"
)

// mostCodes is the most different values that a column of codes has.
const mostCodes = 300

// typeCodes returns the property type of each value that has a known word, and the share of the cells that those make up.
func typeCodes(c *column) (codes map[string]string, known float64) {
	codes = map[string]string{}
	hasCondos := slices.ContainsFunc(c.values(), func(value string) bool { return terms("condo").in(textOf(value)) && !apartment.in(textOf(value)) })
	for value, n := range c.counts {
		t := textOf(value)
		at := slices.IndexFunc(propertyTypes, func(p propertyType) bool { return p.in(t) })
		if at < 0 {
			continue
		}
		codes[value], known = propertyTypes[at].is, known+float64(n)/float64(len(c.filled))
		if codes[value] == "condo" && hasCondos && apartment.in(t) && !terms("condo").in(t) {
			codes[value] = "multi_family"
		}
	}
	return codes, known
}

// propertyType finds the column that tells homes from other property. A code with no known word counts as other property if
// most have one. In a column that names only other property, it counts as a house.
func (g *guesser) propertyType() {
	const most = 0.7
	if g.isGiven("property_type") || g.given.Codes["property_type"] != nil && g.found["property_type"] == nil {
		g.choose("property_type", typeTitles, anything)
		return
	}
	c := g.found["property_type"]
	if c == nil {
		found := g.candidates("property_type", typeTitles, func(c *column) bool {
			if len(c.counts) > mostCodes || c.filledShare() < most {
				return false
			}
			codes, known := typeCodes(c)
			kinds := slices.Compact(slices.Sorted(maps.Values(codes)))
			return known >= most && (len(kinds) > 1 || c.title.raw == "property_type") || typeTitles.score(c.title) > 1 && slices.Contains(kinds, "other")
		})
		if c = g.first("property_type", found, -1); c == nil {
			return
		}
	}
	if g.given.Codes["property_type"] != nil || !slices.ContainsFunc(c.values(), func(value string) bool { return !slices.Contains(market.PropertyTypes, value) }) {
		return
	}
	codes, known := typeCodes(c)
	unknown := slices.DeleteFunc(c.values(), func(value string) bool { return codes[value] != "" })
	if codes["*"] = "other"; known < most {
		codes["*"] = "single_family"
	}
	if len(unknown) > 0 {
		g.doubt("these values of %q are not known, and are taken as %s: %s; the setting codes.property_type decides", g.reference(c), codes["*"], market.ListSome(unknown))
	}
	g.code("property_type", c, codes)
}

func (g *guesser) code(name string, c *column, codes map[string]string) {
	var told []string
	for _, value := range c.values() {
		told = append(told, fmt.Sprintf("%.24s: %s", value, cmp.Or(codes[value], codes["*"])))
	}
	g.Mapping.Codes[name], c.how = codes, append(c.how, market.ListSome(told))
}

// marks finds the columns that mark a sale as no market's, or as one of land.
func (g *guesser) marks() {
	const isTrue, isFalse = "true", "false"
	g.mark("arms_length", armsLengthTitles, no+" "+notAtArmsLength, isFalse, yes+" "+atArmsLength, isTrue)
	g.mark("arms_length", notArmsLengthTitles, yes, isFalse, no, isTrue)
	g.mark("arms_length", deedTitles, noSale, isFalse, sale, isTrue)
	g.mark("land_only", landOnlyTitles, yes+" =v vacant", isTrue, no+" =i improved", isFalse)
}

// mark takes a column for a flag, if most of its values are of two kinds. The first kind marks a sale, and any unknown value is as the second.
func (g *guesser) mark(name string, v vocabulary, marked terms, markedAs string, usual terms, usualAs string) {
	if g.Mapping.Codes[name] != nil {
		return
	}
	c := g.choose(name, v, func(c *column) bool { return len(c.counts) <= mostCodes && c.share(valueIn(marked+" "+usual)) > 0.5 })
	if c == nil || g.given.Codes[name] != nil || strings.EqualFold(c.title.raw, name) && c.share(valueIn(yes+" "+no)) == 1 {
		return
	}
	codes := map[string]string{"*": usualAs}
	for value := range c.counts {
		if marked.in(textOf(market.Code(value))) {
			codes[value] = markedAs
		}
	}
	g.code(name, c, codes)
}
