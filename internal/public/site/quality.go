package site

import (
	"encoding/json"
	"slices"

	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/stats"
)

// quality says in words how steady and how sure the headline is.
func quality(q feed.Quality, statistics map[string][]json.Number) (s method.Steps) {
	if q.Volatility > 0 {
		s.Add("Volatility", "%.2f%% a year. Successive changes have a correlation of %.2f: noise lowers it, and smoothing raises it.", 100*q.Volatility, q.Autocorrelation)
	}
	if known := slices.DeleteFunc(floats(statistics[method.StandardError]), func(e float64) bool { return e <= 0 }); len(known) > 0 {
		s.Add("Sampling error", "The median standard error of a level is %.2f%%, and the latest %.2f%%.", 100*stats.Median(known), 100*known[len(known)-1])
		s.Line("It covers the luck of which homes sold. It leaves out what is never reported, changes in the homes themselves, and the lag of smoothing.")
	}
	if known := slices.DeleteFunc(floats(statistics[method.LinkError]), func(e float64) bool { return e <= 0 }); len(known) > 0 {
		s.Add("Sampling error", "The median standard error of a period's change is %.2f%%, and the latest %.2f%%.", 100*stats.Median(known), 100*known[len(known)-1])
		s.Line("It covers the luck of which homes sold. It leaves out changes in any quality that the data do not record.")
	}
	if r := q.Revisions; r.Revised > 0 {
		s.Add("Revisions", "%d of %d live values have been restated since their first release: by %+.3f%% on average, %.3f%% regardless of sign, and at most %+.3f%%.",
			r.Revised, r.Periods, 100*r.Mean, 100*r.MeanAbsolute, 100*r.Largest)
	} else if r.Periods > 0 {
		s.Add("Revisions", "None of %d live values has been restated.", r.Periods)
	}
	return s
}
