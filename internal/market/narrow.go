package market

import (
	"cmp"
	"math/bits"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/parallel"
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

// Digest is what it takes to find the rows of a file that bear on an area, which is the same for all areas.
type Digest struct {
	*Records
	homes, ids  []uint32        // hashes by row; 0 for none
	first, last []calendar.Date // by the county's code
	witnesses   []int32         // a row with a value, for each column that has any
}

// NewDigest reads through a file's records once.
func NewDigest(r *Records) *Digest {
	s := &r.Sales
	d := &Digest{Records: r, homes: hashes(&s.PropertyID, WithoutZeros), ids: hashes(&s.ID, nil)}
	d.first, d.last = make([]calendar.Date, s.County.Codes()), make([]calendar.Date, s.County.Codes())
	for row, day := range s.Date.values {
		if code := s.County.Code(row); day != 0 {
			d.first[code], d.last[code] = min(cmp.Or(d.first[code], day), day), max(d.last[code], day)
		}
	}
	for _, c := range s.columns(s.allFields()) {
		if !c.Empty() {
			d.witnesses = append(d.witnesses, int32(c.length()-1))
		}
	}
	return d
}

func hashes(c *Text, spell func(string) string) []uint32 {
	all := make([]uint32, len(c.ends))
	parallel.Spans(len(all), func(_, from, to int) {
		for row := from; row < to; row++ {
			if key := c.At(row); key != "" && spell != nil {
				all[row] = HashOf(spell(key))
			} else if key != "" {
				all[row] = HashOf(key)
			}
		}
	})
	return all
}

// Narrowed returns each file's rows that can bear on the query's results, or nil if those may be most of them. They are the rows
// of its area, the other sales of those homes, and the rows that have the id of any of these. A home that is known by its address lies in one county.
//
// A few more keep the notes as they are: those of a county that may be a selected one under another code, and one for each column of a file.
func (q Query) Narrowed(files []*Digest) []*Records {
	inArea := q.inArea()
	if inArea == nil || !sameIdentities(files) {
		return nil
	}
	wanted := withSuccessors(files, inArea)
	kept, all, seeds := make([][]bool, len(files)), 0, 0
	for n, f := range files {
		kept[n], all = make([]bool, f.Sales.n), all+f.Sales.n
		for row, in := 0, f.Sales.County.byCode(wanted); row < f.Sales.n; row++ {
			// A deletion has no county, and is kept only for its id.
			if kept[n][row] = in(row) && !f.Sales.Delete.At(row); kept[n][row] {
				seeds++
			}
		}
	}
	if seeds == 0 || seeds > all/2 { // With none, the error names the counties that there are.
		return nil
	}
	keepAlike(files, kept, seeds, func(f *Digest) []uint32 { return f.homes })
	for n, f := range files {
		for _, row := range f.witnesses {
			kept[n][row] = true
		}
	}
	keepAlike(files, kept, seeds, func(f *Digest) []uint32 { return f.ids })
	narrowed := make([]*Records, len(files))
	parallel.Each(len(files), func(_, n int) {
		var rows []int32
		for row, keep := range kept[n] {
			if keep {
				rows = append(rows, int32(row))
			}
		}
		narrowed[n] = &Records{Kind: files[n].Kind}
		narrowed[n].Sales.take(&files[n].Sales, rows)
	})
	return narrowed
}

// sameIdentities reports whether a county and a home's id are in all files or in none. Otherwise a row can be the copy of one that
// has another place, and take its values from that.
func sameIdentities(files []*Digest) bool {
	kinds := map[[2]bool]bool{}
	for _, f := range files {
		if !f.Sales.Date.Empty() {
			kinds[[2]bool{f.Sales.County.Empty(), f.Sales.PropertyID.Empty()}] = true
		}
	}
	return len(kinds) == 1
}

// withSuccessors widens an area by the counties that overlap one of its own, and by those of its states whose sales start late or end early.
func withSuccessors(files []*Digest, inArea func(string) bool) func(string) bool {
	const days = 92
	type span struct{ first, last calendar.Date }
	spans, whole := map[string]span{}, span{}
	for _, f := range files {
		for code, first := range f.first {
			if name := f.Sales.County.Name(code); first != 0 {
				spans[name] = span{min(cmp.Or(spans[name].first, first), first), max(spans[name].last, f.last[code])}
				whole = span{min(cmp.Or(whole.first, first), first), max(whole.last, f.last[code])}
			}
		}
	}
	own, states := []string(nil), map[string]bool{}
	for name := range spans {
		if name != "" && inArea(name) {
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
		s := spans[county]
		return inArea(county) || redrawnHere(county) || states[State(county)] && (s.first > whole.first+days || s.last < whole.last-days)
	}
}

// keepAlike keeps each row that has the hash of one that is kept. It keeps a few by chance too, which does no harm.
func keepAlike(files []*Digest, kept [][]bool, about int, hashesOf func(*Digest) []uint32) {
	const bitsEach = 64
	mask := uint32(1)<<min(bits.Len(uint(about*bitsEach)), 30) - 1
	var seen []uint64
	for n, f := range files {
		for row, hash := range hashesOf(f) {
			if kept[n][row] && hash != 0 {
				if seen == nil {
					seen = make([]uint64, mask/64+1)
				}
				seen[hash&mask/64] |= 1 << (hash % 64)
			}
		}
	}
	for n := 0; n < len(files) && seen != nil; n++ {
		hashes := hashesOf(files[n])
		parallel.Spans(len(hashes), func(_, from, to int) {
			for row := from; row < to; row++ {
				if hash := hashes[row]; hash != 0 && seen[hash&mask/64]&(1<<(hash%64)) != 0 {
					kept[n][row] = true
				}
			}
		})
	}
}
