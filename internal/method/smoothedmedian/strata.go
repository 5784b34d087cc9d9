package smoothedmedian

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/stats"
)

type stratum string

var allStrata = [...]stratum{"low", "middle", "high"}

// strata is the outcome of one year's review (section 4.1).
type strata struct {
	Year      int                `json:"year"` // of the sales that were reviewed
	From      calendar.Period    `json:"from"` // the first fortnight to which it applies
	Districts map[string]stratum `json:"districts"`
}

// stratify ranks the districts by their medians over a year. One with no sale keeps its stratum.
func (x *index) stratify(year int, sales prices, previous strata) strata {
	medians := map[string]float64{}
	for district, values := range sales {
		medians[district] = stats.Select(slices.Clone(values), 0.5)
	}
	ranked := slices.Sorted(maps.Values(medians))
	low, high := stats.Quantile(ranked, x.LowStratum), stats.Quantile(ranked, x.HighStratum)

	next := strata{Year: year, From: x.takesEffect(year), Districts: map[string]stratum{}}
	maps.Copy(next.Districts, previous.Districts)
	for district, median := range medians {
		switch {
		case median <= low:
			next.Districts[district] = "low"
		case median >= high:
			next.Districts[district] = "high"
		default:
			next.Districts[district] = "middle"
		}
	}
	return next
}

// reviewMonthEnd returns the last day of the month in which a year's sales are reviewed.
func (x *index) reviewMonthEnd(year int) calendar.Date {
	return calendar.NewDate(year+1, x.ReviewMonth+1, 0)
}

func (x *index) reviewSlot(year int) calendar.Slot {
	return x.schedule.SlotOn(x.schedule.Days().PreviousOrSame(x.reviewMonthEnd(year)))
}

// takesEffect returns the first fortnight scheduled for publication after the month of a year's review.
func (x *index) takesEffect(year int) calendar.Period {
	return calendar.FirstOpen(x.schedule, x.reviewMonthEnd(year).Add(1).At(0, x.schedule.Zone()))
}

// dueYear returns the year of the first review whose cut-off is after t.
func (x *index) dueYear(t time.Time) int {
	year := t.Year() - 2
	for !x.reviewSlot(year).Cutoff.After(t) {
		year++
	}
	return year
}

func (x *index) NextReview(t time.Time) calendar.Slot { return x.reviewSlot(x.dueYear(t)) }

func (x *index) FirstAfterReview(t time.Time, p calendar.Period) calendar.Period {
	year := t.Year() - 2
	for x.reviewSlot(year).Release.Before(t) || x.takesEffect(year).Before(p) {
		year++
	}
	return x.takesEffect(year)
}

func (x *index) Review(in method.Input) (method.Result, error) {
	st, err := decodeState(in.State)
	if err != nil {
		return method.Result{}, err
	}
	year := x.dueYear(in.Cutoff) - 1
	st.NextReview = year + 1
	latest := st.Strata[len(st.Strata)-1]
	if year < latest.Year { // The index started early in its first year, and has none before it to review.
		return st.afterReview()
	}
	next := x.stratify(year, x.sortSales(in.Sales(x.query).Sales).years[year], latest)
	st.Strata = append(st.Strata, next)
	return st.afterReview(x.announce(next))
}

// firstStrata makes the reviews that history would have had by the cut-off. The first year's strata
// also stand in for the time before their review.
func (x *index) firstStrata(sales sorted, cutoff time.Time) []strata {
	// An earlier year counts only if it has sales enough for a fortnight: a stray deed must not set
	// the strata of a whole city. The base fortnight's own year may begin inside it.
	year := x.base.Last().Year()
	if len(sales.years[year]) == 0 {
		year--
	}
	for sales.years[year-1].count() >= x.MinSales {
		year--
	}
	all := []strata{x.stratify(year, sales.years[year], strata{})}
	all[0].From = x.base
	for year++; year < x.dueYear(cutoff); year++ {
		all = append(all, x.stratify(year, sales.years[year], all[len(all)-1]))
	}
	return all
}

// inForce returns the position of the strata that apply to p.
func inForce(all []strata, p calendar.Period) int {
	i := len(all) - 1
	for i > 0 && p.Before(all[i].From) {
		i--
	}
	return i
}

func (x *index) announce(s strata) method.Notice {
	text := fmt.Sprintf("The strata drawn from the sales of %d apply from the fortnight to %s, scheduled for %s.",
		s.Year, s.From, x.schedule.PublicationDay(s.From))
	for _, name := range allStrata {
		var districts []string
		for _, district := range slices.Sorted(maps.Keys(s.Districts)) {
			if s.Districts[district] == name {
				districts = append(districts, district)
			}
		}
		if len(districts) > 0 {
			text += fmt.Sprintf(" In the %s stratum: %s.", name, strings.Join(districts, ", "))
		}
	}
	return method.Notice{Kind: "strata", Title: fmt.Sprintf("New strata from %s", x.schedule.PublicationDay(s.From)), Text: text}
}
