package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// Metro is a market of homes that sell again and again, with a few new ones each month. Every home's
// price follows one true index, apart from its own drift and the luck of each sale.
type Metro struct {
	Seed          uint64
	Start         calendar.Month // in which the index is near 100
	Counties      []string
	Homes         int
	SalesPerMonth int
	// Faulty is the share of prices that say nothing of the market: half follow a renovation, and half
	// are mistyped.
	Faulty float64
}

// TrueIndex returns the level of prices in a month: a trend, a cycle and a season.
func (m Metro) TrueIndex(month calendar.Month) float64 {
	years, phase := float64(month-m.Start)/12, rand.New(rand.NewPCG(m.Seed, 0)).Float64()
	cycle := 0.1 * (math.Sin(2*math.Pi*(years/9+phase)) - math.Sin(2*math.Pi*phase))
	return 100 * math.Exp(0.04*years+cycle+0.015*math.Sin(2*math.Pi*float64(month.OfYear()-3)/12))
}

// Sales returns the sales from one month to another, both included.
func (m Metro) Sales(from, to calendar.Month) *market.Records {
	const newShare = 0.12
	records := &market.Records{Kind: market.KindSales}
	for month := from; month <= to; month++ {
		random, level := rand.New(rand.NewPCG(m.Seed, uint64(month))), m.TrueIndex(month)/100
		for i := range m.SalesPerMonth {
			number, isNew := random.IntN(m.Homes), random.Float64() < newShare
			if isNew {
				number = m.Homes + int(month)*m.SalesPerMonth + i
			}
			home := rand.New(rand.NewPCG(m.Seed+1<<32, uint64(number)))
			sale := market.Sale{
				ID: fmt.Sprintf("SIM%d-%s-%d", m.Seed, month, i+1), PropertyID: fmt.Sprintf("SIM%d-%d", m.Seed, number),
				Date: month.First().Add(random.IntN(28)), Type: "single_family", County: m.Counties[number%len(m.Counties)],
				YearBuilt: int32(m.Start.Year() - 5 - home.IntN(80)),
			}
			value := 300000 * math.Exp(0.35*home.NormFloat64()+0.004*home.NormFloat64()*float64(month-m.Start)/12)
			if home.Float64() < 0.25 {
				sale.Type, value = "condo", 0.7*value
			}
			if isNew {
				sale.YearBuilt, value = int32(month.Year()), 1.2*value
			}
			sale.Price = value * level * math.Exp(0.05*random.NormFloat64())
			switch fault, size := random.Float64(), random.Float64(); {
			case fault < m.Faulty/2:
				sale.Price *= 1.4 + size
			case fault < m.Faulty:
				sale.Price *= math.Pow(4, 2*size-1)
			}
			sale.Price = math.Round(sale.Price)
			records.Sales.Append(sale)
		}
	}
	return records
}
