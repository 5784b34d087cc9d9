package market

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// The Census Bureau's changes to the FIPS codes of counties, since 1990.

// newCodes has the present code of each county that was only renamed, or that became part of another.
var newCodes = map[string]string{
	"12025": "12086", // Dade, in 1997
	"51780": "51083", // South Boston, into Halifax in 1995
	"51560": "51005", // Clifton Forge, into Alleghany in 2001
	"51515": "51019", // The city of Bedford, into its county in 2013
	"46113": "46102", // Shannon, in 2015
	"02270": "02158", // Wade Hampton, in 2015
}

// redrawn has, for each county whose area was divided anew, the codes that took over most of it. Connecticut's planning
// regions replaced its counties in 2022.
var redrawn = map[string][]string{
	"09001": {"09120", "09190"}, "09003": {"09110"}, "09005": {"09160", "09140"}, "09007": {"09130"},
	"09009": {"09140", "09170"}, "09011": {"09180"}, "09013": {"09110"}, "09015": {"09150"},
	"02261": {"02063", "02066"}, "02232": {"02105", "02230"}, "02280": {"02195", "02275"}, "02201": {"02198"},
}

// Overlap reports whether two codes are those of much the same area at different times.
func Overlap(a, b string) bool {
	return newCodes[a] == b || newCodes[b] == a || slices.Contains(redrawn[a], b) || slices.Contains(redrawn[b], a)
}

// WithCurrentCounties returns a query that, if told to, reads a county's former code as its present one.
func (q Query) WithCurrentCounties(current bool) Query {
	if q.currentCounties = current; current && q.Select["county"] != nil {
		counties := slices.Clone(q.Select["county"])
		for i, code := range counties {
			counties[i] = cmp.Or(newCodes[code], code)
		}
		slices.Sort(counties)
		q.Select = maps.Clone(q.Select)
		q.Select["county"] = slices.Compact(counties)
	}
	return q
}

// Recoded names the selected counties that the query has read under a former code too.
func (q Query) Recoded(deliveries []Delivery) (notes []string) {
	for _, former := range slices.Sorted(maps.Keys(newCodes)) {
		has := func(d Delivery) bool { return slices.Contains(d.Sales.County.names, former) }
		if q.currentCounties && slices.Contains(q.Select["county"], newCodes[former]) && slices.ContainsFunc(deliveries, has) {
			notes = append(notes, fmt.Sprintf("the sales with the former code %s count as those of the county %s", former, newCodes[former]))
		}
	}
	return notes
}

// withCurrentCounties returns the records, or a view of them if any county has a former code.
func (r *Records) withCurrentCounties() *Records {
	old := &r.Sales.County
	if !slices.ContainsFunc(old.names, func(code string) bool { return newCodes[code] != "" }) {
		return r
	}
	view := *r
	view.Sales.County = Coded{}
	for i := range r.Sales.Len() {
		view.Sales.County.put(i, cmp.Or(newCodes[old.At(i)], old.At(i)))
	}
	return &view
}
