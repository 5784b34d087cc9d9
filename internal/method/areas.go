package method

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// areaColumns are those by which a selection names areas.
var areaColumns = []string{"state", "county", "district"}

// area is the span of one area's sales.
type area struct {
	name        string
	first, last calendar.Date
	sales       int
	selected    bool
}

// areaNotes names each selected area that has no sales, and each area outside the selection whose sales look like a selected
// one's under another code.
func areaNotes(sales *market.Sales, selection market.Selection) (notes []string) {
	for _, column := range areaColumns {
		wanted := selection[column]
		if wanted == nil {
			continue
		}
		others := maps.Clone(selection)
		delete(others, column)
		areas := areasOf(sales, column, others.In(sales), wanted)
		absent := slices.DeleteFunc(slices.Clone(wanted), func(name string) bool {
			return slices.ContainsFunc(areas, func(a area) bool { return a.name == name })
		})
		if len(absent) > 0 {
			notes = append(notes, fmt.Sprintf("there are no sales from the %s %s", column, strings.Join(absent, ", ")))
		}
		for _, a := range areas {
			at := slices.IndexFunc(wanted, func(name string) bool {
				return column == "county" && market.Overlap(name, a.name) || slices.ContainsFunc(areas, func(b area) bool { return b.name == name && column != "state" && (b.yields(a) || a.yields(b)) })
			})
			if !a.selected && at >= 0 {
				notes = append(notes, fmt.Sprintf("%d sales from %s to %s are left out for their %s, %s, which may be another code for the area of %s: if so, select it too",
					a.sales, a.first, a.last, column, a.name, wanted[at]))
			}
		}
	}
	return notes
}

// areasOf returns the areas that have sales which pass a test, in order of name.
func areasOf(sales *market.Sales, column string, counts func(row int) bool, selected []string) []area {
	codes := &sales.County
	if column == "district" {
		codes = &sales.District
	}
	byCode := make([]area, codes.Codes())
	for row := range sales.Len() {
		if a, day := &byCode[codes.Code(row)], sales.Date.At(row); counts(row) {
			a.first, a.last, a.sales = min(cmp.Or(a.first, day), day), max(a.last, day), a.sales+1
		}
	}
	for code := range byCode {
		if byCode[code].name = codes.Name(code); column == "state" {
			byCode[code].name = market.State(codes.Name(code))
		}
		byCode[code].selected = slices.Contains(selected, byCode[code].name)
	}
	byCode = slices.DeleteFunc(byCode, func(a area) bool { return a.sales == 0 || a.name == "" })
	slices.SortStableFunc(byCode, func(a, b area) int { return cmp.Compare(a.name, b.name) })
	return byCode
}

// yields reports whether an area's sales stop about when another's start, in the same state if they are counties.
func (a area) yields(to area) bool {
	const days, enough = 92, 20
	return a.sales >= enough && to.sales >= enough && a.first+days < to.first && a.last < to.last &&
		a.last-days <= to.first && to.first <= a.last+days && market.State(a.name) == market.State(to.name)
}
