package x13

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// An irregular within lowerSigma deviations of 1 has full weight, and one beyond upperSigma none.
const lowerSigma, upperSigma = 1.5, 2.5

// span is the months from one up to another.
type span struct{ from, to int }

// window is some months, and those over which their deviation is measured.
type window struct{ judged, measured span }

// windows gives each calendar year the five around it. The first three and the last three share five
// whole years and any part of one beyond. Lead is the number of months in the first year before the series.
func windows(n, lead int) []window {
	firstJanuary, lastJanuary := -lead, (n-1+lead)/year*year-lead
	wholeFrom, wholeTo := (year-lead)%year, (n+lead)/year*year-lead
	if wholeTo-wholeFrom < 5*year || lastJanuary-firstJanuary <= 4*year {
		return []window{{span{0, n}, span{0, n}}}
	}
	all := []window{{span{0, firstJanuary + 3*year}, span{0, wholeFrom + 5*year}}}
	for january := firstJanuary + 3*year; january < lastJanuary-2*year; january += year {
		all = append(all, window{span{january, january + year}, span{january - 2*year, january + 3*year}})
	}
	return append(all, window{span{lastJanuary - 2*year, n}, span{wholeTo - 5*year, n}})
}

// extremeWeights grades the irregulars. A first look sets those beyond upperSigma aside, and a second
// measures the deviation without them. As in the Census program, one that the second look readmits
// counts for the windows after it.
func extremeWeights(irregular []float64, lead int) []float64 {
	weights, aside := slices.Repeat([]float64{1}, len(irregular)), make([]bool, len(irregular))
	for _, second := range []bool{false, true} {
		for _, w := range windows(len(irregular), lead) {
			var sum, count float64
			for t := w.measured.from; t < w.measured.to; t++ {
				if !second || !aside[t] {
					sum, count = sum+(irregular[t]-1)*(irregular[t]-1), count+1
				}
			}
			deviation := math.Sqrt(sum / count)
			for t := w.judged.from; t < w.judged.to && deviation > 0; t++ {
				switch z := math.Abs(irregular[t]-1) / deviation; {
				case z > upperSigma:
					weights[t], aside[t] = 0, aside[t] || !second
				case z > lowerSigma && second:
					weights[t], aside[t] = (upperSigma-z)/(upperSigma-lowerSigma), false
				}
			}
		}
	}
	return weights
}

// replaceExtremes returns the ratios with each that lacks full weight averaged with the nearest four of
// its calendar month that have it, two on each side if there are. Without four it takes that month's mean.
func replaceExtremes(ratios, weights []float64) []float64 {
	replaced := slices.Clone(ratios)
	for t, w := range weights {
		if w == 1 {
			continue
		}
		sound := func(step int) (values []float64) {
			for u := t + step; 0 <= u && u < len(ratios) && len(values) < 4; u += step {
				if weights[u] == 1 {
					values = append(values, ratios[u])
				}
			}
			return values
		}
		before, after := sound(-year), sound(year)
		if len(before)+len(after) < 4 {
			replaced[t] = stat.Mean(column(ratios, t%year), nil)
			continue
		}
		earlier := min(len(before), max(2, 4-len(after)))
		sum := w * ratios[t]
		for _, v := range slices.Concat(before[:earlier], after[:4-earlier]) {
			sum += v
		}
		replaced[t] = sum / (4 + w)
	}
	return replaced
}
