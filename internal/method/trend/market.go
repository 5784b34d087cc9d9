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

	equations *equations // of the last round
	at        []float64  // the point of its prior
	months    int
	unknowns  []float64
	levels    []float64 // logarithms
	residuals []float64 // by pair
}

// fitMarket weighs the pairs by their residuals and solves for the levels, round after round. The prior is searched for once the
// weights have nearly settled, and again at the end.
func fitMarket(pairs []pair, periods, months int) (*marketFit, error) {
	const rounds, rough = 9, 3
	searches := map[int]float64{4: 1, rounds - 1: 0.3} // by round, the size of the first steps
	l := marketLayout(periods, months)
	f := &marketFit{at: make([]float64, 4), months: months, residuals: make([]float64, len(pairs))}
	for i := range pairs {
		f.residuals[i] = pairs[i].growth
	}
	for round := range rounds {
		if round < 2 {
			f.Noise = firstNoise(f.residuals)
		}
		f.Noise = f.Noise.refitted(pairs, f.residuals)
		f.equations = l.equations(pairs, func(i int) (float64, float64) {
			weight, counted := f.Noise.observe(&pairs[i], f.residuals[i], round < rough)
			return weight, pairs[i].growth - f.residuals[i] + counted
		})
		if step := searches[round]; step > 0 {
			f.at, f.Converged = f.search().best(f.at, step)
		}
		f.Prior = marketPriorAt(f.at)
		p, err := f.equations.solve(f.Prior.forPeriods(months), l.newMatrix())
		if err != nil {
			return nil, err
		}
		f.unknowns, f.levels = p.mean, l.levels(p.mean)
		copy(f.Gains[:], p.mean[l.size()-bands:])
		gains := append(f.Gains[:], 0)
		for i := range pairs {
			p := &pairs[i]
			f.residuals[i] = p.growth - (f.levels[p.to] - f.levels[p.from]) - gains[p.band()]
		}
	}
	return f, nil
}

func (f *marketFit) search() search {
	matrix := f.equations.newMatrix()
	return search{
		priorAt: func(at []float64) prior { return marketPriorAt(at).forPeriods(f.months) },
		evidence: func(before prior) float64 {
			p, _ := f.equations.solve(before, matrix) // One that fails has no evidence.
			return p.evidence
		},
	}
}

// variances returns that of each level, about the mean of the periods from one to another.
func (f *marketFit) variances(from, to int) ([]float64, error) {
	return f.equations.variances(f.search().around(f.at), f.unknowns, f.equations.contrasts(from, to))
}
