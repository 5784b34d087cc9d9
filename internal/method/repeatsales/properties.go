package repeatsales

import (
	"cmp"
	"iter"
	"slices"

	"lintel/internal/market"
)

// properties gathers the sales of each property, as linked lists of rows.
type properties struct {
	latest   map[string]int32 // by property: 1 + its last row
	previous []int32          // by row: 1 + the property's row before it, or 0
}

// add notes a sale, unless nothing says which property it is. An address is unique only within its area.
func (p *properties) add(sales *market.Sales, i int) bool {
	key := sales.PropertyID.At(i)
	if key == "" {
		if key = market.NormalAddress(sales.Address.At(i)); key == "" {
			return false
		}
		key += "\x00" + sales.County.At(i) + "\x00" + sales.District.At(i)
	}
	if p.latest == nil {
		p.latest, p.previous = map[string]int32{}, make([]int32, sales.Len())
	}
	p.previous[i], p.latest[key] = p.latest[key], int32(i+1)
	return true
}

// histories yields each property's rows by date, with the dearest first on one day. The properties
// come in no order, and the slice is reused.
func (p *properties) histories(sales *market.Sales) iter.Seq[[]int] {
	order := func(a, b int) int {
		if d := sales.Date.At(a) - sales.Date.At(b); d != 0 {
			return int(d)
		}
		return cmp.Or(cmp.Compare(sales.Price.At(b), sales.Price.At(a)),
			cmp.Compare(sales.Type.At(a), sales.Type.At(b)), cmp.Compare(sales.County.At(a), sales.County.At(b)),
			cmp.Compare(sales.District.At(a), sales.District.At(b)))
	}
	return func(yield func([]int) bool) {
		var rows []int
		for _, link := range p.latest {
			for rows = rows[:0]; link > 0; link = p.previous[link-1] {
				rows = append(rows, int(link-1))
			}
			if slices.SortFunc(rows, order); !yield(rows) {
				return
			}
		}
	}
}
