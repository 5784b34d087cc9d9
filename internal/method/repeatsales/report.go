package repeatsales

import (
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/pairing"
	"lintel/internal/method/seasonal"
	"lintel/internal/stats"
)

type report struct {
	Sources  []*sourceReport            `json:"sources"` // those that the release drew on
	Divisors map[string][]float64       `json:"divisors,omitempty"`
	Seasonal map[string]seasonal.Report `json:"seasonal_adjustment,omitempty"`
}

type sourceReport struct {
	Source int `json:"source"`
	pairing.Tally
	Series      map[string]seriesReport         `json:"series"`
	Breakpoints map[calendar.Ordinal][2]float64 `json:"breakpoints,omitempty"`
}

type seriesReport struct {
	Calibrated calendar.Ordinal `json:"calibrated_through"`
	weighting
	Used int `json:"pairs_used"`
	// Unused pairs start before the series does, or came after their month was final.
	Unused      int                          `json:"pairs_unused"`
	ByMonth     map[calendar.Ordinal]int     `json:"pairs_by_month"`            // of the months that the release determined
	Errors      map[calendar.Ordinal]float64 `json:"standard_errors,omitempty"` // likewise
	OutOfSample prediction                   `json:"out_of_sample,omitzero"`
	Revisions   stats.Revisions              `json:"revisions,omitzero"`
}

func (t *estimates) report(candidates int, from calendar.Ordinal) seriesReport {
	rep := seriesReport{Calibrated: t.Calibrated, weighting: t.Weighting, ByMonth: map[calendar.Ordinal]int{}}
	for i, n := range t.Pairs {
		if rep.Used += n; t.Start+calendar.Ordinal(i) >= from {
			rep.ByMonth[t.Start+calendar.Ordinal(i)] = n
		}
	}
	rep.Unused = max(candidates-rep.Used, 0)
	return rep
}

// measure adds the report's statistics and findings to a result.
func (r *run) measure(result *method.Result) {
	for _, src := range r.report.Sources {
		for _, series := range r.unadjusted() {
			rep := src.Series[series.ID]
			for _, month := range slices.Sorted(maps.Keys(rep.ByMonth)) {
				if r.sourceOf(month) != src.Source {
					continue
				}
				result.Count(series.ID, month.Period(), rep.ByMonth[month])
				if e, ok := rep.Errors[month]; ok {
					result.Statistics = append(result.Statistics, method.Statistic{Series: series.ID, Period: month.Period(), Name: method.StandardError, Value: e})
				}
			}
			if p := rep.OutOfSample; p.Pairs > 0 {
				result.QualityNotes.Add("Prediction", "With their homes left out, %d second sales are predicted with a median error of %.2f%%, against %.2f%% with no index. "+
					"The mean error is %+.2f%%.", p.Pairs, 100*p.MedianAbsolute, 100*p.Unindexed, 100*p.Mean)
			}
			tellRevisions(&result.QualityNotes, rep.Revisions, r.frequency.Noun())
		}
	}
}

func tellRevisions(findings *method.Steps, r stats.Revisions, noun string) {
	if r.Periods == 0 {
		return
	}
	findings.Add("Revisions", "The index was made again as of each of the %d %ss before its last, from the sales up to then.", r.Periods, noun)
	if r.Revised == 0 {
		findings.Line("Later sales moved none of those %ss' first values.", noun)
	} else {
		findings.Line("Later sales moved %d of those %ss' first values: by %+.3f%% on average, %.3f%% regardless of sign, and at most %+.3f%%.",
			r.Revised, noun, 100*r.Mean, 100*r.MeanAbsolute, 100*r.Largest)
	}
	findings.Line("A live index is revised by deeds that are reported late, which a back-test cannot see.")
}
