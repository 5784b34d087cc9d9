package repeatsales

import (
	"cmp"
	"math/bits"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/parallel"
)

// sortPairs orders pairs by second month, first month and prices.
func sortPairs(pairs []pair) {
	sold := partition(pairs, func(m months) int16 { return m.to })
	parallel.Each(len(sold), func(_, n int) {
		for _, cell := range partition(sold[n], func(m months) int16 { return m.from }) {
			slices.SortFunc(cell, func(a, b pair) int {
				switch {
				case a.p1 < b.p1:
					return -1
				case a.p1 > b.p1:
					return 1
				}
				return cmp.Compare(a.p2, b.p2)
			})
		}
	})
}

// partition orders pairs by one of their months, in place and in linear time, and returns the run of each month.
func partition(pairs []pair, month func(months) int16) (runs [][]pair) {
	if len(pairs) == 0 {
		return nil
	}
	low, high := month(pairs[0].months), month(pairs[0].months)
	for _, p := range pairs {
		low, high = min(low, month(p.months)), max(high, month(p.months))
	}
	sizes, next := make([]int, high-low+1), make([]int, high-low+1)
	for _, p := range pairs {
		sizes[month(p.months)-low]++
	}
	for m := range sizes[1:] {
		next[m+1] = next[m] + sizes[m]
	}
	end := 0
	for m, size := range sizes {
		// Each swap puts one pair in its place. Those of a sweep do not wait for one another's fetches.
		for end += size; next[m] < end; {
			for i := next[m]; i < end; i++ {
				own := month(pairs[i].months) - low
				pairs[i], pairs[next[own]] = pairs[next[own]], pairs[i]
				next[own]++
			}
		}
		runs = append(runs, pairs[end-size:end])
	}
	return runs
}

// byHome returns a copy of some pairs with each home's together, and otherwise in their order.
func byHome(pairs []pair) []pair {
	shift := 32 - bits.Len(uint(len(pairs)/2048))
	ends := make([]int, 1<<(32-shift)+1)
	for i := range pairs {
		ends[uint64(pairs[i].home)>>shift+1]++
	}
	for part := range ends[1:] {
		ends[part+1] += ends[part]
	}
	dealt := make([]pair, len(pairs))
	for _, p := range pairs {
		end := &ends[uint64(p.home)>>shift]
		dealt[*end] = p
		*end++
	}
	// Each part is small enough to be sorted in the processor's cache.
	var keys []uint64
	var part []pair
	for n, from := 0, 0; n+1 < len(ends); n, from = n+1, ends[n] {
		keys, part = keys[:0], append(part[:0], dealt[from:ends[n]]...)
		for i := range part {
			keys = append(keys, uint64(part[i].home)<<32|uint64(i))
		}
		slices.Sort(keys)
		for i, key := range keys {
			dealt[from+i] = part[uint32(key)]
		}
	}
	return dealt
}

// span is a range of pairs.
type span struct{ from, to int }

// runs returns the ranges of the pairs that have the same two months.
func runs(pairs []pair) (all []span) {
	for from, to := 0, 0; from < len(pairs); from = to {
		for to < len(pairs) && pairs[to].months == pairs[from].months {
			to++
		}
		all = append(all, span{from, to})
	}
	return all
}

// soldBy returns the pairs whose second sale is in or before a month, and the rest.
func soldBy(pairs []pair, month calendar.Ordinal) (by, later []pair) {
	n, _ := slices.BinarySearchFunc(pairs, month+1, func(p pair, m calendar.Ordinal) int { return int(p.second() - m) })
	return pairs[:n], pairs[n:]
}

// startingFrom returns the pairs whose first sale is in or after a month.
func startingFrom(pairs []pair, month calendar.Ordinal) []pair {
	for n := range pairs {
		if pairs[n].first() < month {
			return slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return p.first() < month })
		}
	}
	return pairs
}
