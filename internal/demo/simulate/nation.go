package simulate

import (
	"iter"
	"math"
	"math/rand/v2"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// Nation is a market too large to keep in memory: single-family homes in 30 counties, of which each
// sale is of any one. Its prices follow a [Metro]'s true index.
type Nation struct {
	Start         calendar.Month
	Months, Homes int
	Sales         int
}

// ByMonth yields the sales a month at a time.
func (n Nation) ByMonth() iter.Seq2[calendar.Month, *market.Records] {
	return func(yield func(calendar.Month, *market.Records) bool) {
		random := rand.New(rand.NewPCG(1, 1))
		for m := range n.Months {
			month, records := n.Start+calendar.Month(m), &market.Records{Kind: market.KindSales}
			level, first := Metro{Seed: 1, Start: n.Start}.TrueIndex(month)/100, month.First()
			for range n.Sales*(m+1)/n.Months - n.Sales*m/n.Months {
				number := random.IntN(n.Homes)
				home := rand.New(rand.NewPCG(2, uint64(number)))
				log := 0.4*home.NormFloat64() + 0.004*home.NormFloat64()*float64(m)/12 + 0.06*random.NormFloat64()
				if random.Float64() < 0.03 { // a renovation, or a distressed sale
					log += 0.4 * random.NormFloat64()
				}
				records.Sales.Append(market.Sale{
					PropertyID: "P" + strconv.Itoa(100_000_000+number), Date: first.Add(random.IntN(28)), Price: math.Round(120000 * level * math.Exp(log)),
					Type: "single_family", County: strconv.Itoa(36001 + 2*(number%30)),
				})
			}
			if !yield(month, records) {
				return
			}
		}
	}
}
