// Package simulate makes seeded markets whose truth is known. The same seed gives the same records,
// and the records of a day do not depend on the span that is asked for.
package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// City is a market for flats. Every district's prices follow one true index; the mix of districts
// sold swings with the seasons, which misleads a plain median; and a few deeds are faulty.
type City struct {
	Seed        uint64
	Sample      uint64        // Another gives other sales of the same market.
	Start       calendar.Date // the day on which the trend is at 10000
	Districts   int
	SalesPerDay float64 // on average, over all seven days of the week
}

const daysPerYear = 365.25

// TrueIndex returns the typical price per square metre on a day: a trend and two cycles.
func (c City) TrueIndex(d calendar.Date) float64 {
	shape := rand.New(rand.NewPCG(c.Seed, 0))
	years := float64(d-c.Start) / daysPerYear
	log := 0.03 * years
	for _, cycle := range []struct{ size, years float64 }{{0.08, 6}, {0.02, 1.7}} {
		log += cycle.size * math.Sin(2*math.Pi*(years/cycle.years+shape.Float64()))
	}
	return 10000 * math.Exp(log)
}

// Sales returns the sales from one day to another, both included.
func (c City) Sales(from, to calendar.Date) *market.Records {
	records := &market.Records{Kind: market.KindSales}
	for d := from; d <= to; d++ {
		source := rand.NewPCG(c.Seed+c.Sample<<32, uint64(d))
		random, level := rand.New(source), c.TrueIndex(d)
		// Above 1 it favours the cheap districts, below 1 the dear ones.
		mix := math.Exp(0.35 * math.Sin(2*math.Pi*float64(d)/daysPerYear))
		for i := range int(distuv.Poisson{Lambda: c.SalesPerDay, Src: source}.Rand()) {
			district := int(math.Pow(random.Float64(), mix) * float64(c.Districts))
			current := (float64(district)+0.5)/float64(c.Districts) - 0.5
			sale := market.Sale{
				ID: fmt.Sprintf("SIM-%s-%d", d, i+1), Date: d, District: fmt.Sprintf("D%02d", district+1),
				Area: math.Round(45*math.Exp(0.45*random.NormFloat64())) + 5,
			}
			sale.Price = math.Round(sale.Area * level * math.Exp(0.5*current+0.12*random.NormFloat64()))
			switch fault := random.Float64(); {
			case fault < 0.003:
				sale.Price *= 10
			case fault < 0.006:
				sale.Price, sale.ArmsLength = math.Ceil(sale.Price/4), market.No
			case fault < 0.012:
				sale.Area = 0
			}
			records.Sales.Append(sale)
		}
	}
	return records
}
