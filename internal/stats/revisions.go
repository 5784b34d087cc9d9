package stats

import "math"

// Revisions sum up how far first values lay from those that replaced them. The figures are fractions.
type Revisions struct {
	Periods      int     `json:"periods"`
	Revised      int     `json:"revised"`
	Mean         float64 `json:"mean"`
	MeanAbsolute float64 `json:"mean_absolute"`
	Largest      float64 `json:"largest"`
}

// SumUpRevisions takes each period's revision, which is 0 if it had none.
func SumUpRevisions(revisions []float64) Revisions {
	r := Revisions{Periods: len(revisions)}
	for _, revision := range revisions {
		if r.Mean, r.MeanAbsolute = r.Mean+revision, r.MeanAbsolute+math.Abs(revision); revision != 0 {
			r.Revised++
		}
		if math.Abs(revision) > math.Abs(r.Largest) {
			r.Largest = revision
		}
	}
	n := float64(max(r.Periods, 1))
	r.Mean, r.MeanAbsolute = r.Mean/n, r.MeanAbsolute/n
	return r
}
