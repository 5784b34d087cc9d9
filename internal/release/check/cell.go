package check

import (
	"math"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/stats"
)

// cell is the figures of one period's selected sales: of all, of one contributor's, or of one segment of
// those, which is a county, a district or a property type.
type cell struct {
	contributor, segment string
	selected, used       float64
	// These count some of the selected sales.
	paired, pairsLost, outliers, duplicates float64
	// gap is the longest run of days that has hardly a sale, as a share of the period.
	gap     float64
	gapDays [2]calendar.Date
	medians [len(medianFigures)]median
}

// median is that of some amounts, with their number and the deviation of their logarithms.
type median struct{ value, size, spread float64 }

var medianFigures = [...]string{medianPrice, medianArea, medianPerSqm}

func measure(sales []sale, first, last calendar.Date, scratch []float64) (c cell) {
	count := func(total *float64, holds bool) {
		if holds {
			*total++
		}
	}
	byDay := make([]float64, last-first+1)
	for i := range sales {
		one := &sales[i]
		byDay[one.day]++
		count(&c.used, one.role != method.Excluded)
		count(&c.paired, one.role == method.Paired)
		count(&c.pairsLost, one.role == method.PairLost)
		count(&c.outliers, one.outlier)
		count(&c.duplicates, one.duplicate)
	}
	c.selected = float64(len(sales))
	from, to := longestGap(byDay, 0.02*c.selected)
	c.gap, c.gapDays = float64(to-from)/float64(len(byDay)), [2]calendar.Date{first.Add(from), first.Add(to - 1)}
	for m := range medianFigures {
		if scratch = amountsOf(scratch, sales, m); len(scratch) > 0 {
			const normalQuartiles = 1.349 // the distance between them
			middle, half := stats.Select(scratch, 0.5), len(scratch)/2
			spread := math.Log(stats.Select(scratch[half:], 0.5)/stats.Select(scratch[:len(scratch)-half], 0.5)) / normalQuartiles
			c.medians[m] = median{middle, float64(len(scratch)), spread}
		}
	}
	return c
}

// longestGap returns the bounds of the longest run of days that has at most a few sales.
func longestGap(byDay []float64, few float64) (from, to int) {
	start, sum := 0, 0.0
	for day, n := range byDay {
		for sum += n; sum > few; start++ {
			sum -= byDay[start]
		}
		if day+1-start >= to-from {
			from, to = start, day+1
		}
	}
	return from, to
}
