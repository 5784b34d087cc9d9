package repeatsales

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lintel/internal/calendar"
)

// standardErrors returns that of the logarithm of each level from a month on, clustered by property. The pairs are in the order of [byHome].
//
// With β = 1/I, each month has one equation: the sum of w·u, u = β(second)·P2 - β(first)·P1, over the
// entries that end in it, less up to L that over those that start in it. So the sandwich applies:
//
//	Var(ln β) = A⁻¹ (Σ g g') A⁻ᵀ
//
// g is one property's part in the equations, and A their derivative by ln β, in which a robust weight
// moves with its residual. The fitted variances and bounds are taken as given. For the geometric mean u is the
// residual. A level is measured against the mean over the span of the base.
func (t *estimates) standardErrors(homes []pair, in *tier, base calendar.Ordinal, span []calendar.Period, from calendar.Ordinal, window int) map[calendar.Ordinal]float64 {
	size, last := len(t.Levels), t.last()
	a, meat := t.sandwich(homes, in, window)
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
	errors, b, from := map[calendar.Ordinal]float64{}, mat.NewSymDense(size, meat), max(from, t.Start)
	if from > last {
		return errors
	}
	// Each column of c takes one month's level against the mean, and that of A⁻ᵀ c is then what the equations add to it.
	c, isYear := mat.NewDense(size, int(last-from)+1, nil), len(span) > 1 && span[0].Ordinal() >= t.Start
	for column := range int(last-from) + 1 {
		c.Set(int(from-t.Start)+column, column, 1)
		for n := 0; n < len(span) && isYear; n++ {
			month := span[n].Ordinal()
			c.Set(int(month-t.Start), column, c.At(int(month-t.Start), column)-t.level(month)/t.meanOver(span)/float64(len(span)))
		}
	}
	var lu mat.LU
	if lu.Factorize(mat.NewDense(size, size, a)); lu.SolveTo(c, true, c) != nil {
		return nil // The pairs are too thin to say.
	}
	for month := from; month <= last; month++ {
		row := mat.NewVecDense(size, nil)
		row.MulElemVec(c.ColView(int(month-from)), mat.NewVecDense(size, scaling))
		if variance := mat.Inner(row, b, row); (scaling[month-t.Start] != 0 || isYear && month == base) && variance >= 0 {
			errors[month] = math.Round(math.Sqrt(variance)*1e7) / 1e7
		}
	}
	return errors
}

// cellSums are what A needs of the pairs that have the same two months. Slope is that of a pair's weight, by its residual. For the
// geometric mean, read 1 for each price in the first two and for P1 in the third, and ln(P2/P1) for P2 in the last.
type cellSums struct{ wP1, wP2, slopeP1, slopeP2 float64 }

// sandwich returns A and the upper triangle of Σ g g', by row.
func (t *estimates) sandwich(homes []pair, in *tier, window int) (a, meat []float64) {
	type part struct {
		equation int
		amount   float64
	}
	var g []part
	size, calibrated, l := len(t.Levels), int(t.Calibrated-t.Start), newLinker(t, t.last())
	cells, meat, beta := make([]cellSums, size*(size+1)/2), make([]float64, size*size), make([]float64, size)
	for i, level := range t.Levels {
		beta[i] = 1 / level
	}
	// Each product goes in once, on either side of the diagonal.
	enter := func(equation int, amount float64) {
		row := meat[equation*size:]
		row[equation] += amount * amount / 2
		for _, earlier := range g {
			row[earlier.equation] += amount * earlier.amount
		}
		g = append(g, part{equation, amount})
	}
	for n := range homes {
		p := &homes[n]
		if n > 0 && homes[n-1].home != p.home {
			g = g[:0]
		}
		if p.first() < t.Start || !in.has(p) {
			continue
		}
		first, second, s := int(p.first()-t.Start), int(p.second()-t.Start), &l.scales[p.interval()]
		w, slope := s.full, 0.0
		if v1, v2, near := p.p1*beta[first], p.p2*beta[second], l.near[p.interval()]; v2 >= v1*near || v1 >= v2*near {
			e := math.Log(v2 / v1)
			excess := s.excess(e)
			w = s.weight(e)
			slope = -math.Copysign(2*w*excess*s.slope/(1+excess*excess), e)
		}
		if c := &cells[second*(second+1)/2+first]; t.Geometric {
			c.wP1, c.wP2, c.slopeP1, c.slopeP2 = c.wP1+w, c.wP2+w, c.slopeP1+slope, c.slopeP2+slope*p.growth()
		} else {
			c.wP1, c.wP2, c.slopeP1, c.slopeP2 = c.wP1+w*p.p1, c.wP2+w*p.p2, c.slopeP1+slope*p.p1, c.slopeP2+slope*p.p2
		}
		for k := 0; k < window && second+k < size; k++ {
			v1, v2 := p.p1*beta[first+k], p.p2*beta[second+k]
			u := v2 - v1
			if t.Geometric {
				u = math.Log(v2 / v1)
			}
			if enter(second+k, w*u); second+k <= calibrated {
				enter(first+k, -w*u)
			}
		}
	}
	for i := range size {
		for j := i; j < size; j++ {
			meat[i*size+j] += meat[j*size+i]
		}
	}
	return t.derivatives(cells, window), meat
}

// derivatives returns A, from the sums of each second month and each first month up to it.
func (t *estimates) derivatives(cells []cellSums, window int) []float64 {
	size := len(t.Levels)
	a := make([]float64, size*size)
	for second := range size {
		for first, c := range cells[second*(second+1)/2:][:second+1] {
			for k := 0; k < window && second+k < size && c.wP1 != 0; k++ {
				level1, level2 := t.Levels[first+k], t.Levels[second+k]
				v1, v2, u := c.wP1/level1, c.wP2/level2, c.slopeP2/level2-c.slopeP1/level1
				if t.Geometric {
					v1, v2, u = c.wP1, c.wP2, c.slopeP2+c.slopeP1*math.Log(level1/level2)
				}
				enter := func(equation int, sign float64) {
					row := a[equation*size:]
					row[second+k], row[first+k] = row[second+k]+sign*v2, row[first+k]-sign*v1
					row[second], row[first] = row[second]+sign*u, row[first]-sign*u
				}
				if enter(second+k, 1); t.Start+calendar.Ordinal(second+k) <= t.Calibrated {
					enter(first+k, -1)
				}
			}
		}
	}
	return a
}
