package trend

import "math"

// marketPrior has the parameters of the market's prior. All are for a month, whatever the frequency.
type marketPrior struct {
	Noise       float64 `json:"noise"`
	Slope       float64 `json:"slope"`
	Persistence float64 `json:"persistence"`
	Season      float64 `json:"season"` // the deviation of the yearly cycle
}

// marketPriorAt returns the parameters at a point of the search.
func marketPriorAt(at []float64) marketPrior {
	return marketPrior{Noise: 0.004 * math.Exp(at[0]), Slope: 0.005 * math.Exp(at[1]), Persistence: math.Exp(-0.03 * math.Exp(at[2])), Season: 0.007 * math.Exp(at[3])}
}

// forPeriods returns the prior for periods of so many months.
func (m marketPrior) forPeriods(months int) prior {
	const drift, gain = 0.005, 0.3
	k := float64(months)
	return prior{
		noise: m.Noise * math.Sqrt(k), slope: m.Slope * k, persistence: math.Pow(m.Persistence, k),
		others: []float64{drift * k, m.Season, m.Season, gain, gain, gain},
	}
}

// marketLayout has a step for every period, a drift and a yearly cycle.
func marketLayout(periods, months int) *layout {
	shapes := [][]float64{make([]float64, periods), make([]float64, periods), make([]float64, periods)}
	for t := range periods {
		shapes[0][t] = float64(t)
		shapes[1][t], shapes[2][t] = math.Sincos(2 * math.Pi * float64(t*months%12) / 12)
	}
	return newLayout(periods, 1, 0, shapes, bands)
}

// marketFit is the model of the whole market.
type marketFit struct {
	Prior     marketPrior    `json:"prior"`
	Noise     noise          `json:"errors"`
	Gains     [bands]float64 `json:"gains"` // of each band's logarithm
	Converged bool           `json:"converged"`

	layout    *layout
	posterior posterior
	levels    []float64 // logarithms
	residuals []float64 // by pair
}

// fitMarket weighs the pairs by their residuals and solves for the levels, round after round. The prior is searched for once the
// weights have nearly settled, and again at the end.
func fitMarket(pairs []pair, periods, months int) (f *marketFit, err error) {
	const rounds = 9
	searches := map[int]float64{4: 1, rounds - 1: 0.3} // by round, the size of the first steps
	f = &marketFit{layout: marketLayout(periods, months), residuals: make([]float64, len(pairs))}
	at := make([]float64, 4)
	for i := range pairs {
		f.residuals[i] = pairs[i].growth
	}
	for round := range rounds {
		if round < 2 {
			f.Noise = firstNoise(f.residuals)
		}
		f.Noise = f.Noise.refitted(pairs, f.residuals)
		e := f.layout.equations(pairs, func(i int) (float64, float64) {
			return f.Noise.Information * f.Noise.weight(&pairs[i], f.residuals[i]), pairs[i].growth
		})
		solve := func(at []float64) (posterior, error) {
			return e.solve(marketPriorAt(at).forPeriods(months).precision(f.layout))
		}
		if step := searches[round]; step > 0 {
			at, f.Converged = search(at, step, func(at []float64) float64 {
				p, _ := solve(at) // One that fails has no evidence.
				return p.evidence
			})
		}
		if f.posterior, err = solve(at); err != nil {
			return nil, err
		}
		f.Prior, f.levels = marketPriorAt(at), f.layout.levels(f.posterior.mean)
		copy(f.Gains[:], f.posterior.mean[f.layout.size()-bands:])
		gains := append(f.Gains[:], 0)
		for i := range pairs {
			p := &pairs[i]
			f.residuals[i] = p.growth - (f.levels[p.to] - f.levels[p.from]) - gains[p.band()]
		}
	}
	return f, nil
}
