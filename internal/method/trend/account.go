package trend

import (
	"encoding/json"
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/pairing"
	"lintel/internal/stats"
)

// report is the figures of a release.
type report struct {
	pairing.Tally
	Early     int           `json:"pairs_before_the_series,omitempty"`
	Market    *marketFit    `json:"market"`
	Districts *districtsFit `json:"districts,omitempty"`
}

func (x *index) Rules() method.Steps {
	s, noun := x.Account(), x.frequency.Noun()
	s.Add("Weights", "A pair counts for less the longer it spans, and the further it strays from the market.")
	s.Line("Homes that are resold within 12, 18 or 24 months have gains of their own, which are no part of the market's, since many were renovated.")
	s.Add("Level", "The levels are those that fit the pairs best among smooth paths, with 100 in %s. The pairs themselves decide how smooth.", x.base)
	s.Line("A path has a slope that fades, a drift, a yearly cycle and some noise. Each level has a standard error.")
	if x.By != "" {
		s.Line("Each %s has the market's level and a departure of its own. One with few pairs follows the market, and one with many follows itself.", x.By)
	}
	s.Add("Revisions", "Each release estimates the model again, and restates up to %d earlier %ss. A %[2]s's first value stays on record.", x.RevisionMonths/x.monthsEach(), noun)
	s.Add("Missing data", "%s A %s without a pair takes its level from the path.", x.Readiness.Rule(), noun)
	return s
}

// account tells of the fitted model.
func (r report) account() (s method.Steps) {
	m := r.Market
	s.Add("Quick resales", "Beyond the market's move, homes held under 12 months gained %+.1f%%, under 18 months %+.1f%%, and under 24 months %+.1f%%.",
		100*math.Expm1(m.Gains[0]), 100*math.Expm1(m.Gains[1]), 100*math.Expm1(m.Gains[2]))
	s.Add("Smoothing", "A month's step has noise of %.2f%%, and a slope of %.2f%% that keeps %.3f of itself. The yearly cycle has a deviation of %.2f%%.",
		100*m.Prior.Noise, 100*m.Prior.Slope, m.Prior.Persistence, 100*m.Prior.Season)
	s.Line("A pair that was held ten years has an error on a scale of %.1f%%.", 100*math.Sqrt(m.Noise.Intercept+120*m.Noise.Slope))
	if d := r.Districts; d != nil {
		s.Line("A district departs from the market with noise of %.2f%% a month, and a slope of %.3f%%.", 100*d.Prior.Noise, 100*d.Prior.Slope)
	}
	return s
}

func (x *index) Explain(figures json.RawMessage, _ calendar.Period) (method.Steps, error) {
	var r report
	if err := json.Unmarshal(figures, &r); err != nil || r.Market == nil {
		return nil, err
	}
	return append(r.Account(x.frequency), r.account()...), nil
}

// measure adds a back-test's notes on its quality. It fits the market again as of each period of the last year, from the pairs
// sold by then, and sets each of those vintages' newest yearly change beside the final one.
func (r *run) measure(final *marketFit) {
	r.Result.QualityNotes = r.report.account()
	var revisions []float64
	periods, year := len(final.levels), int(r.frequency.PerYear())
	for t := max(periods-1-year, year); t < periods-1; t++ {
		known := slices.DeleteFunc(slices.Clone(r.pairs), func(p pair) bool { return int(p.to) > t })
		if len(known) < r.MinPairs {
			continue
		}
		if then, err := fitMarket(known, t+1, r.monthsEach()); err == nil { // Otherwise there was no vintage.
			revisions = append(revisions, math.Expm1(final.levels[t]-final.levels[t-year]-then.levels[t]+then.levels[t-year]))
		}
		r.In.ReportProgress(1 - 0.4*float64(periods-1-t)/float64(year))
	}
	if sum := stats.SumUpRevisions(revisions); sum.Periods > 0 {
		r.Result.QualityNotes.Add("Revisions", "The index was made again as of each of the %d %ss before its last, from the sales up to then.", sum.Periods, r.frequency.Noun())
		r.Result.QualityNotes.Line("Later sales moved their first changes on the year by %+.2f%% on average, %.2f%% regardless of sign, and at most %+.2f%%.",
			100*sum.Mean, 100*sum.MeanAbsolute, 100*sum.Largest)
	}
}
