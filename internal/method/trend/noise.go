package trend

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"lintel/internal/stats"
)

// Pairs that were held for fewer months than one of these form a band, with a gain and a variance of its own.
var bandMonths = [...]int16{12, 18, 24}

const (
	bands = len(bandMonths)
	// freedom is the degrees of freedom of an error, which is Student's t.
	freedom = 4
	// fewestInBand is the number of pairs that a variance is taken from.
	fewestInBand = 20
)

// band returns that of a pair, or bands if it was held for longer.
func (p *pair) band() (n int) {
	for n < bands && p.held >= bandMonths[n] {
		n++
	}
	return n
}

// noise is the model of the pairs' errors. Its variances are the squares of the t distribution's scales.
type noise struct {
	Bands [bands]float64 `json:"band_variances"`
	// The variance of any other pair is a line in the months for which it was held.
	Intercept float64 `json:"variance_intercept"`
	Slope     float64 `json:"variance_slope"`
	// Information is what a pair tells of a level, as a share of what it would with a normal and independent error.
	Information float64 `json:"information"`

	response float64 // the mean slope of a pair's score against its residual, times its variance
}

func (n *noise) variance(p *pair) float64 {
	if band := p.band(); band < bands {
		return n.Bands[band]
	}
	return n.Intercept + n.Slope*float64(p.held)
}

// leastVariance is that of prices which fit exactly, as made-up ones may.
const leastVariance = 1e-6

// firstNoise guesses one variance for all from the median size of the residuals.
func firstNoise(residuals []float64) noise {
	const medianOfT = 0.741
	sizes := make([]float64, len(residuals))
	for i, e := range residuals {
		sizes[i] = math.Abs(e)
	}
	v := max(math.Pow(stats.Select(sizes, 0.5)/medianOfT, 2), leastVariance)
	return noise{Bands: [bands]float64{v, v, v}, Intercept: v}
}

// weight returns a pair's, given its residual. It is less the further the pair strays.
func (n *noise) weight(p *pair, e float64) float64 {
	return (freedom + 1) / (freedom*n.variance(p) + e*e)
}

// observe returns the weight of a pair in the normal equations, and the error that it enters them with.
//
// In the rough form a pair keeps its residual and loses weight, which is safe from any start. But the pairs then seem to
// scatter less than their weights say, and the evidence would favour too smooth a path. The exact form is Fisher's scoring: a pair
// keeps its weight, and its error is drawn in.
func (n *noise) observe(p *pair, e float64, rough bool) (weight, counted float64) {
	if rough {
		return n.weight(p, e), e
	}
	return n.Information / n.variance(p), n.weight(p, e) * e * n.variance(p) / n.response
}

// refitted takes one step of expectation and maximisation towards the variances that suit some residuals best.
func (n *noise) refitted(pairs []pair, residuals []float64) (next noise) {
	var sums, counts [bands + 1]float64
	var w, wx, wxx, wy, wxy float64             // for the line
	var slopes, squares, shared, before float64 // of the scores, in units of their scale
	for i, e := range residuals {
		p := &pairs[i]
		v, band := n.variance(p), p.band()
		z, u := e/math.Sqrt(v), n.weight(p, e)*v
		score, y := u*z, u*e*e
		slopes += u - 2*score*score/(freedom+1)
		if sums[band], counts[band] = sums[band]+y, counts[band]+1; band == bands {
			x, precision := float64(p.held), 1/(v*v)
			w, wx, wxx, wy, wxy = w+precision, wx+precision*x, wxx+precision*x*x, wy+precision*y, wxy+precision*x*y
		}
		if i > 0 && pairs[i-1].home == p.home && pairs[i-1].to == p.from {
			shared += before * score
		}
		squares, before = squares+score*score, score
	}
	switch spread := wxx*w - wx*wx; {
	case counts[bands] < fewestInBand:
		next.Intercept = floats.Sum(sums[:]) / floats.Sum(counts[:])
	case spread > 1e-9*wxx*w:
		// The line may not fall, nor start below a tenth of its mean.
		next.Slope = min(max((wxy*w-wx*wy)/spread, 0), 0.9*wy/wx)
		fallthrough
	default:
		next.Intercept = (wy - next.Slope*wx) / w
	}
	next.Intercept = max(next.Intercept, leastVariance)
	for band := range bands {
		if next.Bands[band] = next.Intercept + next.Slope*float64(bandMonths[bands-1]); counts[band] >= fewestInBand {
			next.Bands[band] = max(sums[band]/counts[band], leastVariance)
		}
	}
	// A sale that ends one pair and starts the next has its error in both, so the two tell less than two others would.
	all := float64(len(residuals))
	next.response = max(slopes/all, float64(freedom+1)/(freedom+3)*0.9) // Any less could make the rounds overshoot.
	next.Information = min(next.response*next.response*all/(squares+max(-shared, 0)), 1)
	return next
}
