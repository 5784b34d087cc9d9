package market

import (
	"cmp"
	"slices"
	"sort"
	"sync"
)

// Reconciled is the sales that remain after some deliveries, in the order of those and of their rows.
type Reconciled struct {
	*Sales
	Deliveries []Delivery
	// Reused has the rows, ascending, whose id was another sale's before a delivery that is not Released.
	Reused []int
	// Parcelled has the rows whose id and date their file gives to several homes, with the number of those. Such a row is the last
	// parcel of a deed, and has replaced the others.
	Parcelled map[int]int32

	ends []int // where each delivery's rows end
	// Those that a query has returned know it. If it drops suspects, they have its marks, and the sales without them.
	query    Query
	suspects []Suspicion
	whole    *Sales
}

// Origin returns the place in Deliveries of the file that a row came from.
func (s Reconciled) Origin(row int) int { return sort.SearchInts(s.ends, row+1) }

// Matching says how a row without an id is compared with the rows of its contributor's earlier files.
type Matching int

// The ways of matching.
const (
	SharedColumns Matching = iota // on the columns that both files have
	WholeRows                     // on all columns, and only with rows that have no id either
)

// ReconciledSales returns the sales of [Reconcile], matched on shared columns.
func ReconciledSales(deliveries []Delivery) *Sales { return Reconcile(deliveries, SharedColumns).Sales }

// Reconcile works out which sales remain after the deliveries, taken in the order given. It may share their memory.
//
// A row with an ID replaces or deletes the same contributor's earlier row with that ID. Equal rows without
// one are different sales if they are in one file, and a later file of that contributor adds only the copies
// beyond those already known.
func Reconcile(deliveries []Delivery, matching Matching) Reconciled {
	all := joined(deliveries)
	if all.ID.Empty() && len(deliveries) < 2 {
		return all
	}
	gone := make([]bool, all.n)
	reused, parcelled := all.replaceByID(gone)
	completed := all.dropCopies(gone, matching)
	if !slices.Contains(gone, true) {
		return all
	}
	remaining := Reconciled{Sales: &Sales{}, Deliveries: deliveries}
	kept, row := make([]int32, 0, all.n), 0
	for _, end := range all.ends {
		for ; row < end; row++ {
			if gone[row] {
				continue
			}
			if reused[row] {
				remaining.Reused = append(remaining.Reused, len(kept))
			}
			kept = append(kept, int32(row))
		}
		remaining.ends = append(remaining.ends, len(kept))
	}
	remaining.n, remaining.Parcelled = len(kept), map[int]int32{}
	for row, parcels := range parcelled {
		if at, stays := slices.BinarySearch(kept, int32(row)); stays {
			remaining.Parcelled[at] = parcels
		}
	}
	for c, f := range all.allFields() {
		rows := kept
		if len(completed) > 0 {
			rows = slices.Clone(kept)
		}
		for row, source := range completed {
			if at, stays := slices.BinarySearch(kept, int32(row)); stays {
				rows[at] = source[c]
			}
		}
		remaining.add(f).take(all.find(f), rows)
	}
	return remaining
}

// replaceByID marks the deletions, and the rows that a later one replaces. It returns whether each row has
// taken its id from another sale: the one that the last release saw under it, or else the first. It also returns the
// rows that are [Reconciled.Parcelled].
func (s Reconciled) replaceByID(gone []bool) (reused []bool, parcelled map[int]int32) {
	reused, parcelled = make([]bool, s.n), map[int]int32{}
	var noting sync.Mutex
	s.Only(&s.ID).GroupByHash(func(_, i int) uint32 {
		if gone[i] = s.Delete.At(i); s.ID.At(i) == "" {
			return 0
		}
		return HashOf(s.ID.At(i))
	}, func(_ int, g *Group) {
		// Each turn takes the rows that have the first one's id and contributor, and leaves the rest.
		for rest := g.Rows; len(rest) > 1; {
			rows, was, is := rest, g.Origin(rest[0]), g.Origin(rest[0])
			contributor := s.Deliveries[s.Origin(was)].Contributor
			rest = nil
			var homes []string // of the deed that the row is
			for _, i := range rows[1:] {
				row := g.Origin(i)
				d := &s.Deliveries[s.Origin(row)]
				if g.Sales.ID.At(i) != g.Sales.ID.At(rows[0]) || d.Contributor != contributor {
					rest = append(rest, i)
					continue
				}
				homes = s.homesOfDeed(homes, is, row)
				if gone[is], is = true, row; d.Released || s.Delete.At(was) || s.Delete.At(row) {
					was = row
				}
			}
			reused[is] = s.unrelated(was, is)
			slices.Sort(homes)
			if homes = slices.Compact(homes); len(homes) > 1 {
				noting.Lock()
				parcelled[is] = int32(len(homes))
				noting.Unlock()
			}
		}
	})
	return reused, parcelled
}

// homesOfDeed adds the home of a row to those of the row before with its id, if both are of one file and day.
func (s Reconciled) homesOfDeed(homes []string, before, row int) []string {
	home := func(i int) string { return cmp.Or(s.PropertyID.At(i), NormalAddress(s.Address.At(i))) }
	if s.Origin(before) != s.Origin(row) || s.Date.At(before) != s.Date.At(row) || home(before) == "" || home(row) == "" {
		return nil
	}
	return append(homes, home(before), home(row))
}

// WithParcels returns the sales with the parcels of those that are [Reconciled.Parcelled].
func (s Reconciled) WithParcels() *Sales {
	view := *s.Sales
	view.Parcels = Column[int32]{}
	for row := range s.Len() {
		view.Parcels.put(row, max(s.Parcels.At(row), s.Parcelled[row]))
	}
	return &view
}

// unrelated reports whether two rows are too far apart for one to be a correction of the other: they differ
// in at least two of date, price and home.
func (s *Sales) unrelated(i, j int) bool {
	differs := func(c *Text) bool { return c.At(i) != c.At(j) && c.At(i) != "" && c.At(j) != "" }
	date, price, home := s.Date.At(i) != s.Date.At(j), s.Price.At(i) != s.Price.At(j), differs(&s.PropertyID) || differs(&s.Address)
	return date && price || home && (date || price)
}

// joined returns the deliveries' sales end to end.
func joined(deliveries []Delivery) Reconciled {
	all, tables, end := Reconciled{Deliveries: deliveries}, make([]*Sales, len(deliveries)), 0
	for n, d := range deliveries {
		end += d.Sales.n
		tables[n], all.ends = &d.Sales, append(all.ends, end)
	}
	all.Sales = endToEnd(tables)
	return all
}
