// Package tree is the annual chain-linking that the stratified and aggregate methods share.
//
// The leaves of a tree have prices and weights. In each period their relatives are averaged upwards, and a node without
// one takes its parent's. New weights come once a year. Without gaps this is a Laspeyres-type index on the last period of
// the year before.
package tree

import (
	"cmp"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
)

// Node is one series. The root is the first, and every other node follows its parent.
type Node struct {
	ID     string
	Parent int
}

// Period is what the leaves bring to one period. Its lists are by node, and 0 stands for none.
type Period struct {
	calendar.Period
	Prices []float64
	// Values, if not nil, are the new weights, in the prices of an earlier period or year. The first period needs them, and
	// takes them as they are.
	Values   []float64
	PricesOf calendar.Period
}

// Step is one period of the index. Its lists are by node.
type Step struct {
	calendar.Period
	Levels    []float64 // with 1 in the first period
	Relatives []float64 // to the period before
	Shares    []float64 // of all weight, before the relatives move it
	Statuses  []method.Status
}

// Index is a tree, linked through some periods.
type Index struct {
	Nodes []Node
	Steps []Step

	prices, weights []float64 // of the leaves: the last ones, given or imputed
}

// Link computes the index.
func Link(nodes []Node, periods []Period) *Index {
	x := &Index{Nodes: nodes}
	x.start(periods[0])
	for _, p := range periods[1:] {
		if p.Values != nil {
			x.reweigh(p)
		}
		x.step(p)
	}
	return x
}

func (x *Index) start(p Period) {
	x.prices, x.weights = slices.Clone(p.Prices), slices.Clone(p.Values)
	ones := slices.Repeat([]float64{1}, len(x.Nodes))
	s := Step{Period: p.Period, Levels: ones, Relatives: ones, Shares: x.shares(), Statuses: make([]method.Status, len(ones))}
	for n, prices := range x.summed(p.Prices) {
		if prices == 0 {
			s.Statuses[n] = method.Imputed
		}
	}
	x.Steps = append(x.Steps, s)
}

// summed returns some amounts of the leaves, with each group's sum.
func (x *Index) summed(amounts []float64) []float64 {
	sums := slices.Clone(amounts)
	for n := len(sums) - 1; n > 0; n-- {
		sums[x.Nodes[n].Parent] += sums[n]
	}
	return sums
}

func (x *Index) shares() []float64 {
	shares := x.summed(x.weights)
	for n := range slices.Backward(shares) {
		shares[n] /= shares[0]
	}
	return shares
}

// reweigh brings new values up to the prices of the link, which is the last period:
//
//	weight = value × I(link) / I(prices)
func (x *Index) reweigh(p Period) {
	to := sort.Search(len(x.Steps), func(n int) bool { return p.PricesOf.Before(x.Steps[n].Period) })
	from := sort.Search(to, func(n int) bool { return x.Steps[n].Last() >= p.PricesOf.First() })
	steps := x.Steps[min(from, to-1):to] // If all of them were skipped, the level before stood.
	for n, value := range p.Values {
		sum := 0.0
		for _, s := range steps {
			sum += s.Levels[n]
		}
		x.weights[n] = value * x.Steps[len(x.Steps)-1].Levels[n] / (sum / float64(len(steps)))
	}
}

func (x *Index) step(p Period) {
	size := len(x.Nodes)
	s := Step{Period: p.Period, Levels: make([]float64, size), Relatives: make([]float64, size), Shares: x.shares(), Statuses: make([]method.Status, size)}
	weighed := make([]float64, size) // for a group, the share of its children that have a relative
	for n := size - 1; n >= 0; n-- {
		if weighed[n] > 0 {
			s.Relatives[n] /= weighed[n]
		} else if p.Prices[n] > 0 && x.prices[n] > 0 {
			s.Relatives[n] = p.Prices[n] / x.prices[n]
		}
		if parent := x.Nodes[n].Parent; n > 0 && s.Relatives[n] > 0 {
			s.Relatives[parent], weighed[parent] = s.Relatives[parent]+s.Shares[n]*s.Relatives[n], weighed[parent]+s.Shares[n]
		}
	}
	for n, node := range x.Nodes {
		switch {
		case s.Relatives[n] > 0:
		case n == 0:
			s.Relatives[n], s.Statuses[n] = 1, method.Disrupted
		default:
			s.Relatives[n], s.Statuses[n] = s.Relatives[node.Parent], cmp.Or(s.Statuses[node.Parent], method.Imputed)
		}
		s.Levels[n] = x.Steps[len(x.Steps)-1].Levels[n] * s.Relatives[n]
		x.weights[n], x.prices[n] = x.weights[n]*s.Relatives[n], cmp.Or(p.Prices[n], x.prices[n]*s.Relatives[n])
	}
	x.Steps = append(x.Steps, s)
}

// Series returns a node's levels, with a mean of 100 in the base.
func (x *Index) Series(node int, base calendar.Period) []method.Value {
	series := make([]method.Value, len(x.Steps))
	for n, s := range x.Steps {
		series[n] = method.Value{Series: x.Nodes[node].ID, Period: s.Period, Level: s.Levels[node], Status: s.Statuses[node]}
	}
	periodic.Rebase(series, base)
	return series
}

// Contributions returns a node's parts in the root's changes on the period and on the year, in percentage points. With H
// the root's level, the node adds
//
//	a(t) = H(t-1) × (relative - 1) × share
//
// to it. Summed over a year, that is Ribe's decomposition, which adds up across the link.
func (x *Index) Contributions(node int, periodSeries, yearSeries string) (values []method.Value) {
	added, yearAgo := make([]float64, len(x.Steps)), 0
	for n := 1; n < len(x.Steps); n++ {
		s, before := x.Steps[n], x.Steps[n-1].Levels[0]
		added[n] = before * (s.Relatives[node] - 1) * s.Shares[node]
		values = append(values, method.Value{Series: periodSeries, Period: s.Period, Level: points(added[n], before), Status: s.Statuses[node]})
		for x.Steps[yearAgo].Month() < s.Month()-12 {
			yearAgo++
		}
		if then := x.Steps[yearAgo]; then.Month() == s.Month()-12 {
			values = append(values, method.Value{Series: yearSeries, Period: s.Period, Level: points(floats.Sum(added[yearAgo+1:n+1]), then.Levels[0]), Status: s.Statuses[node]})
		}
	}
	return values
}

// points returns a part of a level in percentage points. A node without weight gives 0, and never -0.
func points(part, level float64) float64 {
	if part == 0 {
		return 0
	}
	return 100 * part / level
}
