package hedonic

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// products are all that least squares needs of some sales.
type products struct {
	width  int
	cross  []float64 // Σ x x′, of which only the upper triangle is filled
	sums   []float64 // Σ x, a row for each group
	counts []float64 // by group
}

func newProducts(width, groups int) *products {
	return &products{width: width, cross: make([]float64, width*width), sums: make([]float64, groups*width), counts: make([]float64, groups)}
}

// noDummy stands for the column of a period that has no dummy. It is the price's.
const noDummy = 0

// add adds the ith sale of a block, or takes it away if the sign is -1. The column of its period's dummy follows its others.
func (p *products) add(b *block, i, period int, sign float64) {
	numbers, dummies := b.sale(i)
	sums := p.sums[int(b.groups[i])*p.width:][:p.width]
	p.counts[b.groups[i]] += sign
	for j, v := range numbers {
		v *= sign
		row := p.cross[j*p.width:][:p.width]
		sums[j] += v
		for k := j; k < len(numbers); k++ {
			row[k] += v * numbers[k]
		}
		for _, k := range dummies {
			row[k] += v
		}
		if period != noDummy {
			row[period] += v
		}
	}
	for n, j := range dummies {
		row := p.cross[int(j)*p.width:][:p.width]
		sums[j] += sign
		for _, k := range dummies[n:] {
			row[k] += sign
		}
		if period != noDummy {
			row[period] += sign
		}
	}
	if period != noDummy {
		sums[period] += sign
		p.cross[period*p.width+period] += sign
	}
}

// addAll adds a whole block, from its own products if it has them.
func (p *products) addAll(b *block, period int) {
	own := b.products
	if own == nil {
		for i := range b.rows {
			p.add(b, i, period, 1)
		}
		return
	}
	for j := range own.width {
		floats.Add(p.cross[j*p.width:][j:own.width], own.cross[j*own.width:][j:own.width])
	}
	for g, count := range own.counts {
		sums := own.sums[g*own.width:][:own.width]
		floats.Add(p.sums[g*p.width:][:own.width], sums)
		if p.counts[g] += count; period == noDummy {
			continue
		}
		p.sums[g*p.width+period] += count
		p.cross[period*p.width+period] += count
		for j, sum := range sums {
			p.cross[j*p.width+period] += sum
		}
	}
}

// square returns the sum of a column's squares.
func (p *products) square(j int) float64 { return p.cross[j*p.width+j] }

// centred returns each column's sum of squares about its mean.
func (p *products) centred() []float64 {
	squares, n := make([]float64, p.width), floats.Sum(p.counts)
	for g := range p.counts {
		floats.Add(squares, p.sums[g*p.width:][:p.width])
	}
	for j, sum := range squares {
		squares[j] = p.square(j) - sum*sum/n
	}
	return squares
}

// within returns the cross-products about the means of each sale's own group.
func (p *products) within() []float64 {
	cross := slices.Clone(p.cross)
	for g, count := range p.counts {
		sums := p.sums[g*p.width:][:p.width]
		for j, sum := range sums {
			if sum != 0 && count > 0 {
				floats.AddScaled(cross[j*p.width:][j:p.width], -sum/count, sums[j:])
			}
		}
	}
	return cross
}
