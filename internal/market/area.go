package market

import (
	"cmp"
	"slices"
)

// HasArea reports whether the query selects by county or state.
func (q Query) HasArea() bool { return q.inArea() != nil }

// inArea returns a test of a county's code, or nil if the query selects no county or state. A blank code may be any county's.
func (q Query) inArea() func(county string) bool {
	counties, states := q.Select["county"], q.Select[stateColumn]
	if counties == nil && states == nil {
		return nil
	}
	return func(county string) bool {
		if q.currentCounties {
			county = cmp.Or(newCodes[county], county)
		}
		return county == "" || (counties == nil || slices.Contains(counties, county)) && (states == nil || slices.Contains(states, State(county)))
	}
}

// byCode returns a test of the rows of a column by their values, which it tries once each.
func (c *Coded) byCode(test func(string) bool) func(row int) bool {
	passes := make([]bool, c.Codes())
	for code := range passes {
		passes[code] = test(c.Name(code))
	}
	return func(row int) bool { return passes[c.Code(row)] }
}

// withSuccessors widens an area by the counties that overlap one of its own, and by those of its states whose sales start late or end early.
func withSuccessors(counties map[string]Extent, inArea func(string) bool) func(string) bool {
	const days = 92
	own, states, whole := []string(nil), map[string]bool{}, Extent{}
	for name, county := range counties {
		if whole = whole.with(county); name != "" && inArea(name) {
			own, states[State(name)] = append(own, name), true
		}
	}
	redrawnHere := func(county string) bool {
		for old, successors := range redrawn {
			if county == old && slices.ContainsFunc(successors, inArea) || inArea(old) && slices.Contains(successors, county) {
				return true
			}
		}
		return slices.ContainsFunc(own, func(name string) bool { return Overlap(name, county) })
	}
	return func(county string) bool {
		sales := counties[county]
		return inArea(county) || redrawnHere(county) || states[State(county)] && (sales.First > whole.First+days || sales.Last < whole.Last-days)
	}
}
