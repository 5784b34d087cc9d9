package check

import "lintel/internal/large"

// scratch is the memory for measuring one period after another.
type scratch struct {
	sales, sorted []sale
	amounts       []float64
	duplicates    duplicateFinder
}

// salesOf gathers the sales of the nth period, and takes the medians of them all.
func (s *survey) salesOf(n int, memory *scratch) ([]sale, medians) {
	first, rows := s.schedule.Previous(s.periods[n]).Last()+1, s.rows[s.ends[n]:s.ends[n+1]]
	sales := large.Zeroed(memory.sales, len(rows))
	memory.sales = sales
	// The first loop is short, so that the processor can fetch many rows at once.
	for at, row := range rows {
		one := &sales[at]
		one.row, one.day, one.role = row, int16(s.Date.At(int(row))-first), s.roles[row]
		one.amounts[0] = float32(s.Price.At(int(row)))
	}
	for at, row := range rows {
		amounts := &sales[at].amounts
		if s.NonMarketReason(int(row)) != "" {
			amounts[0] = 0
			continue
		}
		if amounts[0] > largestAmount {
			amounts[0] = largestAmount
		}
		if area, perSqm := s.Area.At(int(row)), s.PricePerSqm.At(int(row)); area != 0 || perSqm != 0 {
			if perSqm == 0 && area > 0 {
				perSqm = s.Price.At(int(row)) / area
			}
			amounts[1], amounts[2] = float32(min(area, largestAmount)), float32(min(perSqm, largestAmount))
		}
	}
	memory.duplicates.mark(s, sales)
	all := s.mediansOf(sales, memory)
	markOutliers(sales, all)
	return sales, all
}

const largestAmount = 1e30

// outlying is the factor from the period's median at which an amount is of another order.
const outlying = 8

func markOutliers(sales []sale, all medians) {
	for m := range all {
		middle := float32(all[m].value)
		for at := 0; at < len(sales) && all[m].size > 0; at++ {
			if v := sales[at].amounts[m]; v > 0 && (v > outlying*middle || v < middle/outlying) {
				sales[at].outlier = true
			}
		}
	}
}
