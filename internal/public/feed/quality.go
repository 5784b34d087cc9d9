package feed

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/method"
	"lintel/internal/stats"
)

// Quality describes an index's headline by its published values. Its figures are fractions.
type Quality struct {
	// Volatility is the deviation of the logarithmic changes, scaled to a year. Noise makes the changes'
	// Autocorrelation negative, and smoothing positive.
	Volatility      float64 `json:"volatility"`
	Autocorrelation float64 `json:"autocorrelation"`
	// Revisions are from a live period's first value to the latest one, for the periods that have had a later release.
	Revisions stats.Revisions `json:"revisions"`
}

// Quality works it out.
func (v View) Quality() (q Quality) {
	level := func(r Row) float64 {
		value, _ := r.Value.Float64() // It is the feed's own.
		return math.Log(value)
	}
	rounded := func(x float64) float64 {
		if math.IsNaN(x) || math.IsInf(x, 0) { // There are too few values, or all are alike.
			return 0
		}
		return math.Round(x*1e6) / 1e6
	}
	rows, current := v.BySeries()[v.ID], map[string]Row{}
	var changes []float64
	for i, row := range rows {
		if current[row.Period] = row; i > 0 {
			changes = append(changes, level(row)-level(rows[i-1]))
		}
	}
	if n := len(changes); n > 2 {
		q.Volatility, q.Autocorrelation = rounded(stat.StdDev(changes, nil)*math.Sqrt(v.Frequency.PerYear())), rounded(stat.Correlation(changes[1:], changes[:n-1], nil))
	}
	var revisions []float64
	for _, first := range v.Vintages {
		now, unseen := current[first.Period]
		if first.Series != v.ID || !unseen {
			continue
		}
		if delete(current, first.Period); first.Release == v.Release || first.Status == string(method.Backtest) {
			continue
		}
		revisions = append(revisions, math.Expm1(level(now)-level(first)))
	}
	r := stats.SumUpRevisions(revisions)
	r.Mean, r.MeanAbsolute, r.Largest = rounded(r.Mean), rounded(r.MeanAbsolute), rounded(r.Largest)
	q.Revisions = r
	return q
}
