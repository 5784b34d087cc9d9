package simulate

import (
	"math"
	"math/rand/v2"
)

// MonthlySeries returns a price series for trying seasonal adjustment on. The seed picks its character:
// how strong the seasons are and how fast they drift, how much is noise, and how many outliers and
// level shifts it has.
func MonthlySeries(seed uint64, months int) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	noise, walk, bend := between(0.001, 0.08), between(0.001, 0.02), between(0.00005, 0.002)
	strength, drift, shocks := between(0.003, 0.15), between(0.0003, 0.01), 0.02*random.Float64()
	var season [12]float64
	for m, phase := 0, 12*random.Float64(); m < len(season); m++ {
		season[m] = strength * (math.Sin(2*math.Pi*(float64(m)+phase)/12) + 0.3*random.NormFloat64())
	}
	series, level, slope := make([]float64, months), math.Log(300000), 0.003
	for t := range series {
		slope = 0.97*slope + bend*random.NormFloat64()
		level += slope + walk*random.NormFloat64()
		season[t%12] += drift * random.NormFloat64()
		irregular, shock := noise*random.NormFloat64(), 6*(noise+walk)*random.NormFloat64()
		switch roll := random.Float64(); {
		case roll < shocks/2:
			level += shock
		case roll < shocks:
			irregular += shock
		}
		series[t] = math.Round(math.Exp(level + season[t%12] + irregular))
	}
	return series
}
