package method

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/parallel"
)

// replicates leave a standard error within about a tenth of what any number more would give.
const replicates = 50

// Bootstrap adds standard errors to a back-test's result, if its input asks for quality. It repeats
// the whole determination, each time with a seeded Resample, and takes the deviation of the logarithms.
func Bootstrap(m Method, in Input, result *Result) {
	if !in.Quality {
		return
	}
	type place struct {
		series string
		period calendar.Period
	}
	all, seed := make([]Result, replicates), seedOf(in.Sales(market.Query{}).Sales)
	var done atomic.Int32
	parallel.Each(replicates, func(worker, n int) {
		again := in
		again.Quality, again.Progress, again.Trace, again.Resample = false, nil, nil, rand.New(rand.NewPCG(seed, uint64(n)))
		if replicate, err := m.Determine(again); err == nil { // A value with too few is given no error below.
			all[n].Values = replicate.Values
		}
		done.Add(1)
		if worker == 0 {
			in.ReportProgress(float64(done.Load()) / replicates)
		}
	})
	logs := map[place][]float64{}
	for _, replicate := range all {
		for _, v := range replicate.Values {
			at := place{v.Series, v.Period}
			logs[at] = append(logs[at], math.Log(v.Level))
		}
	}
	for _, v := range result.Values {
		if drawn := logs[place{v.Series, v.Period}]; len(drawn) >= replicates*9/10 && v.Status != Imputed && v.Status != Disrupted {
			result.Statistics = append(result.Statistics, Statistic{Series: v.Series, Period: v.Period, Name: StandardError, Value: stat.StdDev(drawn, nil)})
		}
	}
}

// seedOf depends on the prices, and not on their order. Sales are drawn in order of price, so one seed
// for all would draw the same ranks in markets of one size, and give them all the same error.
func seedOf(sales *market.Sales) (seed uint64) {
	for i := range sales.Len() {
		seed += math.Float64bits(sales.Price.At(i))
	}
	return seed
}

// Resampled draws as many items as there are, with replacement, and keeps them in their order.
func Resampled[T any](random *rand.Rand, items []T) []T {
	places := make([]int, len(items))
	for n := range places {
		places[n] = random.IntN(len(items))
	}
	slices.Sort(places)
	drawn := make([]T, len(items))
	for n, at := range places {
		drawn[n] = items[at]
	}
	return drawn
}
