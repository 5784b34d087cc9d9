package market

import (
	"cmp"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/radix"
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

// The least rows of a part that is divided from others by county, and by year. Smaller parts would cost a reader of all more than they save one of few.
const leastByCounty, leastByYear = 1 << 12, 1 << 14

// Parts divides the rows from one up to another by county, and those of a large county by year. Each part's rows are ascending.
func (s *Sales) Parts(from, to int) (parts [][]int32) {
	all, codes := make([]int32, to-from), make([]int, s.County.Codes())
	for n := range all {
		all[n] = int32(from + n)
	}
	for code := range codes {
		codes[code] = code
	}
	slices.SortFunc(codes, func(a, b int) int { return strings.Compare(s.County.Name(a), s.County.Name(b)) })
	ranks := make([]int, len(codes))
	for rank, code := range codes {
		ranks[code] = rank
	}
	for _, counties := range divide(all, leastByCounty, func(row int) int { return ranks[s.County.Code(row)] }) {
		parts = append(parts, divide(counties, leastByYear, func(row int) int { return s.Date.At(row).Month().Year() })...)
	}
	return parts
}

// divide divides rows by ranges of a small key, into parts that have at least so many if there are as many in all.
func divide(rows []int32, least int, key func(row int) int) (parts [][]int32) {
	var sizes []int
	for _, row := range rows {
		k := key(int(row))
		sizes = append(sizes, make([]int, max(k+1-len(sizes), 0))...)
		sizes[k]++
	}
	partOf, inPart, left := make([]int, len(sizes)), 0, len(rows)
	for k, size := range sizes {
		if k == 0 || inPart >= least && left >= least {
			parts, inPart = append(parts, nil), 0
		}
		partOf[k], inPart, left = len(parts)-1, inPart+size, left-size
	}
	for _, row := range rows {
		part := &parts[partOf[key(int(row))]]
		*part = append(*part, row)
	}
	return parts
}

// Numbered is some rows of a file, with the place that each has in it.
type Numbered struct {
	Sales
	Places []int32 // nil if they are all its rows, in their order
}

// Place returns that of a row.
func (n *Numbered) Place(row int) int32 {
	if n.Places == nil {
		return int32(row)
	}
	return n.Places[row]
}

// TakeInOrder makes the table the rows of another, in the order of their places. No row may be added to it afterwards.
func (s *Sales) TakeInOrder(from *Numbered) {
	order := make([]int32, len(from.Places))
	if first := slices.Min(from.Places); int(slices.Max(from.Places)-first) < len(order) { // None is missing between them.
		for row, place := range from.Places {
			order[place-first] = int32(row)
		}
	} else {
		keys := make([]uint64, len(order))
		for row, place := range from.Places {
			keys[row] = uint64(place)<<32 | uint64(row)
		}
		for n, key := range radix.SortByUpperHalf(keys, make([]uint64, len(keys)), 32) {
			order[n] = int32(key)
		}
	}
	s.Take(&from.Sales, order)
}
