package market

import (
	"math"
	"slices"
	"sort"
)

// StandingSales returns the sales that stand after the deliveries, taken in the order given. It may
// share their memory.
//
// A row with an ID replaces or deletes the same contributor's earlier row with that ID. Rows without
// one are compared whole: equal rows in one file are different sales, and a later file of that
// contributor adds only the copies beyond those already known.
func StandingSales(deliveries []Delivery) *Sales {
	all, ends := joined(deliveries)
	if all.ID.Empty() && len(deliveries) < 2 {
		return all
	}
	file := func(row int) int { return sort.SearchInts(ends, row+1) }
	gone := make([]bool, all.n)
	compared := all.Only(&all.ID)
	for i := 0; i < all.n && len(deliveries) > 1 && compared != all; i++ {
		if all.ID.At(i) == "" {
			compared = all
		}
	}
	compared.Alike(func(_, i int) uint32 {
		gone[i] = all.Delete.At(i)
		if id := all.ID.At(i); id != "" {
			return HashOf(id)
		}
		if len(deliveries) < 2 {
			return 0
		}
		numbers := (math.Float64bits(all.Price.At(i))>>20 + math.Float64bits(all.Area.At(i))>>30 + uint64(all.Date.At(i))<<32) * 0x9e3779b97f4a7c15
		return max(HashOf(all.PropertyID.At(i))+31*HashOf(all.Address.At(i))+uint32(numbers>>32), 1)
	}, func(_ int, g Group) {
		// Each turn takes the rows that are one sale with the first, and leaves the rest.
		for rest := g.Rows; len(rest) > 1; {
			first, rows := g.Sales.At(rest[0]), rest
			contributor := deliveries[file(g.Origin(rest[0]))].Contributor
			last, known, inFile := -1, 0, 0
			rest = nil
			for _, i := range rows {
				row := g.Origin(i)
				switch same := g.Sales.ID.At(i) == first.ID && (first.ID != "" || g.Sales.At(i) == first); {
				case !same || deliveries[file(row)].Contributor != contributor:
					rest = append(rest, i)
					continue
				case first.ID != "" && last >= 0:
					gone[last] = true
				case first.ID == "":
					if last >= 0 && file(last) != file(row) {
						inFile = 0
					}
					inFile++
					gone[row], known = gone[row] || inFile <= known, max(known, inFile)
				}
				last = row
			}
		}
	})
	if !slices.Contains(gone, true) {
		return all
	}
	kept := make([]int32, 0, all.n)
	for i := range gone {
		if !gone[i] {
			kept = append(kept, int32(i))
		}
	}
	standing := &Sales{}
	standing.take(all, kept)
	return standing
}

// joined returns the deliveries' sales end to end, and where each delivery ends.
func joined(deliveries []Delivery) (all *Sales, ends []int) {
	if len(deliveries) == 1 {
		return &deliveries[0].Sales, []int{deliveries[0].Sales.n}
	}
	all = &Sales{}
	total := 0
	for _, d := range deliveries {
		total += d.Sales.n
	}
	for _, d := range deliveries {
		before := all.n
		if all.Extend(&d.Sales); before <= total/16 && total/16 < all.n {
			all.Expect(total)
		}
		ends = append(ends, all.n)
	}
	return all, ends
}
