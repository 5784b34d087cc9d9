package x13

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// The eleven M statistics of Lothian and Morry (1978) each lie between 0 and 3, and pass below 1.

// quality returns M7, and Q, the weighted mean of all that apply.
func (d *decomposition) quality(outliers []Outlier) (m7, q float64) {
	n := d.observed
	trend, seasonal := d.trend[:n], d.seasonal[:n]
	irregular := over(over(d.original[:n], seasonal), trend)
	tamed := slices.Clone(irregular)
	for t := range tamed {
		if d.weights[t] == 0 {
			tamed[t] = 1
		}
	}
	quarterly := func(x []float64) float64 { return math.Pow(movement(x, 3), 2) }
	months := float64(n)
	m := []float64{
		10 * quarterly(tamed) / (quarterly(tamed) + quarterly(trend) + quarterly(seasonal)),
		10 * d.stationaryShare(irregular, tamed, outliers),
		(d.icRatio - 1) / 2,
		math.Abs(3*runs(irregular)-2*months+1) / (2.577 * math.Sqrt(1.6*months-2.9)),
		(dominance(irregular, trend) - 0.5) / 5,
		math.Abs(d.msr-4) / 2.5,
		identifiability(d.ratios[:n], d.lead),
	}
	if n >= 6*year {
		m = append(m, drift(seasonal)...)
	} else {
		m = append(m, m[6], m[6], m[0], m[1])
	}
	var total float64
	for i, weight := range []float64{10, 11, 10, 8, 11, 10, 18, 7, 7, 4, 4} {
		if m[i] = max(m[i], 0); !(m[i] < 3) {
			m[i] = 3
		}
		if i != 5 || d.clearly3x5 { // M6 asks whether a 3x5 filter suits.
			q, total = q+weight*m[i], total+weight
		}
	}
	return m[6], q / total
}

// stationaryShare returns the irregular's share of the variance about a straight trend, outliers aside.
func (d *decomposition) stationaryShare(irregular, tamed []float64, outliers []Outlier) float64 {
	n := d.observed
	shifts := effectsOf(slices.DeleteFunc(slices.Clone(outliers), func(o Outlier) bool { return !o.Shift }), n)
	times, logTrend, detrended := make([]float64, n), make([]float64, n), make([]float64, n)
	for t := range n {
		times[t], logTrend[t] = float64(t), math.Log(d.trend[t])
	}
	_, slope := stat.LinearRegression(times, logTrend, nil, false)
	var noise float64
	for t := range n {
		detrended[t] = math.Log(d.original[t]*tamed[t]/irregular[t]) + shifts[t] - slope*times[t]
		noise += math.Pow(math.Log(tamed[t]), 2) / float64(n)
	}
	return noise / math.Abs(stat.PopVariance(detrended, nil)-stat.PopVariance(effectsOf(outliers, n), nil))
}

// runs counts the stretches in which x only rises or only falls.
func runs(x []float64) float64 {
	count, direction := 1.0, 0.0
	for t := 1; t < len(x); t++ {
		if change := x[t] - x[t-1]; change != 0 {
			if change*direction < 0 {
				count++
			}
			direction = change
		}
	}
	return count
}

// dominance returns the span of months from which the trend moves more than the irregular does.
func dominance(irregular, trend []float64) float64 {
	ratio := func(lag int) float64 { return movement(irregular, lag) / movement(trend, lag) }
	lag := year
	for lag > 1 && ratio(lag) < 1 && ratio(lag-1) < 1 {
		lag--
	}
	if lag == 1 {
		return min(max(1+(ratio(1)-1)/(ratio(1)-ratio(2)), 0.5), 1)
	}
	fall := ratio(lag-1) - ratio(lag)
	if fall <= 0 {
		return 15.5
	}
	return float64(lag) + (ratio(lag)-1)/fall
}

// identifiability returns M7 = √((7/Fs + 3·Fm/Fs) / 2). Fs tests the ratios for differences between
// calendar months, and Fm their distances from 1 for differences between whole years.
func identifiability(ratios []float64, lead int) float64 {
	squares := func(x []float64) float64 { return stat.PopVariance(x, nil) * float64(len(x)) }
	withinMonths := func(x []float64) (sum float64) {
		for month := range year {
			sum += squares(column(x, month))
		}
		return sum
	}
	within := withinMonths(ratios)
	fs := (squares(ratios) - within) / (year - 1) / (within / float64(len(ratios)-year))

	distances := slices.Clone(ratios[(year-lead)%year : len(ratios)-(len(ratios)+lead)%year])
	for t, r := range distances {
		distances[t] = math.Abs(r - 1)
	}
	betweenYears := squares(distances)
	for one := range slices.Chunk(distances, year) {
		betweenYears -= squares(one)
	}
	fm := (year - 1) * betweenYears / (withinMonths(distances) - betweenYears)
	return math.Sqrt((min(7/fs, 9) + min(3*fm/fs, 9)) / 2)
}

// drift returns M8 to M11: how much the standardised factors move each year, and how far in one
// direction; over all years, and over the four that end two years before the last.
func drift(seasonal []float64) []float64 {
	var sum float64
	for _, s := range seasonal {
		sum += (s - 1) * (s - 1)
	}
	var all, recent []float64 // changes
	var net, recentNet float64
	for month := range year {
		x := column(seasonal, month)
		last := len(x) - 1
		for i := 1; i <= last; i++ {
			if all = append(all, math.Abs(x[i]-x[i-1])); last-4 <= i && i <= last-2 {
				recent = append(recent, all[len(all)-1])
			}
		}
		net, recentNet = net+math.Abs(x[last]-x[0])/float64(last), recentNet+math.Abs(x[last-2]-x[last-5])/3
	}
	scale := 10 / math.Sqrt(sum/float64(len(seasonal)))
	return []float64{scale * stat.Mean(all, nil), scale * net / year, scale * stat.Mean(recent, nil), scale * recentNet / year}
}
