package market

import (
	"cmp"
	"slices"
	"strings"

	"lintel/internal/calendar"
)

// WithoutZeros returns a number without its leading zeros, and any other id as it is.
func WithoutZeros(id string) string {
	if id == "" || id[0] != '0' || strings.ContainsFunc(id, func(r rune) bool { return r < '0' || r > '9' }) {
		return id
	}
	return cmp.Or(strings.TrimLeft(id, "0"), "0")
}

// markByHome marks what shows in one sale, or among the sales of one home.
func (s *suspects) markByHome() {
	homes := s.homes
	homes.Only(&homes.PropertyID, &homes.Date, &homes.Price, &homes.Area, &homes.YearBuilt).GroupByHash(func(_, row int) uint32 {
		home := homes.PropertyID.At(row)
		hash := uint32(row)
		if home != "" {
			hash = HashOf(WithoutZeros(home))
		}
		if !s.every.takes(hash) || s.NonMarketReason(row) != "" {
			return 0
		}
		if isBefore(s.Date.At(row), s.YearBuilt.At(row)) {
			s.marks[row] |= BeforeBuilt
		}
		if home == "" {
			return 0
		}
		return hash
	}, func(_ int, g *Group) {
		if len(g.Rows) == 1 {
			return
		}
		if g.SortAsHistory() {
			s.markHome(g, g.Rows)
			return
		}
		home := func(row int) string { return WithoutZeros(g.Sales.PropertyID.At(row)) }
		slices.SortFunc(g.Rows, func(a, b int) int {
			return cmp.Or(strings.Compare(home(a), home(b)), cmp.Compare(g.Sales.Date.At(a), g.Sales.Date.At(b)), cmp.Compare(g.Sales.Price.At(a), g.Sales.Price.At(b)), a-b)
		})
		eachRun(g.Rows, func(a, b int) bool { return home(a) == home(b) }, func(rows []int) { s.markHome(g, rows) })
	})
	s.unmarkIfCommon(RecordedAgain)
}

func isBefore(sold calendar.Date, built int32) bool {
	const latest = 2199 // Registers write 9999 for a year that is not known.
	return built <= latest && built > 0 && int(built) > sold.Month().Year()
}

// markHome takes the sales of one home, by date.
func (s *suspects) markHome(g *Group, rows []int) {
	const recordedWithin = 365 // days
	sales, longest, built := g.Sales, 0, int32(0)
	for _, row := range rows {
		longest = max(longest, len(sales.PropertyID.At(row)))
		if year := sales.YearBuilt.At(row); isBefore(0, year) {
			built = max(built, year)
		}
	}
	for n, row := range rows {
		mark := &s.marks[g.Origin(row)]
		if s.query.Pairs && len(sales.PropertyID.At(row)) < longest {
			*mark |= LeadingZeros
		}
		// The lot's own row may give no year, or that of a house that was pulled down.
		if s.query.Pairs && isBefore(sales.Date.At(row), built) {
			*mark |= BeforeBuilt
		}
		if before := rows[max(n-1, 0)]; n > 0 && sales.Price.At(row) == sales.Price.At(before) && sales.Date.At(row)-sales.Date.At(before) <= recordedWithin &&
			(sales.Area.At(row) == sales.Area.At(before) || sales.Area.At(row)*sales.Area.At(before) == 0) {
			*mark |= RecordedAgain
		}
	}
}

// unmarkIfCommon withdraws a suspicion that falls on most sales. Their prices are then too much alike to show anything.
func (s *suspects) unmarkIfCommon(kind Suspicion) {
	const fewest = 20
	marked, all := 0, 0
	for row, mark := range s.marks {
		if mark&kind != 0 && s.inArea(row) {
			marked++
		}
	}
	for row := 0; marked >= fewest && row < len(s.marks); row++ {
		if s.inArea(row) {
			all++
		}
	}
	if marked < fewest || marked*int(s.every.n) <= all*2/3 {
		return
	}
	for row := range s.marks {
		s.marks[row] &^= kind
	}
}

// eachRun visits each run of rows that are alike.
func eachRun(rows []int, alike func(a, b int) bool, visit func([]int)) {
	for len(rows) > 0 {
		n := 1
		for n < len(rows) && alike(rows[0], rows[n]) {
			n++
		}
		visit(rows[:n])
		rows = rows[n:]
	}
}
