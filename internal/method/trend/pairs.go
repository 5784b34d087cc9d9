package trend

import (
	"cmp"
	"maps"
	"slices"

	"lintel/internal/market"
	"lintel/internal/parallel"
)

// pair is two consecutive sales of one home. There are millions, so it is small.
type pair struct {
	growth   float64 // ln(P2/P1)
	home     uint32
	district int32 // from 1, in order of name; 0 for none
	from, to int16 // periods, counted from the first of the series
	held     int16 // calendar months
}

// maxDistricts keeps a feed to a size that can be served.
const maxDistricts = 5000

// districts returns the series of each district that any sale has, after an empty one, and each row's place among them.
func (x *index) districts(sales *market.Sales) (series []string, of func(row int) int32) {
	if x.By == "" {
		return []string{""}, func(int) int32 { return 0 }
	}
	column := sales.Categories(x.By)
	byCode, places := make([]string, column.Codes()), make([]int32, column.Codes())
	for code := range byCode {
		if name := market.SeriesName(column.Name(code)); name != "" {
			byCode[code] = x.id + "." + name
		}
	}
	series = slices.Compact(slices.Sorted(slices.Values(append(byCode, ""))))
	for code, id := range byCode {
		at, _ := slices.BinarySearch(series, id)
		places[code] = int32(at)
	}
	return series, func(row int) int32 { return places[column.Code(row)] }
}

// byDistrict orders pairs by district, home and time, which does not depend on the order of the rows. It returns each district's.
func byDistrict(pairs []pair, districts int) (ordered []pair, runs [][]pair) {
	sizes := make([]int, districts)
	for _, p := range pairs {
		sizes[p.district]++
	}
	ordered, runs = make([]pair, len(pairs)), make([][]pair, districts)
	for d, at := 0, 0; d < districts; d, at = d+1, at+sizes[d] {
		runs[d] = ordered[at:at]
	}
	for _, p := range pairs {
		runs[p.district] = append(runs[p.district], p)
	}
	parallel.Each(districts, func(_, d int) {
		slices.SortFunc(runs[d], func(a, b pair) int {
			if a.home != b.home {
				return cmp.Compare(a.home, b.home)
			}
			return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to), cmp.Compare(a.growth, b.growth))
		})
	})
	return ordered, runs
}

// startOf returns the first period of the series. That is the first pair's, unless a few pairs lie years before all the others.
func startOf(pairs []pair, perYear int) int16 {
	const years, share = 3, 0.01
	counts := map[int16]int{}
	for _, p := range pairs {
		counts[p.from]++
	}
	periods := slices.Sorted(maps.Keys(counts))
	start, before := periods[0], 0
	for n, period := range periods[:len(periods)-1] {
		if before += counts[period]; float64(before) > max(share*float64(len(pairs)), 1) {
			break
		}
		if int(periods[n+1]-period) > years*perYear {
			start = periods[n+1]
		}
	}
	return start
}
