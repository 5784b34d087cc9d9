package market

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mathext"
)

// byChance is the probability under which homes with one date and price are taken for one deed.
const byChance = 1e-4

// markSharedDeeds marks the sales whose id was on several homes, and those that share a date and price with other homes where chance does
// not explain it. Many homes sell for a round price on a busy day, so that takes the same parties, neighbours, a rare price or many homes.
func (s *suspects) markSharedDeeds() {
	if s.homes.PropertyID.Empty() {
		return
	}
	days, years := s.countByDay(s.inArea), map[int]int{}
	for month, n := range days.byMonth() {
		years[month.Year()] += n
	}
	yearOf := make([]int16, len(days.counts))
	for n := range yearOf {
		yearOf[n] = int16(days.first.Add(n).Month().Year())
	}
	nearby := sync.OnceValue(func() *places { return s.places(years) })
	s.Only(&s.Date, &s.Price).GroupByHash(func(_, row int) uint32 {
		// A sample is of days, so that it has whole deeds. A price is then as common among those days as among all.
		if !s.every.takes(uint32(s.Date.At(row))*0x9e3779b1>>8) || !s.inArea(row) ||
			s.homes.PropertyID.At(row) == "" || s.marks[row]&RecordedAgain != 0 || s.NonMarketReason(row) != "" {
			return 0
		}
		return max(uint32((math.Float64bits(s.Price.At(row))+uint64(yearOf[s.Date.At(row)-days.first]))*0x9e3779b97f4a7c15>>32), 1)
	}, func(_ int, g *Group) {
		if len(g.Rows) == 1 {
			return
		}
		price, date := g.Sales.Price.At, g.Sales.Date.At
		slices.SortFunc(g.Rows, func(a, b int) int { return cmp.Or(cmp.Compare(price(a), price(b)), cmp.Compare(date(a), date(b))) })
		year := func(row int) int { return int(yearOf[date(row)-days.first]) }
		eachRun(g.Rows, func(a, b int) bool { return price(a) == price(b) && year(a) == year(b) }, func(inYear []int) {
			eachRun(inYear, func(a, b int) bool { return date(a) == date(b) }, func(onDay []int) {
				if len(onDay) > 1 {
					share := float64((len(inYear)-len(onDay))*int(s.every.n)+1) / float64(years[year(onDay[0])])
					s.markDeeds(g, onDay, share*float64(days.counts[date(onDay[0])-days.first]), nearby())
				}
			})
		})
	})
	s.unmarkIfCommon(SharedDeed)
	for row := range s.Parcelled {
		if s.every.takes(uint32(row)) {
			s.marks[row] |= SharedDeed
		}
	}
}

// markDeeds takes sales with one date and price, of which chance would give so many.
func (s *suspects) markDeeds(g *Group, onDay []int, expected float64, nearby *places) {
	type parcel struct {
		place string
		row   int
	}
	parcels, byParties := make([]parcel, len(onDay)), map[[2]string][]int{}
	for n, i := range onDay {
		row := g.Origin(i)
		if parcels[n] = (parcel{s.place(row), row}); s.Buyer.At(row) != "" && s.Seller.At(row) != "" {
			parties := [2]string{s.Buyer.At(row), s.Seller.At(row)}
			byParties[parties] = append(byParties[parties], row)
		}
	}
	for _, rows := range byParties {
		if slices.ContainsFunc(rows, func(row int) bool { return s.place(row) != s.place(rows[0]) }) {
			for _, row := range rows {
				s.marks[row] |= SharedDeed
			}
		}
	}
	slices.SortFunc(parcels, func(a, b parcel) int { return cmp.Or(strings.Compare(a.place, b.place), a.row-b.row) })
	parcels = slices.CompactFunc(parcels, func(a, b parcel) bool { return a.place == b.place })
	if len(parcels) < 2 || len(byParties) == len(onDay) { // Each has parties of its own.
		return
	}
	// Poisson's probability of so many others or more. On a day that is meant as a month, prices cluster more than it allows.
	others := float64(len(parcels) - 1)
	all := others > 1 && expected < max(1, others/20) && mathext.GammaIncReg(others, expected) < byChance
	for n, p := range parcels[1:] {
		if all || expected*nearby.share(parcels[n].place, p.place) < byChance {
			s.marks[p.row] |= SharedDeed
			s.marks[parcels[n].row] |= SharedDeed
		}
	}
}
