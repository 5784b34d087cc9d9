package x13

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// decomposition is X-11 at work on one series. The names of tables are the manual's.
type decomposition struct {
	original []float64 // B1, with its forecasts
	observed int       // months before those
	lead     int       // months of the first year before the series starts

	weights  []float64 // C17
	ratios   []float64 // D8: the original over the trend
	seasonal []float64 // D10
	trend    []float64 // D12

	filter       movingAverage
	clearly3x5   bool // the ratio chose it, and it is no default
	msr, icRatio float64
	terms        int
	// endRatio shapes the trend's end weights. The Census program changes it when it picks 9 or 23 terms,
	// and does not change it back for 13.
	endRatio float64
	erratic  bool
}

// decompose runs the three passes. Each starts from the original, cleared of the extremes that the pass
// before it found.
func decompose(original []float64, observed, lead int) *decomposition {
	d := &decomposition{original: original, observed: observed, lead: lead, endRatio: 3.5}
	series := original
	for _, passB := range []bool{true, false} {
		trend := d.firstTrend(series, passB)
		seasonal := d.factors(threeBy5, over(series, trend), lead, passB)
		irregular := over(over(original, seasonal), trend)
		d.weights, series = extremeWeights(irregular, lead), slices.Clone(original)
		for t, i := range irregular {
			series[t] *= (1 + d.weights[t]*(i-1)) / i
		}
	}
	trend := d.firstTrend(series, false)
	modified := over(series, trend) // D9
	d.ratios = over(original, trend)
	d.chooseFilter(modified[:observed])
	d.seasonal = d.filter.factors(modified)
	d.trend = d.henderson(over(series, d.seasonal), false)
	return d
}

// firstTrend makes tables 2 to 7 of a pass: a centred yearly mean gives rough factors, and the series
// over those gives the trend.
func (d *decomposition) firstTrend(series []float64, passB bool) []float64 {
	const half = year / 2
	n := len(series)
	inner := d.factors(threeBy3, over(series[half:n-half], smooth(series, centred)), (d.lead+half)%year, passB)
	seasonal := slices.Concat(inner[half:year], inner, inner[len(inner)-year:len(inner)-half])
	return d.henderson(over(series, seasonal), passB)
}

// factors smooths seasonal-irregular ratios. Pass B has no weights from a pass before it, so it finds
// and replaces the extremes by a trial.
func (d *decomposition) factors(f movingAverage, ratios []float64, lead int, passB bool) []float64 {
	if passB {
		ratios = replaceExtremes(ratios, extremeWeights(over(ratios, f.factors(ratios)), lead))
	}
	return f.factors(ratios)
}

// noRatio stands for a ratio whose denominator is zero.
const noRatio = 999

// henderson returns the trend of an adjusted series. The noisier that is beside its 13-term trend,
// the longer the filter; pass B stops at 13 terms.
func (d *decomposition) henderson(adjusted []float64, passB bool) []float64 {
	const half = 6
	trial := smooth(adjusted[:d.observed], hendersonWeights(13))
	if d.icRatio = noRatio; movement(trial, 1) > 0 {
		d.icRatio = movement(over(adjusted[half:d.observed-half], trial), 1) / movement(trial, 1)
	}
	switch {
	case d.icRatio < 1:
		d.terms, d.endRatio = 9, 1
	case d.icRatio < 3.5 || passB:
		d.terms = 13
	default:
		d.terms, d.endRatio = 23, 4.5
	}
	trend := henderson(d.terms, d.endRatio).apply(adjusted)
	d.erratic = d.erratic || !(slices.Min(trend) > 0)
	return trend
}

// chooseFilter goes by the moving seasonality ratio through the last December. A ratio between two
// bands is taken again without the last year, while five remain.
func (d *decomposition) chooseFilter(ratios []float64) {
	d.filter, d.msr = threeBy5, movingSeasonality(ratios)
	decided := false
	for end := len(ratios) - (len(ratios)+d.lead)%year; end >= 5*year && !decided; end -= year {
		decided = true
		switch msr := movingSeasonality(ratios[:end]); {
		case msr <= 2.5:
			d.filter = threeBy3
		case msr >= 6.5:
			d.filter = threeBy9
		case 3.5 <= msr && msr <= 5.5:
			d.clearly3x5 = true
		default:
			decided = false
		}
	}
	d.filter = d.filter.forSpan(len(d.original))
}

// movingSeasonality returns how much the irregular moves from year to year, over how much the season
// does. The season here is a 7-term mean, for which each end is padded with the mean of its three years.
func movingSeasonality(ratios []float64) float64 {
	var irregular, seasonal float64
	for month := range year {
		x := column(ratios, month)
		pad := func(three []float64) []float64 { return slices.Repeat([]float64{stat.Mean(three, nil)}, 3) }
		season := smooth(slices.Concat(pad(x[:3]), x, pad(x[len(x)-3:])), composed(1, 7))
		forIrregular, forSeason := paddingCorrections(len(x) - 1)
		irregular, seasonal = irregular+forIrregular*movement(over(x, season), 1), seasonal+forSeason*movement(season, 1)
	}
	if irregular > noRatio*seasonal || seasonal == 0 {
		return noRatio
	}
	return irregular / seasonal
}

// paddingCorrections returns Lothian's (1984) allowances for the padding, for n changes.
func paddingCorrections(n int) (irregular, seasonal float64) {
	if n < 6 {
		return []float64{1, 1.02584, 1.01779, 1.01383}[n-2], []float64{1, 3, 1.55291, 1.30095}[n-2]
	}
	changes := float64(n)
	return changes / (changes - 6 + 73.239334/12.247449), changes / (changes - 6 + 6*math.Sqrt2/math.Sqrt(3))
}
