package feed

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

// Quality describes an index's headline by its published values. Its figures are fractions.
type Quality struct {
	// Volatility is the deviation of the logarithmic changes, scaled to a year. Noise makes the changes'
	// Autocorrelation negative, and smoothing positive.
	Volatility      float64 `json:"volatility"`
	Autocorrelation float64 `json:"autocorrelation"`
	// Revisions are from a live period's first value to the one that stands.
	Revisions Revisions `json:"revisions"`
}

// Revisions sum up the periods that have had a later release.
type Revisions struct {
	Periods      int     `json:"periods"`
	Revised      int     `json:"revised"`
	Mean         float64 `json:"mean"`
	MeanAbsolute float64 `json:"mean_absolute"`
	Largest      float64 `json:"largest"`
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
	rows, standing := v.BySeries()[v.ID], map[string]Row{}
	var changes []float64
	for i, row := range rows {
		if standing[row.Period] = row; i > 0 {
			changes = append(changes, level(row)-level(rows[i-1]))
		}
	}
	if n := len(changes); n > 2 {
		perYear := map[string]float64{calendar.KindDaily: 252, calendar.KindFortnightly: 365.25 / 14, calendar.KindMonthly: 12}[v.Frequency]
		q.Volatility, q.Autocorrelation = rounded(stat.StdDev(changes, nil)*math.Sqrt(perYear)), rounded(stat.Correlation(changes[1:], changes[:n-1], nil))
	}
	r := &q.Revisions
	for _, first := range v.Vintages {
		now, unseen := standing[first.Period]
		if first.Series != v.ID || !unseen {
			continue
		}
		if delete(standing, first.Period); first.Release == v.Release || first.Status == string(method.Backtest) {
			continue
		}
		revision := math.Expm1(level(now) - level(first))
		if r.Periods, r.Mean, r.MeanAbsolute = r.Periods+1, r.Mean+revision, r.MeanAbsolute+math.Abs(revision); revision != 0 {
			r.Revised++
		}
		if math.Abs(revision) > math.Abs(r.Largest) {
			r.Largest = revision
		}
	}
	r.Mean, r.MeanAbsolute, r.Largest = rounded(r.Mean/float64(r.Periods)), rounded(r.MeanAbsolute/float64(r.Periods)), rounded(r.Largest)
	return q
}
