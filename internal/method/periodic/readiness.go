// Package periodic has what the monthly methods share: when a month is ready, and what a release
// that restates earlier months has to say.
package periodic

import (
	"errors"
	"fmt"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Readiness keeps a month back until its sales are in.
type Readiness struct {
	MinSales int
	// A county that had MinCountySales in each of the previous 12 months must have a sale.
	MinCountySales int
	// Counts returns a test of whether the index counts a sale.
	Counts func(*market.Sales) func(i int) bool
}

// Check refuses a gate that would always be open.
func (g Readiness) Check() error {
	if g.MinSales < 1 || g.MinCountySales < 1 {
		return errors.New("min_sales and min_county_sales must be at least 1")
	}
	return nil
}

// Rule states the gate.
func (g Readiness) Rule() string {
	return fmt.Sprintf("A month is delayed until it has %d sales, and one from every county that had %d in each of the twelve before.", g.MinSales, g.MinCountySales)
}

// From returns the first day that the test of a month looks at.
func (Readiness) From(month calendar.Month) calendar.Date { return (month - 12).First() }

// Awaits says what a month still lacks, or returns "".
func (g Readiness) Awaits(sales *market.Sales, month calendar.Month) string {
	total, counts := 0, g.Counts(sales)
	byCounty := map[string]*[13]int{} // the month's sales, then those of each month before
	from, to := g.From(month), month.Last()
	for i := range sales.Len() {
		day, county := sales.Date.At(i), sales.County.At(i)
		if day < from || day > to || !counts(i) {
			continue
		}
		if byCounty[county] == nil {
			byCounty[county] = new([13]int)
		}
		age := month - day.Month()
		if byCounty[county][age]++; age == 0 {
			total++
		}
	}
	if total < g.MinSales {
		return fmt.Sprintf("%d sales in %s, where there are %d", g.MinSales, month, total)
	}
	var silent []string
	for county, n := range byCounty {
		if county != "" && n[0] == 0 && slices.Min(n[1:]) >= g.MinCountySales {
			silent = append(silent, county)
		}
	}
	if len(silent) == 0 {
		return ""
	}
	slices.Sort(silent)
	return fmt.Sprintf("the sales of %s from the county %s", month, market.ListSome(silent))
}

// Reach returns the last month of a first determination: the last with a sale that counts, up to the
// release's own, which must be ready. History is not held to that. It is zero if there is none.
func (g Readiness) Reach(sales *market.Sales, own calendar.Period) calendar.Month {
	limit := own.Month()
	if !own.IsZero() && g.Awaits(sales, limit) != "" {
		limit--
	}
	var last calendar.Date
	end, counts := limit.Last(), g.Counts(sales)
	for i := range sales.Len() {
		if day := sales.Date.At(i); day > last && (own.IsZero() || day <= end) && counts(i) {
			last = day
		}
	}
	return last.Month()
}

// Use counts the sales of one delivery. It delivers the latest month for which it alone has enough.
func (g Readiness) Use(sales *market.Sales) (use method.Use) {
	byMonth, counts := map[calendar.Month]int{}, g.Counts(sales)
	for i := range sales.Len() {
		if sales.Delete.At(i) || !counts(i) {
			continue
		}
		use.Records++
		month := sales.Date.At(i).Month()
		if byMonth[month]++; byMonth[month] == g.MinSales && use.Delivers.Before(month.Period()) {
			use.Delivers = month.Period()
		}
	}
	return use
}

// Absent returns those of the counties that have no sale that counts.
func (g Readiness) Absent(sales *market.Sales, counties []string) []string {
	present, counts := map[string]bool{}, g.Counts(sales)
	for i := 0; i < sales.Len() && len(present) < len(counties); i++ {
		if county := sales.County.At(i); !present[county] && counts(i) {
			present[county] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(counties), func(county string) bool { return present[county] })
}

// WhyNone says why no sale counts.
func WhyNone(sales *market.Sales, selection market.Selection, ineligible func(*market.Sales, int) string) string {
	selected := selection.In(sales)
	for i := range sales.Len() {
		if selected(i) && !sales.Delete.At(i) {
			return "the selected sales are all excluded, the first as " + ineligible(sales, i)
		}
	}
	return selection.Mismatch(sales)
}

// VolumeNotes is [method.VolumeNotes] for a month.
func (g Readiness) VolumeNotes(sales *market.Sales, month calendar.Month) []string {
	byMonth, counts := make([]float64, 13), g.Counts(sales)
	from, to := g.From(month), month.Last()
	for i := range sales.Len() {
		if day := sales.Date.At(i); from <= day && day <= to && counts(i) {
			byMonth[day.Month()-month+12]++
		}
	}
	for len(byMonth) > 1 && byMonth[0] == 0 { // The data start later.
		byMonth = byMonth[1:]
	}
	return method.VolumeNotes(month, byMonth)
}
