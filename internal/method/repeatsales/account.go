package repeatsales

import (
	"encoding/json"
	"fmt"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

func (x *index) Rules() (s method.Steps) {
	noun, counts, estimator := x.frequency.Noun(), "A pair counts by its first price", "Shiller's arithmetic estimator"
	if x.Mean == geometric {
		counts, estimator = "A pair counts by the change in the logarithm of its price", "Bailey, Muth and Nourse's geometric estimator"
	}
	s = x.Account()
	s.Add("Weights", "%s%s", counts, map[string]string{
		unweighted: " alone.",
		interval:   ", and for less the longer it spans.",
		robust:     ", and for less the longer it spans and the further it strays from the market.",
	}[x.Weights])
	s.Add("Level", "%s gives the levels, with 100 in %s.", estimator, x.span)
	if x.Window > 1 {
		s.Line("Each pair counts in %d successive %ss.", x.Window, noun)
	}
	if x.Estimation == chained {
		s.Line("The %ss through the base are estimated together, and each later one is chained on.", noun)
	} else {
		s.Line("The %ss of the first release are estimated together, and each later one is chained on.", noun)
	}
	if x.Tiers {
		s.Line("A pair's price tier goes by its first price, against the thirds of that time's sales as averaged over a year.")
	}
	if x.SeasonalAdjustment {
		s.Line("%s", x.X13.Rule())
	}
	for _, source := range x.Sources {
		s.Line("After %s the sales come from %s, and a divisor keeps the level.", source.Link, strings.Join(source.Contributors, ", "))
	}
	s.Add("Revisions", "Each release restates up to %d earlier %ss, as late deeds come in. A %[2]s's first value stays on record.", x.revised(), noun)
	s.Add("Missing data", "%s A %s that no pair reaches repeats the one before, and is marked imputed.", x.Readiness.Rule(), noun)
	return s
}

func (x *index) Explain(figures json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var r report
	if err := json.Unmarshal(figures, &r); err != nil {
		return nil, err
	}
	month, noun := p.Ordinal(), x.frequency.Noun()
	for _, src := range r.Sources {
		if src.Source != x.sourceOf(month) {
			continue
		}
		s = append(s, src.Account(x.frequency)...)
		if points, ok := src.Breakpoints[month]; ok {
			s.Add("Tiers", "In %s they part at %.0f and %.0f.", month, points[0], points[1])
		}
		for _, series := range x.unadjusted() {
			t, ok := src.Series[series.ID]
			if !ok {
				continue
			}
			how := "chained on to those before it"
			if month <= t.Calibrated {
				how = fmt.Sprintf("estimated with all those through %s", t.Calibrated)
			}
			s.Add(series.ID, "The %s is %s.", noun, how)
			if n, ok := t.ByMonth[month]; ok {
				s.Line("%d pairs end in it, and each counts in %d %ss.", n, x.Window, noun)
			}
			if t.weighting != (weighting{}) {
				s.Line("A pair's variance is %.6g + %.6g × its %ss. k1 is %.4f and k2 %.4f.", t.Intercept, t.Slope, noun, t.K1, t.K2)
			}
			if divisors := r.Divisors[series.ID]; src.Source > 0 && src.Source <= len(divisors) {
				s.Line("The divisor for the change of source is %.8f.", divisors[src.Source-1])
			}
			if adjusted, ok := r.Seasonal[series.ID+".sa"]; ok {
				s.Line("%s", adjusted)
			}
		}
	}
	return s, nil
}
