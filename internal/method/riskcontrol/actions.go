package riskcontrol

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// uncounted returns the dividends or splits that went ex by t and that no date has counted yet.
func (r *run) uncounted(actions market.Series, counted map[calendar.Date]float64, t calendar.Date) (due market.Series) {
	for _, p := range actions.Through(t) {
		_, done := counted[p.Date]
		// One that belongs before the base, however late it comes, is no return of the index.
		if !done && p.Value != 0 && p.Date > r.start && (p.Date > r.base || t <= r.base) {
			due = append(due, p)
		}
	}
	return due
}

// countSplits returns the ratio of the splits that are new on t, or 0 if there is none. A split waits for a
// NAV of its own date or later, since an imputed one is still that of an old unit.
func (r *run) countSplits(t, navDate calendar.Date) (ratio float64, err error) {
	for _, p := range r.uncounted(r.splits, r.state.Splits, t) {
		if p.Value < 0 {
			return 0, fmt.Errorf("the value of %s for %s is negative: send the right one", r.Split, p.Date)
		}
		if p.Date <= navDate && p.Value != 1 {
			r.state.Splits[p.Date], ratio = p.Value, cmp.Or(ratio, 1)*p.Value
		}
	}
	return ratio, nil
}

// netDividend counts the dividends that are new on t, and returns what they pay on one unit of t's NAV.
func (r *run) netDividend(t calendar.Date) (float64, error) {
	gross := 0.0
	for _, p := range r.uncounted(r.dividends, r.state.Dividends, t) {
		if p.Value < 0 {
			return 0, fmt.Errorf("the value of %s for %s is negative: send the right one", r.Dividend, p.Date)
		}
		r.state.Dividends[p.Date] = p.Value
		gross += p.Value * r.unitsOn(p.Date, t)
	}
	return gross * (1 - r.WithholdingTax), nil
}

// unitsOn returns how many units of an ex-date make one unit of t's NAV. It is 1, unless a split lies
// between the two.
func (r *run) unitsOn(exDate, t calendar.Date) float64 {
	units := 1.0
	for _, date := range slices.Sorted(maps.Keys(r.state.Splits)) {
		if date > exDate {
			units /= r.state.Splits[date]
		}
	}
	for _, waiting := range r.uncounted(r.splits, r.state.Splits, t).Through(exDate) {
		units *= waiting.Value
	}
	return units
}
