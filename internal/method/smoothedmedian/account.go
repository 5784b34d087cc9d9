package smoothedmedian

import (
	"encoding/json"
	"fmt"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

func (x *index) Rules() (s method.Steps) {
	s.Add("Final set", "A fortnight's sales need a district and a price per square metre.")
	s.Line("Those below its %s quantile or above its %s quantile are dropped. Later deeds never change the set.", method.Percent(x.TrimBelow), method.Percent(x.TrimAbove))
	s.Add("Strata", "Each %s the districts are ranked by their median price in the year before.", x.ReviewMonth)
	s.Line("Those up to the %s quantile are low, those from the %s quantile high, and the rest middle. The strata apply from the next month.",
		method.Percent(x.LowStratum), method.Percent(x.HighStratum))
	s.Add("Smoothing", "Each stratum's fortnightly medians since the base are smoothed by Holt-Winters, without seasons.")
	s.Add("Level", "It starts at the median of the base fortnight, and moves by Fisher's link of the smoothed strata, weighted by their numbers of sales.")
	s.Add("Missing data", "With fewer than %d sales in a final set, the levels repeat and are marked disrupted. A late file delays the release. No level is revised.", x.MinSales)
	return s
}

func (x *index) Explain(figures json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var r report
	if err := json.Unmarshal(figures, &r); err != nil {
		return nil, err
	}
	for _, f := range r.Fortnights {
		if f.Period != p {
			continue
		}
		s.Add("Final set", "It has %d sales dated %s to %s, of which %d are used.", f.FinalSet, x.schedule.First(p), p, f.Used)
		s.Line("Excluded: %s.", method.Counts(f.Excluded))
		if f.Used == 0 {
			s.Add("Disruption", "That is fewer than %d, so the levels repeat.", x.MinSales)
			break
		}
		s.Add("Strata", "They are drawn from the sales of %d.", r.Strata[inForce(r.Strata, p)].Year)
		for _, c := range f.Strata {
			s.Line("%s: %d sales, median %.2f, smoothed to %.2f with α %.4f and β %.4f.", c.Stratum, c.Sales, c.Median, c.Smoothed, c.Alpha, c.Beta)
		}
		if f.Link == 0 {
			s.Add("Level", "In the base fortnight it is the median of the final set.")
		} else {
			s.Add("Level", "Fisher's link from the last good fortnight is %.8f.", f.Link)
		}
	}
	return s, nil
}

// trace tells what the determination did with the sales that are followed.
func (r *run) trace(t *method.Trace, all *market.Sales, sales sorted) {
	selected := r.query.Select.In(all)
	for i := 0; t != nil && i < all.Len(); i++ {
		if !t.Has(all, i) {
			continue
		}
		p := r.schedule.Containing(all.Date.At(i))
		at := slices.IndexFunc(r.report.Fortnights, func(f fortnightReport) bool { return f.Period == p })
		price, reason := pricePerSqm(all, i)
		floor, ceiling := r.centiles(sales.of(p).complete)
		name := r.report.Strata[inForce(r.report.Strata, p)].Districts[all.District.At(i)]
		switch {
		case !selected(i):
			reason = "not_selected"
		case reason != "":
		case at < 0:
			reason = fmt.Sprintf("its fortnight, to %s, is no part of this release", p)
		case price < floor:
			reason = "below_lower_centile"
		case price > ceiling:
			reason = "above_upper_centile"
		case r.report.Fortnights[at].Used == 0:
			reason = "fortnight_disrupted"
		case name == "":
			reason = "no_stratum"
		default:
			t.Use(all, i, fmt.Sprintf("in the %s stratum of the fortnight to %s, at %.2f a square metre", name, p, price))
			continue
		}
		t.Exclude(all, i, reason)
	}
}
