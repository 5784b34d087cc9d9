package periodic

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Readiness keeps a calendar period back until its sales are in.
type Readiness struct {
	Frequency calendar.Frequency
	MinSales  int
	// A county that had MinCountySales in each period of the year before must have a sale, unless that is 0.
	MinCountySales int
	// Counts returns a test of whether the index counts a sale.
	Counts func(*market.Sales) func(i int) bool
}

// Check refuses thresholds that every period would meet.
func (r Readiness) Check() error {
	if r.MinSales < 1 || r.MinCountySales < 1 {
		return errors.New("min_sales and min_county_sales must be at least 1")
	}
	return nil
}

func (r Readiness) perYear() int { return int(r.Frequency.PerYear()) }

// Rule states the test in words.
func (r Readiness) Rule() string {
	year := cmp.Or(map[int]string{4: "four", 12: "twelve"}[r.perYear()], strconv.Itoa(r.perYear()))
	return fmt.Sprintf("A %s is delayed until it has %d sales, and one from every county that had %d in each of the %s before.",
		r.Frequency.Noun(), r.MinSales, r.MinCountySales, year)
}

// From returns the first day that the test of a period looks at.
func (r Readiness) From(p calendar.Period) calendar.Date { return p.Add(-r.perYear()).First() }

// Awaits says what a period still lacks, or returns "".
func (r Readiness) Awaits(sales *market.Sales, p calendar.Period) string {
	total, counts := 0, r.Counts(sales)
	byCounty := map[string][]int{} // the period's sales, then those of each period before
	from, to := r.From(p), p.Last()
	for i := range sales.Len() {
		day, county := sales.Date.At(i), sales.County.At(i)
		if day < from || day > to || !counts(i) {
			continue
		}
		if byCounty[county] == nil {
			byCounty[county] = make([]int, r.perYear()+1)
		}
		age := p.Age(day)
		if byCounty[county][age]++; age == 0 {
			total++
		}
	}
	if total < r.MinSales {
		return fmt.Sprintf("%d sales in %s, where there are %d", r.MinSales, p, total)
	}
	var silent []string
	for county, n := range byCounty {
		if r.MinCountySales > 0 && county != "" && n[0] == 0 && slices.Min(n[1:]) >= r.MinCountySales {
			silent = append(silent, county)
		}
	}
	if len(silent) == 0 {
		return ""
	}
	slices.Sort(silent)
	return fmt.Sprintf("the sales of %s from the county %s", p, market.ListSome(silent))
}

// LastCovered returns the last period of a first determination, or zero if there is none. That is the last period
// with a sale that counts, up to the release's own. The release's own period must be ready too; earlier ones need not.
func (r Readiness) LastCovered(sales *market.Sales, own calendar.Period) calendar.Period {
	end := own.Last()
	if !own.IsZero() && r.Awaits(sales, own) != "" {
		end = own.First() - 1
	}
	var last calendar.Date
	counts := r.Counts(sales)
	for i := range sales.Len() {
		if day := sales.Date.At(i); day > last && (own.IsZero() || day <= end) && counts(i) {
			last = day
		}
	}
	return r.Frequency.Containing(last)
}

// Use counts the sales of one delivery. It delivers the latest period for which it alone has enough.
func (r Readiness) Use(sales *market.Sales) (use method.Use) {
	byPeriod, counts := map[calendar.Period]int{}, r.Counts(sales)
	for month, n := range sales.CountByMonth(func(i int) bool { return !sales.Delete.At(i) && counts(i) }) {
		use.Records += n
		p := r.Frequency.Containing(month.Last())
		if byPeriod[p] += n; byPeriod[p] >= r.MinSales && use.Delivers.Before(p) {
			use.Delivers = p
		}
	}
	return use
}

// Absent returns those of the counties that have no sale that counts.
func (r Readiness) Absent(sales *market.Sales, counties []string) []string {
	present, counts := map[string]bool{}, r.Counts(sales)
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

// VolumeNotes is [method.VolumeNotes] for a period and the year before it.
func (r Readiness) VolumeNotes(sales *market.Sales, p calendar.Period) []string {
	byPeriod, counts := make([]float64, r.perYear()+1), r.Counts(sales)
	from, to := r.From(p), p.Last()
	for i := range sales.Len() {
		if day := sales.Date.At(i); from <= day && day <= to && counts(i) {
			byPeriod[len(byPeriod)-1-p.Age(day)]++
		}
	}
	for len(byPeriod) > 1 && byPeriod[0] == 0 { // The data start later.
		byPeriod = byPeriod[1:]
	}
	return method.VolumeNotes(p, byPeriod)
}
