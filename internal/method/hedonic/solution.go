package hedonic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// solution is an ordinary least squares fit of the price, which is column 0.
//
// It is a Cholesky factorisation that takes the columns in order, and drops each one that those before it explain.
type solution struct {
	*products
	kept   []int       // columns
	factor [][]float64 // L, by rows, of the kept columns' cross-products within groups

	price    relation
	dropped  []relation // each column that is dropped, but for the absent ones
	absent   []bool     // by column: a dummy that no sale has
	sales    int
	rank     int     // the kept columns, with the groups' constants
	variance float64 // of a residual
	explains float64 // R²
}

// relation is one column's regression on the kept ones. What it leaves of a sale is the sum of each weight times the
// sale's value, less the constant of the sale's group.
type relation struct {
	column    int
	weights   []float64
	constants []float64
}

func (r *relation) residual(b *block, i, period int) float64 {
	numbers, dummies := b.sale(i)
	e := -r.constants[b.groups[i]]
	for j, v := range numbers {
		e += r.weights[j] * v
	}
	for _, j := range dummies {
		e += r.weights[j]
	}
	if period != noDummy {
		e += r.weights[period]
	}
	return e
}

// unexplained is the share of a column's sum of squares up to which it is dropped.
const unexplained = 1e-9

// solve fits the price. The first so many columns are numbers, and the rest dummies.
func solve(p *products, numbers int) *solution {
	s := &solution{products: p, absent: make([]bool, p.width), sales: int(floats.Sum(p.counts))}
	within, centred := p.within(), p.centred()
	// reduce returns L⁻¹ times a column's products with the kept ones, and the sum of squares that those leave.
	reduce := func(j int) (reduced []float64, left float64) {
		reduced = make([]float64, len(s.kept), len(s.kept)+1)
		for n, k := range s.kept {
			reduced[n] = within[min(j, k)*p.width+max(j, k)]
		}
		s.forward(reduced)
		return reduced, within[j*p.width+j] - floats.Dot(reduced, reduced)
	}
	for j := 1; j < p.width; j++ {
		if s.absent[j] = j >= numbers && p.square(j) == 0; s.absent[j] {
			continue
		}
		reduced, left := reduce(j)
		if constant := centred[j] <= unexplained*p.square(j); constant || left <= unexplained*centred[j] {
			s.dropped = append(s.dropped, s.relate(j, reduced))
		} else {
			s.kept, s.factor = append(s.kept, j), append(s.factor, append(reduced, math.Sqrt(left)))
		}
	}
	s.rank = len(s.kept) + floats.Count(func(n float64) bool { return n > 0 }, p.counts)
	reduced, left := reduce(0)
	s.price, s.variance = s.relate(0, reduced), max(left, 0)/float64(s.sales-s.rank)
	if centred[0] > 0 {
		s.explains = min(max(1-left/centred[0], 0), 1)
	}
	return s
}

// forward multiplies a vector by L⁻¹.
func (s *solution) forward(v []float64) {
	for n, row := range s.factor {
		v[n] = (v[n] - floats.Dot(row[:n], v[:n])) / row[n]
	}
}

// relate completes a column's regression from its reduced products, which it overwrites.
func (s *solution) relate(column int, reduced []float64) relation {
	r := relation{column: column, weights: make([]float64, s.width), constants: make([]float64, len(s.counts))}
	r.weights[column] = 1
	for n, row := range slices.Backward(s.factor) {
		coefficient := reduced[n] / row[n]
		floats.AddScaled(reduced[:n], -coefficient, row[:n])
		r.weights[s.kept[n]] = -coefficient
	}
	for g, count := range s.counts {
		if count > 0 {
			r.constants[g] = floats.Dot(r.weights, s.sums[g*s.width:][:s.width]) / count
		}
	}
	return r
}

func (s *solution) isKept(column int) bool {
	_, kept := slices.BinarySearch(s.kept, column)
	return kept
}

// canPrice reports whether a sale lies where the fit's own sales say anything: each dropped column must be what the
// kept ones predict. The fit must have no period dummies.
func (s *solution) canPrice(b *block, i int) bool {
	const tolerance = 1e-6
	_, dummies := b.sale(i)
	if s.counts[b.groups[i]] == 0 || slices.ContainsFunc(dummies, func(j int32) bool { return s.absent[j] }) {
		return false
	}
	for n := range s.dropped {
		if !(math.Abs(s.dropped[n].residual(b, i, noDummy)) <= tolerance) {
			return false
		}
	}
	return true
}

// varianceAt returns that of the fitted log price for a row of values, which has a share in each group. With no shares it
// is that of a contrast between coefficients.
func (s *solution) varianceAt(values, shares []float64) float64 {
	v, ofConstants := make([]float64, len(s.kept)), 0.0
	for n, j := range s.kept {
		v[n] = values[j]
	}
	for g, share := range shares {
		if share == 0 {
			continue
		}
		ofConstants += share * share / s.counts[g]
		for n, j := range s.kept {
			v[n] -= share * s.sums[g*s.width+j] / s.counts[g]
		}
	}
	s.forward(v)
	return s.variance * (ofConstants + floats.Dot(v, v))
}
