package repeatsales

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/stats"
)

// standardErrors returns that of the logarithm of each level from a month on, clustered by property.
//
// With β = 1/I, each month has one equation: the sum of w·u, u = β(second)·P2 - β(first)·P1, over the
// entries that end in it, less up to L that over those that start in it. So the sandwich applies:
//
//	Var(ln β) = A⁻¹ (Σ g g') A⁻ᵀ
//
// g is one property's part in the equations, and A their derivative by ln β, in which a robust weight
// moves with its residual. The fitted variances and bounds are taken as given. For the geometric mean u is the
// residual. A level is measured against the mean over the span of the base.
func (t *estimates) standardErrors(pairs []pair, base calendar.Ordinal, span []calendar.Period, from calendar.Ordinal, window int) map[calendar.Ordinal]float64 {
	size, last := len(t.Levels), t.last()
	pairs = byHome(startingFrom(pairs, t.Start))

	type part struct {
		equation int
		amount   float64
	}
	var g []part
	a, meat := make([]float64, size*size), make([]float64, size*size)
	scales := t.Weighting.scales(size)
	for n, p := range pairs {
		first, second, s := int(p.first()-t.Start), int(p.second()-t.Start), scales[p.interval()]
		e := math.Log(p.p2 / t.Levels[second] * t.Levels[first] / p.p1)
		w, excess := s.weight(e), s.excess(e)
		slope := -math.Copysign(2*w*excess*s.slope/(1+excess*excess), e) // of w, by e
		for k := 0; k < window && second+k < size; k++ {
			v1, v2 := p.p1/t.Levels[first+k], p.p2/t.Levels[second+k]
			u := v2 - v1
			if t.Geometric {
				v1, v2, u = 1, 1, math.Log(v2/v1)
			}
			enter := func(equation int, sign float64) {
				row := a[equation*size:]
				row[second+k], row[first+k] = row[second+k]+sign*w*v2, row[first+k]-sign*w*v1
				row[second], row[first] = row[second]+sign*slope*u, row[first]-sign*slope*u
				g = append(g, part{equation, sign * w * u})
			}
			if enter(second+k, 1); p.second()+calendar.Ordinal(k) <= t.Calibrated {
				enter(first+k, -1)
			}
		}
		if n+1 == len(pairs) || pairs[n+1].home != p.home {
			for k, i := range g { // Each product goes in once, on either side of the diagonal.
				row := meat[i.equation*size:]
				row[i.equation] += i.amount * i.amount / 2
				for _, j := range g[:k] {
					row[j.equation] += i.amount * j.amount
				}
			}
			g = g[:0]
		}
	}
	for i := range size { // A SymDense reads the upper triangle.
		for j := i; j < size; j++ {
			meat[i*size+j] += meat[j*size+i]
		}
	}

	// The base is fixed, and an imputed month is the one before. The other equations are scaled alike.
	scaling := make([]float64, size)
	for i := range size {
		row, month := a[i*size:(i+1)*size], t.Start+calendar.Ordinal(i)
		if month != base && !slices.Contains(t.Imputed, month) && row[i] != 0 {
			scaling[i] = 1 / row[i]
		}
		for j := range row {
			row[j] *= scaling[i]
		}
		if row[i] = 1; scaling[i] == 0 && month != base && i > 0 {
			row[i-1] = -1
		}
	}
	var inverse mat.Dense
	if inverse.Inverse(mat.NewDense(size, size, a)) != nil {
		return nil // The pairs are too thin to say.
	}
	errors, b := map[calendar.Ordinal]float64{}, mat.NewSymDense(size, meat)
	mean, isYear := mat.NewVecDense(size, nil), len(span) > 1 && span[0].Ordinal() >= t.Start
	for n := 0; n < len(span) && isYear; n++ {
		month := span[n].Ordinal()
		mean.AddScaledVec(mean, t.level(month)/t.meanOver(span)/float64(len(span)), inverse.RowView(int(month-t.Start)))
	}
	for month := max(from, t.Start); month <= last; month++ {
		row := mat.NewVecDense(size, nil)
		row.SubVec(inverse.RowView(int(month-t.Start)), mean)
		row.MulElemVec(row, mat.NewVecDense(size, scaling))
		if variance := mat.Inner(row, b, row); (scaling[month-t.Start] != 0 || isYear && month == base) && variance >= 0 {
			errors[month] = math.Round(math.Sqrt(variance)*1e7) / 1e7
		}
	}
	return errors
}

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
