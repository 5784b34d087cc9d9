package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// Town is a market of houses that sell now and then, whose prices wander with some momentum. Each district wanders from the town too.
// Some houses are bought, renovated, and sold again within the year.
type Town struct {
	Seed          uint64
	Start         calendar.Month
	Months        int // that it lasts
	Districts     int
	Homes         int
	SalesPerMonth int
	Renovated     float64 // the share of sales that such a quick resale follows
}

// District returns the name of one, from 0.
func (Town) District(n int) string { return fmt.Sprintf("d%03d", n+1) }

// TrueLevels returns the logarithm of each district's level in each month, and after them the town's, which is their mean.
func (t Town) TrueLevels() [][]float64 {
	random := rand.New(rand.NewPCG(t.Seed, 0))
	path := func(noise, slope, persistence, drift float64) []float64 {
		levels, s := make([]float64, t.Months), slope*random.NormFloat64()
		for m := 1; m < t.Months; m++ {
			s = persistence*s + slope*math.Sqrt(1-persistence*persistence)*random.NormFloat64()
			levels[m] = levels[m-1] + drift + s + noise*random.NormFloat64()
		}
		return levels
	}
	// Towns differ by a factor of ten in how calm each part of their prices is.
	about := func(size float64) float64 { return size * math.Pow(10, random.Float64()-0.5) }
	common, town := path(about(0.003), about(0.004), 1-about(0.05), 0.003), make([]float64, t.Months)
	noise, slope, season := about(0.002), about(0.0005), about(0.008)
	var all [][]float64
	for range t.Districts {
		own := path(noise, slope, 0.98, 0)
		for m := range own {
			own[m] += common[m] + season*math.Sin(2*math.Pi*float64((t.Start+calendar.Month(m)).OfYear()-3)/12)
			town[m] += own[m] / float64(t.Districts)
		}
		all = append(all, own)
	}
	return append(all, town)
}

// Sales returns the sales from one month to another, both included.
func (t Town) Sales(from, to calendar.Month) *market.Records {
	records, levels, random := &market.Records{Kind: market.KindSales}, t.TrueLevels(), rand.New(rand.NewPCG(t.Seed, 1))
	type house struct {
		worth float64 // its logarithm, beside its district's level
		sold  int     // the month of its last sale
		busy  int     // the month until which it is being renovated
	}
	houses, resales, names := make([]house, t.Homes), make([][]int, t.Months+12), make([]string, t.Districts)
	for n := range houses {
		houses[n].worth = math.Log(250000) + 0.35*random.NormFloat64()
	}
	for n := range names {
		names[n] = t.District(n)
	}
	sell := func(n, m int) {
		h, month := &houses[n], t.Start+calendar.Month(m)
		h.worth, h.sold = h.worth+0.006*math.Sqrt(float64(m-h.sold))*random.NormFloat64(), m
		luck, day := 0.05*random.NormFloat64(), random.IntN(28)
		if random.Float64() < 0.05 {
			luck *= 4
		}
		if month >= from {
			records.Sales.Append(market.Sale{
				PropertyID: "H" + strconv.Itoa(n), Date: month.First().Add(day), Type: "single_family", District: names[n%t.Districts],
				Price: math.Round(math.Exp(h.worth + levels[n%t.Districts][m] + luck)),
			})
		}
	}
	for m := range min(int(to-t.Start)+1, t.Months) {
		for _, n := range resales[m] {
			houses[n].worth += 0.3 + 0.1*random.NormFloat64()
			sell(n, m)
		}
		for range t.SalesPerMonth {
			n := random.IntN(t.Homes)
			if houses[n].busy >= m && m > 0 {
				continue
			}
			if sell(n, m); random.Float64() < t.Renovated {
				houses[n].busy = m + 7 + random.IntN(4)
				resales[houses[n].busy] = append(resales[houses[n].busy], n)
			}
		}
	}
	return records
}
