package market

import (
	"maps"
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/parallel"
)

// knownSale is a sale as the files so far have it. Its rows are those of a [Group].
type knownSale struct {
	row  int // the row that stays
	file int // the last file that had it
	// source has, for each column, the row that gives the sale its value. It is -1 if none of its files has the column.
	source []int32
}

// copyFinder finds the rows that repeat a sale of an earlier file.
type copyFinder struct {
	Reconciled
	fields Fields
	has    [][]bool // by file and column: whether any of the file's rows has a value
	gone   []bool
}

// dropCopies marks the rows that repeat a sale of their contributor's earlier files, where either has no id.
// The row that stays gains the columns that only its copies have. For each such row, dropCopies returns the row that
// each of [Sales.allFields] comes from.
func (s Reconciled) dropCopies(gone []bool, matching Matching) map[int][]int32 {
	anonymous := false
	for i := 0; i < s.n && !anonymous; i++ {
		anonymous = s.ID.At(i) == ""
	}
	if !anonymous || len(s.Deliveries) < 2 {
		return nil
	}
	finder, lacking := copyFinder{Reconciled: s, fields: s.allFields(), gone: gone}, map[string]bool{}
	for _, d := range s.Deliveries {
		has := make([]bool, len(finder.fields))
		for c, f := range finder.fields {
			has[c] = matching == WholeRows || !d.Sales.Column(f).Empty()
			if !has[c] && !d.Sales.Date.Empty() { // A file of deletions has nothing to compare.
				lacking[f.Name] = true
			}
		}
		finder.has = append(finder.has, has)
	}
	workers := make([]copyWorker, parallel.Workers())
	for n := range workers {
		workers[n] = copyWorker{copyFinder: &finder, completed: map[int][]int32{}}
	}
	hash, shared := s.contentHash(lacking), s.sharedDays()
	s.GroupByHash(func(_, i int) uint32 {
		if s.Delete.At(i) || !shared(s.Date.At(i)) {
			return 0
		}
		return hash(i)
	}, func(worker int, g *Group) {
		if s.Origin(g.Origin(g.Rows[0])) != s.Origin(g.Origin(g.Rows[len(g.Rows)-1])) {
			workers[worker].match(g)
		}
	})
	for _, w := range workers[1:] {
		maps.Copy(workers[0].completed, w.completed)
	}
	return workers[0].completed
}

// sharedDays returns a test of whether several files have sales of a day. Most files have only days of their own, and so no copies.
func (s Reconciled) sharedDays() func(calendar.Date) bool {
	const several = -1
	// By day: the one file that has it, from 1. Days that lie 179 years apart share a place, which does no harm.
	files := make([]int32, 1<<16)
	for n, d := range s.Deliveries {
		for _, day := range d.Sales.Date.values {
			if file := &files[uint16(day)]; *file == 0 {
				*file = int32(n + 1)
			} else if *file != int32(n+1) {
				*file = several
			}
		}
	}
	return func(day calendar.Date) bool { return files[uint16(day)] == several }
}

// copyWorker is one processor's share of the search.
type copyWorker struct {
	*copyFinder
	completed map[int][]int32
	columns   []column // of the table that its groups are in
	known     []knownSale
	sources   []int32 // the memory of those
}

// match compares each row of a group with the sales before it.
func (w *copyWorker) match(g *Group) {
	if w.columns == nil {
		w.columns = g.Sales.columns(w.fields)
	}
	w.known, w.sources = w.known[:0], w.sources[:0]
	for _, i := range g.Rows {
		next := knownSale{row: i, file: w.Origin(g.Origin(i))}
		for _, has := range w.has[next.file] {
			if w.sources = append(w.sources, -1); has {
				w.sources[len(w.sources)-1] = int32(i)
			}
		}
		next.source = w.sources[len(w.sources)-len(w.fields):]
		at := slices.IndexFunc(w.known, func(k knownSale) bool { return w.repeats(g.Sales, k, next) })
		if at < 0 {
			w.known = append(w.known, next)
			continue
		}
		kept, dropped := w.known[at], next
		if g.Sales.ID.At(i) != "" { // Later changes will name it.
			kept, dropped = next, w.known[at]
		}
		w.merge(g, kept, dropped)
		kept.file = next.file
		w.known[at] = kept
	}
}

// repeats reports whether a new row is a known sale again: they agree in every column that both have.
func (w *copyWorker) repeats(sales *Sales, k, next knownSale) bool {
	if k.file == next.file || sales.ID.At(k.row) != "" && sales.ID.At(next.row) != "" || w.Deliveries[k.file].Contributor != w.Deliveries[next.file].Contributor {
		return false
	}
	for c, column := range w.columns {
		if c != decidedAt && k.source[c] >= 0 && next.source[c] >= 0 && !column.same(int(k.source[c]), next.row) {
			return false
		}
	}
	return true
}

// merge drops a copy, and gives the sale that stays the columns that it lacks.
func (w *copyWorker) merge(g *Group, kept, dropped knownSale) {
	w.gone[g.Origin(dropped.row)] = true
	gained := false
	for c, from := range dropped.source {
		lacks := kept.source[c] < 0
		if c == decidedAt && !lacks && from >= 0 { // A decision may name only one of the two.
			lacks = g.Sales.Decided.At(int(kept.source[c])) == Unsaid && g.Sales.Decided.At(int(from)) != Unsaid
		}
		if lacks && from >= 0 {
			kept.source[c], gained = from, true
		}
	}
	if !gained {
		return
	}
	rows := make([]int32, len(kept.source))
	for c, from := range kept.source {
		if rows[c] = int32(g.Origin(kept.row)); from >= 0 {
			rows[c] = int32(g.Origin(int(from)))
		}
	}
	w.completed[g.Origin(kept.row)] = rows
}

// contentHash returns a hash of a row's date and price, and of its home and area unless some file lacks them.
func (s *Sales) contentHash(lacking map[string]bool) func(i int) uint32 {
	property, address, area := !lacking["property_id"], !lacking["address"], !lacking["area_sqm"]
	return func(i int) (hash uint32) {
		numbers := math.Float64bits(s.Price.At(i))>>20 + uint64(s.Date.At(i))<<32
		if area {
			numbers += math.Float64bits(s.Area.At(i)) >> 30
		}
		if property {
			hash = HashOf(s.PropertyID.At(i))
		}
		if address {
			hash += 31 * HashOf(s.Address.At(i))
		}
		return max(hash+uint32(numbers*0x9e3779b97f4a7c15>>32), 1)
	}
}
