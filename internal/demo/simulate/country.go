package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// Country is a market for flats and houses whose characteristics are known. Its true prices step once a quarter. The homes
// that sell may get better all the time, which a plain average takes for a rise in prices.
type Country struct {
	Seed            uint64
	Sample          uint64          // Another gives other sales of the same market.
	Start           calendar.Period // the quarter in which the true index is 100
	Districts       int
	SalesPerQuarter int
	// Drift is the yearly growth in the area of what sells. Sales also shift to higher storeys and dearer districts with it.
	Drift float64
	// Faulty is the share of sales with a price that is ten times too high, and again of those without an area.
	Faulty float64
}

// CountryColumns are the further columns of a country's sales. An appraisal is a home's worth at the start, with an error.
var CountryColumns = market.Columns{"storey": "number", "appraisal": "number", "condition": "category"}.Fields()

func (c Country) years(quarter calendar.Period) float64 {
	return float64(quarter.Ordinal()-c.Start.Ordinal()) / 4
}

// TrueIndex returns the price in a quarter of a home that does not change.
func (c Country) TrueIndex(quarter calendar.Period) float64 {
	phase := 2 * math.Pi * rand.New(rand.NewPCG(c.Seed, 0)).Float64()
	return 100 * math.Exp(0.035*c.years(quarter)+0.05*(math.Sin(c.years(quarter)+phase)-math.Sin(phase)))
}

// Sales returns the sales from one quarter to another, both included.
func (c Country) Sales(from, to calendar.Period) *market.Records {
	records, row := &market.Records{Kind: market.KindSales}, market.NewRow(CountryColumns)
	appraisal, condition, storey := row.Values[0].(*market.Number), row.Values[1].(*string), row.Values[2].(*market.Number)
	districts := make([]string, c.Districts)
	for n := range districts {
		districts[n] = fmt.Sprintf("District %02d", n+1)
	}
	for quarter := from; !to.Before(quarter); quarter = quarter.Add(1) {
		random := rand.New(rand.NewPCG(c.Seed+c.Sample<<32, uint64(quarter.Ordinal())))
		level, drift, days := c.TrueIndex(quarter)/100, c.Drift*c.years(quarter), int(quarter.Last()-quarter.First())+1
		for n := range c.SalesPerQuarter {
			district, floor, upkeep := int(math.Pow(random.Float64(), math.Exp(-2*drift))*float64(c.Districts)), 0, random.IntN(3)
			row.Sale = market.Sale{
				ID: quarter.String() + "-" + strconv.Itoa(n+1), Date: quarter.First().Add(random.IntN(days)), Type: "single_family", District: districts[district],
				Area: math.Round(120 * math.Exp(drift+0.3*random.NormFloat64())),
			}
			if random.Float64() < 0.55 {
				row.Type, row.Area, floor = "condo", math.Round(row.Area/2), int(random.Float64()*8*math.Exp(3*drift))
			}
			worth := 9000 * math.Pow(row.Area, 0.8) * math.Exp(0.7*float64(district)/float64(c.Districts)+0.012*float64(floor)+0.09*float64(upkeep))
			row.Price = math.Round(worth * level * math.Exp(0.1*random.NormFloat64()))
			*appraisal, *storey = market.NumberOf(math.Round(worth*math.Exp(0.05*random.NormFloat64()))), market.NumberOf(float64(floor))
			*condition = [...]string{"poor", "fair", "good"}[upkeep]
			if fault := random.Float64(); fault < c.Faulty {
				row.Price *= 10
			} else if fault < 2*c.Faulty {
				row.Area = 0
			}
			records.Sales.AddRow(row)
		}
	}
	return records
}
