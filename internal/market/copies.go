package market

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"lintel/internal/parallel"
)

// columnSet has a bit for each of a table's columns, in the order of [Sales.columns].
type columnSet uint32

// filled returns the columns in which any row has a value. Those are the ones that a file is said to have.
func (s *Sales) filled() (set columnSet) {
	for c, column := range s.columns() {
		if !column.Empty() {
			set |= 1 << c
		}
	}
	return set
}

// setOf returns some of the table's columns, given as pointers to them.
func (s *Sales) setOf(columns ...column) (set columnSet) {
	for c, column := range s.columns() {
		if slices.Contains(columns, column) {
			set |= 1 << c
		}
	}
	return set
}

// with returns the sale with another's values in some columns.
func (s Sale) with(other Sale, set columnSet) Sale {
	// These follow the order of Sales.columns.
	copyIf(&s.ID, other.ID, &set)
	copyIf(&s.PropertyID, other.PropertyID, &set)
	copyIf(&s.Date, other.Date, &set)
	copyIf(&s.Price, other.Price, &set)
	copyIf(&s.Type, other.Type, &set)
	copyIf(&s.County, other.County, &set)
	copyIf(&s.District, other.District, &set)
	copyIf(&s.Area, other.Area, &set)
	copyIf(&s.PricePerSqm, other.PricePerSqm, &set)
	copyIf(&s.YearBuilt, other.YearBuilt, &set)
	copyIf(&s.Parcels, other.Parcels, &set)
	copyIf(&s.Address, other.Address, &set)
	copyIf(&s.Buyer, other.Buyer, &set)
	copyIf(&s.Seller, other.Seller, &set)
	copyIf(&s.ArmsLength, other.ArmsLength, &set)
	copyIf(&s.LandOnly, other.LandOnly, &set)
	copyIf(&s.Confirmed, other.Confirmed, &set)
	copyIf(&s.Decided, other.Decided, &set)
	copyIf(&s.Delete, other.Delete, &set)
	return s
}

// copyIf takes the lowest bit out of a set, and copies a value if it was there.
func copyIf[T any](field *T, value T, set *columnSet) {
	if *set&1 != 0 {
		*field = value
	}
	*set >>= 1
}

// knownSale is a sale as the files so far have it.
type knownSale struct {
	Sale
	row, file int // the row that stands for it, and the last file that had it
	columns   columnSet
}

// dropCopies marks the rows that repeat a sale of their contributor's earlier files, where either has no id.
// A row that stands gains the columns that only its copies have: it returns those sales, by row.
func (s Reconciled) dropCopies(gone []bool, matching Matching) map[int]Sale {
	anonymous := false
	for i := 0; i < s.n && !anonymous; i++ {
		anonymous = s.ID.At(i) == ""
	}
	if !anonymous || len(s.Deliveries) < 2 {
		return nil
	}
	columns, everywhere := make([]columnSet, len(s.Deliveries)), ^columnSet(0)
	for file, d := range s.Deliveries {
		if columns[file] = d.Sales.filled(); matching == WholeRows {
			columns[file] = ^columnSet(0)
		}
		if !d.Sales.Date.Empty() { // A file of deletions has nothing to compare.
			everywhere &= columns[file]
		}
	}
	completed := make([]map[int]Sale, parallel.Workers())
	for worker := range completed {
		completed[worker] = map[int]Sale{}
	}
	hash, ruling := s.contentHash(everywhere), s.setOf(&s.Decided)
	s.GroupByHash(func(_, i int) uint32 {
		if s.Delete.At(i) {
			return 0
		}
		return hash(i)
	}, func(worker int, g Group) {
		if s.Origin(g.Origin(g.Rows[0])) == s.Origin(g.Origin(g.Rows[len(g.Rows)-1])) {
			return
		}
		var known []knownSale
		for _, i := range g.Rows {
			next := knownSale{Sale: g.Sales.At(i), row: g.Origin(i), file: s.Origin(g.Origin(i))}
			next.columns = columns[next.file]
			at := slices.IndexFunc(known, func(k knownSale) bool {
				return k.file != next.file && (k.ID == "" || next.ID == "") && k.with(next.Sale, k.columns&next.columns&^ruling) == k.Sale &&
					s.Deliveries[k.file].Contributor == s.Deliveries[next.file].Contributor
			})
			if at < 0 {
				known = append(known, next)
				continue
			}
			kept, dropped := known[at], next
			if next.ID != "" { // Later changes will name it.
				kept, dropped = next, known[at]
			}
			gone[dropped.row] = true
			whole := kept.with(dropped.Sale, dropped.columns&^kept.columns)
			if whole.Decided = cmp.Or(kept.Decided, dropped.Decided); whole != kept.Sale { // A decision may name only one of them.
				kept.Sale, completed[worker][kept.row] = whole, whole
			}
			kept.file, kept.columns = next.file, kept.columns|dropped.columns
			known[at] = kept
		}
	})
	for _, more := range completed[1:] {
		maps.Copy(completed[0], more)
	}
	return completed[0]
}

// contentHash returns a hash of a row's date and price, and of its home and area as far as a set has them.
func (s *Sales) contentHash(set columnSet) func(i int) uint32 {
	property, address, area := set&s.setOf(&s.PropertyID) != 0, set&s.setOf(&s.Address) != 0, set&s.setOf(&s.Area) != 0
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
