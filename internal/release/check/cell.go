package check

import (
	"math"
	"slices"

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
	medians medians
}

// median is that of some amounts, with their number and the deviation of their logarithms.
type median struct{ value, size, spread float64 }

var medianFigures = [...]string{medianPrice, medianArea, medianPerSqm}

type medians [len(medianFigures)]median

func measure(sales []sale, first, last calendar.Date, theirs medians) (c cell) {
	var byRole [256]int32
	byDay := make([]int, last-first+1)
	for i := range sales {
		one := &sales[i]
		byDay[one.day]++
		byRole[one.role]++
		if one.outlier {
			c.outliers++
		}
		if one.duplicate {
			c.duplicates++
		}
	}
	c.selected, c.medians = float64(len(sales)), theirs
	c.used, c.paired, c.pairsLost = c.selected-float64(byRole[method.Excluded]), float64(byRole[method.Paired]), float64(byRole[method.PairLost])
	from, to := longestGap(byDay, 0.02*c.selected)
	c.gap, c.gapDays = float64(to-from)/float64(len(byDay)), [2]calendar.Date{first.Add(from), first.Add(to - 1)}
	return c
}

func (s *survey) mediansOf(sales []sale, memory *scratch) (all medians) {
	for m := range all {
		if m > 0 && s.Area.Empty() && s.PricePerSqm.Empty() {
			break
		}
		amounts := slices.Grow(memory.amounts[:0], len(sales))
		for i := range sales {
			if v := sales[i].amounts[m]; v > 0 {
				amounts = append(amounts, float64(v))
			}
		}
		if memory.amounts = amounts; len(amounts) > 0 {
			const normalQuartiles = 1.349 // the distance between them
			middle, half := stats.Select(amounts, 0.5), len(amounts)/2
			spread := math.Log(stats.Select(amounts[half:], 0.5)/stats.Select(amounts[:len(amounts)-half], 0.5)) / normalQuartiles
			all[m] = median{middle, float64(len(amounts)), spread}
		}
	}
	return all
}

// longestGap returns the bounds of the longest run of days that has at most a few sales.
func longestGap(byDay []int, few float64) (from, to int) {
	start, sum := 0, 0
	for day, n := range byDay {
		for sum += n; float64(sum) > few; start++ {
			sum -= byDay[start]
		}
		if day+1-start >= to-from {
			from, to = start, day+1
		}
	}
	return from, to
}
