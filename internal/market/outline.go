package market

import (
	"cmp"
	"slices"

	"lintel/internal/calendar"
)

// Outline says where a file's sales lie, so that a query can skip those that it does not need. The archive stores it.
type Outline struct {
	// Counties has the sales of each county, and under "" those that name none. A deletion is in no county.
	Counties map[string]Extent `json:"counties"`
	Parts    []Part            `json:"parts"`
	// Filled has the title of each column in which some row has a value.
	Filled []string `json:"filled"`
	// Anonymous says that some row has no id.
	Anonymous bool `json:"anonymous,omitempty"`
}

// Extent is the number and the dates of some sales.
type Extent struct {
	Sales int           `json:"sales"`
	First calendar.Date `json:"first,omitzero"`
	Last  calendar.Date `json:"last,omitzero"`
}

func (e Extent) with(more Extent) Extent {
	if e.Sales == 0 || more.Sales == 0 {
		return cmp.Or(e, more)
	}
	return Extent{e.Sales + more.Sales, min(e.First, more.First), max(e.Last, more.Last)}
}

// Part is some rows of a file that are read together.
type Part struct {
	Extent
	Rows int `json:"rows"`
	// Counties are the first and the last of its counties, in the order of their codes.
	Counties [2]string `json:"counties"`
	// Examples has a row for each column that no part before has a value in.
	Examples []int32 `json:"examples,omitempty"`
	// Interleaved says that some of its rows may come before some of the part before, in the file as it was sent.
	Interleaved bool `json:"interleaved,omitempty"`
}

func (o *Outline) has(column string) bool { return slices.Contains(o.Filled, column) }

// Add adds the next part.
func (o *Outline) Add(s *Sales, interleaved bool) {
	part, byCode := Part{Rows: s.n, Interleaved: interleaved}, make([]Extent, s.County.Codes())
	for row, day := range s.Date.values {
		if county := &byCode[s.County.Code(row)]; day != 0 {
			*county = county.with(Extent{1, day, day})
		}
	}
	if o.Counties == nil {
		o.Counties = map[string]Extent{}
	}
	for code, county := range byCode {
		if name := s.County.Name(code); county.Sales > 0 {
			if part.Sales == 0 {
				part.Counties = [2]string{name, name}
			}
			part.Extent, part.Counties = part.with(county), [2]string{min(part.Counties[0], name), max(part.Counties[1], name)}
			o.Counties[name] = o.Counties[name].with(county)
		}
	}
	for _, f := range s.Fields() {
		if c := s.find(f); c != nil && !c.Empty() && !o.has(f.Title()) {
			o.Filled, part.Examples = append(o.Filled, f.Title()), append(part.Examples, int32(c.length()-1))
		}
	}
	for row := 0; row < s.n && !o.Anonymous; row++ {
		o.Anonymous = s.ID.At(row) == ""
	}
	if o.Parts = append(o.Parts, part); len(o.Counties) > mostCounties {
		o.forgetCounties()
	}
}

// mostCounties bounds an outline, should the column hold something else. The United States has about 3,200.
const mostCounties = 20_000

// forgetCounties makes the sales so far those of no county, which may be any.
func (o *Outline) forgetCounties() {
	var all Extent
	for _, county := range o.Counties {
		all = all.with(county)
	}
	o.Counties = map[string]Extent{"": all}
	for n := range o.Parts {
		o.Parts[n].Counties = [2]string{}
	}
}
