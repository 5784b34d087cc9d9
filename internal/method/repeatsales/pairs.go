package repeatsales

import (
	"math"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method/pairing"
)

// pair is two consecutive sales of one property. There are millions, so its months are stored as int16.
type pair struct {
	p1, p2 float64
	home   uint32 // a hash of the property
	months
}

// growth returns ln(P2/P1).
func (p pair) growth() float64 { return math.Log(p.p2 / p.p1) }

// totalGrowth sums the growth of some pairs. Logarithms are slow, so it multiplies for as long as the product is far from overflow.
func totalGrowth(pairs []pair) (sum float64) {
	product := 1.0
	for n := range pairs {
		if product *= pairs[n].p2 / pairs[n].p1; product > 1e100 || product < 1e-100 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}

type months struct{ from, to int16 }

func (p months) first() calendar.Ordinal  { return calendar.Ordinal(p.from) }
func (p months) second() calendar.Ordinal { return calendar.Ordinal(p.to) }
func (p months) interval() int            { return int(p.to - p.from) }

// sample has its pairs in an order that does not depend on the rows': by second month, first month and prices.
type sample = pairing.Sample[pair]

func (x *index) pairUp(sales *market.Sales, last calendar.Ordinal, watch pairing.Tracer) sample {
	s := pairing.Pairs(x.Pairer, sales, last, watch, func(p *pairing.Pair, kept *pair) {
		kept.p1, kept.p2, kept.home, kept.from, kept.to = p.Prices[0], p.Prices[1], p.Home, int16(p.From), int16(p.To)
	})
	sortPairs(s.Pairs)
	return s
}
