package market

import (
	"slices"
	"strings"

	"lintel/internal/radix"
)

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

// inOrder returns the rows of some parts that are interleaved, in the order of their places.
func inOrder(parts []*Numbered) *Sales {
	if len(parts) == 1 {
		return &parts[0].Sales
	}
	var tables []*Sales
	var places []int32
	for _, part := range parts {
		tables, places = append(tables, &part.Sales), append(places, part.Places...)
	}
	ordered := &Sales{}
	ordered.TakeInOrder(&Numbered{*endToEnd(tables), places})
	return ordered
}
