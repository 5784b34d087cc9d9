package tieredmedian

import (
	"cmp"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/stats"
)

// entry is a sale that has a category, on its way through its month.
type entry struct {
	row      int
	price    float64
	category string
	// Either it is excluded, or it has a tier in the market and one in its category.
	excluded, tier, categoryTier string
}

// byPrice orders rows by price, and then by all else that is published, so that their order does not matter.
func byPrice(sales *market.Sales, a, b int) int {
	if order := cmp.Or(cmp.Compare(sales.Price.At(a), sales.Price.At(b)), cmp.Compare(sales.Date.At(a), sales.Date.At(b))); order != 0 {
		return order
	}
	p, q := sales.At(a), sales.At(b)
	return cmp.Or(cmp.Compare(p.PropertyID, q.PropertyID), cmp.Compare(p.Type, q.Type), cmp.Compare(q.YearBuilt, p.YearBuilt),
		cmp.Compare(p.Address, q.Address), cmp.Compare(p.County, q.County), cmp.Compare(p.District, q.District),
		cmp.Compare(p.Confirmed, q.Confirmed))
}

// categorise returns the sales of the months from one to another, each month's by price. It counts the
// others by reason.
func (x *index) categorise(sales *market.Sales, from, to calendar.Month, trace *method.Trace) (map[calendar.Month][]entry, map[string]int) {
	months, dropped := map[calendar.Month][]entry{}, map[string]int{}
	selected := x.query.Select.In(sales)
	drop := func(i int, reason string) {
		dropped[reason]++
		trace.Exclude(sales, i, reason)
	}
	counts := make([]bool, sales.Len())
	for i := range counts {
		if !selected(i) {
			drop(i, "not_selected")
		} else if reason := x.ineligible(sales, i); reason != "" {
			drop(i, reason)
		} else {
			counts[i] = true
		}
	}
	homes := sales
	if x.revision >= 2 {
		homes = sales.ByHome()
	}
	places := placesOf(homes, counts)

	start, earlier := from.First(), 0
	for i := range counts {
		if !counts[i] {
			continue
		}
		if sales.Date.At(i) < start && places[i] != duplicate && trace == nil { // Nearly all of a live release's are.
			earlier++
			continue
		}
		month, category := sales.Date.At(i).Month(), categoryOf[sales.Type.At(i)]
		if places[i] == first && x.isNew(sales, i) {
			category = newConstruction
		}
		switch {
		case places[i] == duplicate:
			drop(i, "duplicate")
		case month < from:
			drop(i, "earlier_month")
		case month > to:
			drop(i, "later_month")
		case !slices.Contains(x.Categories, category):
			drop(i, "category_not_listed")
		default:
			months[month] = append(months[month], entry{row: i, price: sales.Price.At(i), category: category})
		}
	}
	if earlier > 0 {
		dropped["earlier_month"] += earlier
	}
	for _, entries := range months {
		slices.SortFunc(entries, func(a, b entry) int { return byPrice(sales, a.row, b.row) })
	}
	return months, dropped
}

// place is a sale's rank among those of its property that count.
type place uint8

const (
	first place = iota // or nothing tells which home it is
	resale
	duplicate
)

func placesOf(sales *market.Sales, counts []bool) []place {
	places := make([]place, len(counts))
	homes := sales.Only(&sales.PropertyID, &sales.Date, &sales.Price)
	homes.GroupByHash(func(_, i int) uint32 {
		if id := sales.PropertyID.At(i); counts[i] && id != "" {
			return market.HashOf(id)
		}
		return 0
	}, func(_ int, g *market.Group) {
		part := g.Sales
		slices.SortFunc(g.Rows, func(a, b int) int {
			if order := cmp.Or(cmp.Compare(part.PropertyID.At(a), part.PropertyID.At(b)), cmp.Compare(part.Date.At(a), part.Date.At(b))); order != 0 {
				return order
			}
			return byPrice(sales, g.Origin(a), g.Origin(b))
		})
		for n, i := range g.Rows[1:] {
			switch before := g.Rows[n]; {
			case part.PropertyID.At(i) != part.PropertyID.At(before):
			case part.Date.At(i) == part.Date.At(before) && part.Price.At(i) == part.Price.At(before):
				places[g.Origin(i)] = duplicate
			default:
				places[g.Origin(i)] = resale
			}
		}
	})
	return places
}

// kept returns the entries of a category, or of all for "", that are not excluded so far.
func kept(entries []entry, category string) (some []*entry) {
	for i, e := range entries {
		if e.excluded == "" && (category == "" || e.category == category) {
			some = append(some, &entries[i])
		}
	}
	return some
}

// quantile is that of entries in order of price.
func quantile(entries []*entry, p float64) float64 {
	prices := make([]float64, len(entries))
	for i, e := range entries {
		prices[i] = e.price
	}
	return stats.Quantile(prices, p)
}

// dropErrors excludes prices of the wrong order of magnitude, unless the contributor or a decision confirmed them.
func (x *index) dropErrors(sales *market.Sales, entries []entry) {
	for _, category := range categories {
		group := kept(entries, category)
		median := quantile(group, 0.5)
		for _, e := range group {
			if (e.price > x.MaxRatio*median || e.price < median/x.MaxRatio) && sales.Confirmed.At(e.row) != market.Yes && sales.Decided.At(e.row) != market.Yes {
				e.excluded = "order_of_magnitude"
			}
		}
	}
}

// fences bound prices.
type fences struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// fencesOf returns one month's own fences, or nil if it has no sales.
func (x *index) fencesOf(entries []entry) *fences {
	all := kept(entries, "")
	if len(all) == 0 {
		return nil
	}
	q1, q3 := quantile(all, 0.25), quantile(all, 0.75)
	return &fences{q1 - x.FenceWidth*(q3-q1), q3 + x.FenceWidth*(q3-q1)}
}

// dropOutliers applies two tests side by side: the cheapest of each category, and the market's fences.
func (x *index) dropOutliers(entries []entry, f fences) {
	for _, category := range categories {
		group := kept(entries, category)
		cheapest := int(x.BottomShare*float64(len(group)) + 1e-9) // 3% of 100 is 3, though 0.03 has no exact binary form.
		for rank, e := range group {
			if rank < cheapest {
				e.excluded = "bottom_share"
			} else if e.price < f.Low || e.price > f.High {
				e.excluded = "outside_fences"
			}
		}
	}
}

// thirds cuts entries by rank, at floor(n/3 + ½) and floor(2n/3 + ½).
func thirds(entries []*entry) [][]*entry {
	n := len(entries)
	first, second := (2*n+3)/6, (4*n+3)/6
	return [][]*entry{entries[:first], entries[first:second], entries[second:]}
}

// medians gives each kept entry its tiers, and returns the median and size of each cell that has a sale.
func medians(entries []entry) (found map[string]float64, sizes map[string]int) {
	found, sizes = map[string]float64{}, map[string]int{}
	for _, category := range append([]string{""}, categories...) {
		group := kept(entries, category)
		if len(group) > 0 && category != "" {
			found[category], sizes[category] = quantile(group, 0.5), len(group)
		}
		for t, third := range thirds(group) {
			for _, e := range third {
				if category == "" {
					e.tier = tiers[t]
				} else {
					e.categoryTier = tiers[t]
				}
			}
			if len(third) > 0 {
				name := cell{category, tiers[t]}.name()
				found[name], sizes[name] = quantile(third, 0.5), len(third)
			}
		}
	}
	return found, sizes
}

// addCheckData gives the checks the sales. Those that are cut as outliers count as eligible, since their share hardly varies.
func (r *run) addCheckData(sales market.Reconciled, last calendar.Month) {
	selected := r.query.Select.In(sales.Sales)
	r.Result.CheckData.Samples = []method.Sample{{Reconciled: sales, From: (r.Base - 24).Period(), To: last.Period(), Role: func(i int) method.Role {
		switch {
		case !selected(i):
			return method.NotSelected
		case r.ineligible(sales.Sales, i) != "" || !slices.Contains(r.Categories, categoryOf[sales.Type.At(i)]) && !r.isNew(sales.Sales, i):
			return method.Excluded
		}
		return method.Eligible
	}}}
}

// isNew reports whether a sale is of a home that was built lately.
func (x *index) isNew(sales *market.Sales, i int) bool {
	built := int(sales.YearBuilt.At(i))
	return built > 0 && sales.Date.At(i).Month().Year()-built <= x.NewConstructionYears
}
