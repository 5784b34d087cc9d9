package tieredmedian

import (
	"encoding/json"
	"fmt"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

func (x *index) Rules() (s method.Steps) {
	s.Add("Cleaning", "Duplicates, and prices of %g or less, are dropped. The categories are %s.", x.PriceFloor, strings.Join(x.Categories, ", "))
	s.Line("A home is new at its first sale, if that is at most %d years after it was built.", x.NewConstructionYears)
	s.Add("Outliers", "A price that differs from its category's median by more than a factor of %g is dropped unless it is confirmed.", x.MaxRatio)
	s.Line("So are the cheapest %s of each category, and prices over %g interquartile ranges beyond the quartiles, as averaged over a year.",
		method.Percent(x.BottomShare), x.FenceWidth)
	s.Add("Medians", "Each month has a median for each category, each third of the market by price, and each third of a category.")
	if x.SeasonalAdjustment {
		s.Line("%s", x.X13.Rule())
	}
	s.Add("Filter", "A Kalman filter takes the noise out of each series, which is then set to 100 in the base month.")
	s.Add("Composite", "Fisher's links over the categories' tiers, weighted by a year's sales, are chained and filtered likewise.")
	s.Add("Missing data", "%s An empty cell repeats its median, and is marked imputed. So is the composite, if such cells have over %s of its weight. No level is revised.",
		x.readiness.Rule(), method.Percent(mostImputed))
	return s
}

func (x *index) Explain(figures json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var r report
	if err := json.Unmarshal(figures, &r); err != nil {
		return nil, err
	}
	for _, m := range r.Months {
		if m.Period != p.Month() {
			continue
		}
		s.Add("Cleaning", "Of %d sales in all files, these are dropped: %s.", r.Sales, method.Counts(r.Dropped))
		s.Add("Outliers", "The fences are %.0f and %.0f. Excluded: %s.", m.Fences.Low, m.Fences.High, method.Counts(m.Excluded))
		s.Add("Medians", "Kept: %s.", method.Counts(m.Kept))
		for _, c := range x.cells {
			if median, sold := m.Medians[c.name()]; sold {
				s.Line("%s: %.0f, adjusted to %.0f.", c.name(), median, m.Adjusted[c.name()])
			} else if adjusted, ok := m.Adjusted[c.name()]; ok {
				s.Line("%s: no sale, so its median repeats, adjusted to %.0f.", c.name(), adjusted)
			}
		}
		s.Add("Composite", "Fisher's link from the month before is %.8f. The chain and each cell are then filtered.", m.Link)
		if m.Imputed > 0 {
			s.Line("Cells without a sale have %.1f%% of the weight.", 100*m.Imputed)
		}
	}
	return s, nil
}

// trace tells what a month did with the sales that are followed.
func (r *run) trace(t *method.Trace, month calendar.Month, entries []entry) {
	for _, e := range entries {
		if e.excluded != "" {
			t.Exclude(r.sales, e.row, e.excluded)
		} else if t.Has(r.sales, e.row) {
			t.Use(r.sales, e.row, fmt.Sprintf("in %s, in the %s tier of %s and the %s tier of the market", month, e.categoryTier, e.category, e.tier))
		}
	}
}
