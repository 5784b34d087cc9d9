package smoothedmedian

import (
	"maps"
	"math/rand/v2"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/stats"
)

// prices are prices per square metre, by district.
type prices map[string][]float64

func (p prices) count() (n int) {
	for _, district := range p {
		n += len(district)
	}
	return n
}

// all returns the prices in no order.
func (p prices) all() []float64 {
	all := make([]float64, 0, p.count())
	for _, district := range p {
		all = append(all, district...)
	}
	return all
}

func (p prices) resampled(random *rand.Rand) prices {
	type sale struct {
		district string
		price    float64
	}
	var sales []sale
	for _, district := range slices.Sorted(maps.Keys(p)) {
		for _, price := range slices.Sorted(slices.Values(p[district])) {
			sales = append(sales, sale{district, price})
		}
	}
	drawn := prices{}
	for _, s := range method.Resampled(random, sales) {
		drawn[s.district] = append(drawn[s.district], s.price)
	}
	return drawn
}

// tally is the sales of some span of time: the complete ones, and the others by reason.
type tally struct {
	complete prices
	excluded map[string]int
}

func (t *tally) exclude(reason string, n int) {
	if n == 0 {
		return
	}
	if t.excluded == nil {
		t.excluded = map[string]int{}
	}
	t.excluded[reason] += n
}

// sorted is the all sales, put into fortnights and into calendar years.
type sorted struct {
	fortnights map[calendar.Period]*tally
	years      map[int]prices
	last       calendar.Date // of the selected sales
}

// sortSales applies the filters of the rule book's section 3.2.1.
func (x *index) sortSales(sales *market.Sales) sorted {
	s := sorted{fortnights: map[calendar.Period]*tally{}, years: map[int]prices{}}
	selected := x.query.Select.In(sales)
	var t *tally
	var year int
	for i := range sales.Len() {
		date, district := sales.Date.At(i), sales.District.At(i)
		if i == 0 || date != sales.Date.At(i-1) { // Most files are in order of date.
			t, year = s.of(x.schedule.Containing(date)), date.Year()
		}
		if !selected(i) {
			t.exclude("not_selected", 1)
			continue
		}
		if !sales.IsStray(i) {
			s.last = max(s.last, date)
		}
		if price, reason := pricePerSqm(sales, i); reason != "" {
			t.exclude(reason, 1)
		} else {
			t.complete[district] = append(t.complete[district], price)
			if s.years[year] == nil {
				s.years[year] = prices{}
			}
			s.years[year][district] = append(s.years[year][district], price)
		}
	}
	return s
}

// pricePerSqm returns that of a complete sale, or the reason for which the sale is of no use.
func pricePerSqm(sales *market.Sales, i int) (price float64, reason string) {
	if price = sales.PricePerSqm.At(i); price == 0 && sales.Area.At(i) > 0 {
		price = sales.Price.At(i) / sales.Area.At(i)
	}
	switch reason = sales.NonMarketReason(i); {
	case reason != "":
	case sales.District.At(i) == "":
		reason = "no_district"
	case price == 0:
		reason = "no_price_per_sqm"
	}
	return price, reason
}

// of returns the tally of a fortnight, which is empty if it has no sales.
func (s sorted) of(p calendar.Period) *tally {
	if s.fortnights[p] == nil {
		s.fortnights[p] = &tally{complete: prices{}}
	}
	return s.fortnights[p]
}

func (x *index) centiles(complete prices) (floor, ceiling float64) {
	all := complete.all()
	return stats.Select(all, x.TrimBelow), stats.Select(all, x.TrimAbove)
}

// trim returns a fortnight's final set (section 3.2.2), sorted within each district, and the numbers
// of sales that lay strictly below and above its centiles.
func (x *index) trim(complete prices) (final prices, size, below, above int) {
	floor, ceiling := x.centiles(complete)
	final = make(prices, len(complete))
	for district, values := range complete {
		kept := make([]float64, 0, len(values))
		for _, v := range values {
			switch {
			case v < floor:
				below++
			case v > ceiling:
				above++
			default:
				kept = append(kept, v)
			}
		}
		if slices.Sort(kept); len(kept) > 0 {
			final[district] = kept
		}
	}
	return final, final.count(), below, above
}

// addCheckData gives the checks the sales, from the first fortnight of which no file has been left out.
func (r *run) addCheckData(sales market.Reconciled, first bool, last calendar.Period) {
	selected := r.query.Select.In(sales.Sales)
	sample := method.Sample{Reconciled: sales, To: last, Role: func(i int) method.Role {
		if !selected(i) {
			return method.NotSelected
		}
		if _, reason := pricePerSqm(sales.Sales, i); reason != "" {
			return method.Excluded
		}
		return method.Eligible
	}}
	if first { // Earlier fortnights show the seasons.
		sample.From = r.schedule.Containing(r.base.Last().AddMonths(-24))
	} else {
		sample.From = calendar.Next(r.schedule, r.schedule.Containing(r.state.horizon()-1))
	}
	r.Result.CheckData.Samples = []method.Sample{sample}
}
