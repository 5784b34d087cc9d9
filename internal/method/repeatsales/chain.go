package repeatsales

import (
	"math"
	"slices"
	"sort"

	"lintel/internal/calendar"
	"lintel/internal/large"
)

// chain determines the months from one to another anew, each from those before it:
//
//	I(t) = Σ w·P2 / Σ (w·P1 / I(first month))
//
// over the entries that end in t. For the geometric mean, ln I(t) is the weighted mean of ln(P2/P1) + ln I(first month).
// The months before from, and their weights, stay as they are.
func (t *estimates) chain(pairs []pair, in *tier, from, to calendar.Ordinal, window int) {
	t.Levels, t.Pairs = t.Levels[:from-t.Start], t.Pairs[:from-t.Start]
	t.Imputed = slices.DeleteFunc(t.Imputed, func(m calendar.Ordinal) bool { return m >= from })
	_, pairs = soldBy(pairs, from-1)
	l := newLinker(t, to)
	var sold, memory []pair
	for month := from; month <= to; month++ {
		if sold, pairs = soldBy(pairs, month); in != nil {
			memory = in.appendPairs(memory[:0], sold)
			sold = memory
		}
		// They are in the order of their first months.
		sold = sold[sort.Search(len(sold), func(n int) bool { return sold[n].first() >= t.Start }):]
		second, discounted := t.carried(month, window)
		level, w := t.level(month-1), []float64(nil)
		if second == 0 && len(sold) == 0 {
			t.Imputed = append(t.Imputed, month)
		} else {
			level, w = l.link(sold, second, discounted)
		}
		t.Levels = append(t.Levels, level)
		t.recordMonth(month, sold, w, window)
	}
}

// linker finds one month's level after another.
//
// Each round of robust weights sets every pair's weight from the level of the round before. Most pairs lie so near the level that
// they keep their full weight, so only the others are weighed again. The sums are the same to the last bit.
type linker struct {
	*estimates
	scales []scale
	// near has, by interval, the factor within which a pair keeps its full weight while the level's logarithm moves by less than drift.
	near []float64

	w, p2, atBase []float64 // by pair; the last is P1/I1
	far           []farPair
}

const drift = 0.004

type farPair struct {
	scale
	n       int
	implied float64 // ln of the level that the pair alone gives
}

func newLinker(t *estimates, through calendar.Ordinal) *linker {
	const margin = 1e-9 // for rounding
	l := &linker{estimates: t, scales: t.Weighting.scales(int(through - t.Start))}
	for _, s := range l.scales {
		if l.near = append(l.near, math.Inf(1)); t.Weighting.isRobust() {
			l.near[len(l.near)-1] = math.Exp(s.offset/s.slope - drift - margin)
		}
	}
	return l
}

// link returns a month's level, and the weights of the pairs sold in it, which last until the next month.
func (l *linker) link(sold []pair, carriedSecond, carriedDiscounted float64) (level float64, w []float64) {
	for _, column := range []*[]float64{&l.w, &l.p2, &l.atBase} {
		*column = large.Resized(*column, len(sold))
	}
	w, p2, atBase := l.w, l.p2, l.atBase
	l.far = l.far[:0]
	for n := range sold {
		p := &sold[n]
		if w[n], p2[n], atBase[n] = l.scales[p.interval()].full, p.p2, p.p1/l.level(p.first()); l.Geometric {
			p2[n], atBase[n] = 1, math.Log(p.p2/atBase[n])
		}
	}
	level, foundAt := l.levelBy(carriedSecond, carriedDiscounted), math.Inf(1)
	for round := 0; round < rounds && l.Weighting.isRobust(); round++ {
		logLevel := math.Log(level)
		if !(math.Abs(logLevel-foundAt) < drift) {
			l.findFar(sold, level)
			foundAt = logLevel
		}
		for i := range l.far {
			w[l.far[i].n] = l.far[i].weight(l.far[i].implied - logLevel)
		}
		before := level
		if level = l.levelBy(carriedSecond, carriedDiscounted); level == before { // So would every later round's be.
			break
		}
	}
	return level, w
}

// levelBy returns the level that the weights give.
func (l *linker) levelBy(second, discounted float64) float64 {
	p2, atBase := l.p2[:len(l.w)], l.atBase[:len(l.w)]
	for n, w := range l.w {
		second, discounted = second+w*p2[n], discounted+w*atBase[n]
	}
	return l.levelOf(second, discounted)
}

// findFar lists the pairs that are not near a level, and gives all their full weight.
func (l *linker) findFar(sold []pair, level float64) {
	for _, far := range l.far {
		l.w[far.n] = far.full
	}
	l.far = l.far[:0]
	for n := range sold {
		p, implied := &sold[n], l.atBase[n]
		if !l.Geometric {
			if near, expected := l.near[p.interval()], level*l.atBase[n]; p.p2 < expected*near && expected < p.p2*near {
				continue
			}
			implied = math.Log(p.p2 / l.atBase[n])
		}
		l.far = append(l.far, farPair{l.scales[p.interval()], n, implied})
	}
}
