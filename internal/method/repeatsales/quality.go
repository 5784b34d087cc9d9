package repeatsales

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/stats"
)

// prediction is how well the index predicts second sales that it was not made from. An error is
// ln(predicted / price).
type prediction struct {
	Pairs          int     `json:"pairs"`
	MedianAbsolute float64 `json:"median_absolute_error"`
	Mean           float64 `json:"mean_error"`
	// Unindexed is MedianAbsolute for the guess that the price has not changed.
	Unindexed float64 `json:"median_absolute_error_without_index"`
}

// estimate makes a series afresh from some of the pairs.
func (x *index) estimate(pairs []pair, start, last calendar.Ordinal) (*estimates, error) {
	t, err := x.calibrate(pairs, nil, start, last)
	if err != nil {
		return nil, err
	}
	t.chain(pairs, nil, t.Calibrated+1, last, x.Window)
	return t, nil
}

const folds = 5

// predict leaves each fifth of the properties out in turn. It is zero if the rest are too few for an index.
func (x *index) predict(pairs []pair, start, last calendar.Ordinal) prediction {
	var errors, unindexed []float64
	for fold := range uint32(folds) {
		rest := slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return p.home%folds == fold })
		t, err := x.estimate(rest, start, last)
		if err != nil {
			return prediction{}
		}
		for _, p := range pairs {
			if p.home%folds == fold && p.first() >= t.Start {
				errors, unindexed = append(errors, math.Log(p.p1*t.level(p.second())/t.level(p.first())/p.p2)), append(unindexed, math.Abs(math.Log(p.p1/p.p2)))
			}
		}
	}
	result := prediction{Pairs: len(errors), Mean: stat.Mean(errors, nil), Unindexed: stats.Select(unindexed, 0.5)}
	for n, e := range errors {
		errors[n] = math.Abs(e)
	}
	result.MedianAbsolute = stats.Select(errors, 0.5)
	return result
}

const vintages = 12

// revise makes the index again as of each of the last months before its end, from the pairs sold by
// then, and sets each of those vintages' newest level beside the final one.
func (x *index) revise(final *estimates, pairs []pair, start calendar.Ordinal) stats.Revisions {
	var revisions []float64
	for month := max(final.last()-vintages, x.base); month < final.last(); month++ {
		known, _ := soldBy(pairs, month)
		if t, err := x.estimate(known, start, month); err == nil { // With too few pairs there was no vintage.
			revisions = append(revisions, final.level(month)/t.level(month)-1)
		}
	}
	return stats.SumUpRevisions(revisions)
}
