package trend

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A path of levels is written as its steps from knot to knot, between which it is straight, and as multiples of some fixed
// shapes. Those are the unknowns, with the gains of quick resales. The pairs enter only through the normal equations, whose size is
// the number of unknowns.

// layout says what the unknowns are.
type layout struct {
	periods int
	// stepOf has, for each period but the first, the step between knots that leads into it. A step spans stride periods.
	stepOf        []int
	steps, stride int
	shapes        [][]float64 // each has a level for every period
	gains         int
}

// newLayout has a knot at every so many periods. The first period lies offset periods after one.
func newLayout(periods, stride, offset int, shapes [][]float64, gains int) *layout {
	l := &layout{periods: periods, stepOf: make([]int, periods), stride: stride, shapes: shapes, gains: gains}
	for t := 1; t < periods; t++ {
		l.stepOf[t] = (t - 1 + offset) / stride
	}
	l.steps = l.stepOf[periods-1] + 1
	return l
}

func (l *layout) size() int { return l.steps + len(l.shapes) + l.gains }

func (l *layout) newMatrix() []float64 { return make([]float64, l.size()*l.size()) }

// levels returns the path that some unknowns give.
func (l *layout) levels(unknowns []float64) []float64 {
	levels := make([]float64, l.periods)
	for t := 1; t < l.periods; t++ {
		levels[t] = levels[t-1] + unknowns[l.stepOf[t]]/float64(l.stride)
	}
	for k, shape := range l.shapes {
		floats.AddScaled(levels, unknowns[l.steps+k], shape)
	}
	return levels
}

// contrasts returns a row for each unknown. It has, for each period, how far that unknown moves its level from the mean of the
// periods from one to another.
func (l *layout) contrasts(from, to int) []float64 {
	rows, unit := make([]float64, 0, l.size()*l.periods), make([]float64, l.size())
	for k := range unit {
		unit[k] = 1
		levels := l.levels(unit)
		floats.AddConst(-stat.Mean(levels[from:to+1], nil), levels)
		rows, unit[k] = append(rows, levels...), 0
	}
	return rows
}

// equations are the normal equations of some pairs.
type equations struct {
	*layout
	normal []float64 // only its upper triangle counts
	right  []float64
}

// equations sums some pairs up. Observe returns the ith one's weight, and the growth that the path is to explain.
func (l *layout) equations(pairs []pair, observe func(i int) (weight, growth float64)) *equations {
	size, n := l.size(), l.periods
	e := &equations{layout: l, normal: l.newMatrix(), right: make([]float64, size)}
	// These are by period: what the pairs that end there add, less those that start there.
	spans, growths, inBands := make([]float64, n*n), make([]float64, n), make([]float64, l.gains*n)
	for i := range pairs {
		p := &pairs[i]
		w, y := observe(i)
		spans[int(p.from)*n+int(p.to)] += w
		growths[p.to], growths[p.from] = growths[p.to]+w*y, growths[p.from]-w*y
		if band := p.band(); band < l.gains {
			at := size - l.gains + band
			inBands[band*n+int(p.to)] += w
			inBands[band*n+int(p.from)] -= w
			e.normal[at*size+at], e.right[at] = e.normal[at*size+at]+w, e.right[at]+w*y
		}
	}
	e.addSteps(spans)
	l.project(growths, e.right, 1)
	for k, shape := range l.shapes {
		l.project(spanned(spans, shape), e.normal[l.steps+k:], size)
	}
	for band := range l.gains {
		l.project(inBands[band*n:][:n], e.normal[size-l.gains+band:], size)
	}
	return e
}

// addSteps fills in the steps' products with one another. Spans has the weight of the pairs from each period to each other.
func (e *equations) addSteps(spans []float64) {
	n, size, share := e.periods, e.size(), 1/float64(e.stride*e.stride)
	covering := make([]float64, n) // the weight of the pairs that start before s, and end in t or later
	for s := 1; s < n; s++ {
		row, later := e.normal[e.stepOf[s]*size:], 0.0
		for t := n - 1; t >= s; t-- {
			later += spans[(s-1)*n+t]
			covering[t] += later
			if row[e.stepOf[t]] += share * covering[t]; t > s && e.stepOf[t] == e.stepOf[s] {
				row[e.stepOf[t]] += share * covering[t]
			}
		}
	}
}

// spanned returns, by period, the weighted growths that a shape gives the pairs.
func spanned(spans, shape []float64) []float64 {
	n := len(shape)
	growths := make([]float64, n)
	for s := range n {
		for t := s + 1; t < n; t++ {
			g := spans[s*n+t] * (shape[t] - shape[s])
			growths[t], growths[s] = growths[t]+g, growths[s]-g
		}
	}
	return growths
}

// project adds the products of amounts by period with each step and shape, to every so many places.
func (l *layout) project(amounts, into []float64, every int) {
	later := 0.0
	for t := l.periods - 1; t > 0; t-- {
		later += amounts[t]
		into[l.stepOf[t]*every] += later / float64(l.stride)
	}
	for k, shape := range l.shapes {
		into[(l.steps+k)*every] += floats.Dot(amounts, shape)
	}
}
