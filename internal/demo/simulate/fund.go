package simulate

import (
	"math"
	"math/rand/v2"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// The series that a Fund reports.
const (
	NAV      = "SIM.nav"
	Dividend = "SIM.dividend"
	Rate     = "SIM.rate"
)

// Fund is a property fund whose volatility swings between calm and stress, and a funding rate that
// dips below zero. It pays a dividend each quarter, and now and then fails to report its NAV.
type Fund struct {
	Seed    uint64
	Start   calendar.Date
	Days    calendar.Business
	Missing float64 // the share of NAVs that are not reported
}

// TrueVolatility returns the yearly volatility from which a day's return is drawn, from 0.14 to 0.42.
func (f Fund) TrueVolatility(d calendar.Date) float64 {
	return 0.28 - 0.14*math.Cos(2*math.Pi*float64(d-f.Start)/500)
}

// Observations returns what is reported for the days from one to another, both included.
func (f Fund) Observations(from, to calendar.Date) *market.Records {
	const dividendEvery = 63 // business days
	records := &market.Records{Kind: market.KindObservations}
	random, nav := rand.New(rand.NewPCG(f.Seed, 0)), 1000.0
	for n, d := 0, f.Days.NextOrSame(f.Start); d <= to; n, d = n+1, f.Days.Next(d) {
		report := func(series string, value float64) {
			if d >= from {
				records.Observations = append(records.Observations, market.Observation{Series: series, Date: d, Value: value})
			}
		}
		nav *= math.Exp(0.06/252 + f.TrueVolatility(d)/math.Sqrt(252)*random.NormFloat64())
		if n%dividendEvery == dividendEvery-1 {
			dividend := math.Round(nav) / 100
			nav -= dividend
			report(Dividend, dividend)
		}
		if missing := random.Float64() < f.Missing; !missing || n == 0 {
			report(NAV, math.Round(nav*100)/100)
		}
		report(Rate, math.Round(1000*(1.5+2*math.Sin(float64(d-f.Start)/150)))/1000)
	}
	return records
}
