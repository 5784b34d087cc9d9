package repeatsales

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"lintel/internal/large"
	"lintel/internal/parallel"
	"lintel/internal/radix"
)

// sortPairs orders pairs by second month, first month and prices.
func sortPairs(pairs []pair) {
	sold, sorters := bySecondMonth(pairs), make([]sorter, parallel.Workers())
	parallel.Each(len(sold), func(worker, n int) { sorters[worker].sort(sold[n]) })
}

// comparePairs is the order of pairs with the same second month.
func comparePairs(a, b pair) int {
	return cmp.Or(int(a.from)-int(b.from), cmp.Compare(a.p1, b.p1), cmp.Compare(a.p2, b.p2))
}

// sorter is the memory for sorting one month's pairs after another.
type sorter struct {
	keys, spare []uint64
	pairs       []pair
}

// sort is a fast sort by comparePairs. It sorts by a key of 22 bits first, which has the first month and the leading bits of
// the first price, and compares only the pairs with the same key.
func (s *sorter) sort(pairs []pair) {
	if len(pairs) < 1<<8 {
		slices.SortFunc(pairs, comparePairs)
		return
	}
	// The bits of positive numbers are in the numbers' order.
	earliest, latest, least, most := pairs[0].from, pairs[0].from, uint64(math.MaxUint64), uint64(0)
	for i := range pairs {
		price := math.Float64bits(pairs[i].p1)
		earliest, latest, least, most = min(earliest, pairs[i].from), max(latest, pairs[i].from), min(least, price), max(most, price)
	}
	priceBits := 2*radix.Bits - bits.Len16(uint16(latest-earliest))
	dropped := max(bits.Len64(most-least)-priceBits, 0)
	keys, spare := large.Resized(s.keys, len(pairs)), large.Resized(s.spare, len(pairs))
	for i := range pairs {
		keys[i] = (uint64(pairs[i].from-earliest)<<(priceBits&63)|(math.Float64bits(pairs[i].p1)-least)>>(dropped&63))<<32 | uint64(i)
	}
	radix.SortByUpperHalf(keys, spare, 2*radix.Bits)
	s.keys, s.spare, s.pairs = keys, spare, append(s.pairs[:0], pairs...)
	for from, i := 0, 0; i < len(keys); i++ {
		if pairs[i] = s.pairs[uint32(keys[i])]; i+1 == len(keys) || keys[i+1]>>32 != keys[i]>>32 {
			if i > from {
				slices.SortFunc(pairs[from:i+1], comparePairs)
			}
			from = i + 1
		}
	}
}

// bySecondMonth orders pairs by their second month, in place and in linear time, and returns the run of each month.
func bySecondMonth(pairs []pair) (runs [][]pair) {
	if len(pairs) == 0 {
		return nil
	}
	low, high := pairs[0].to, pairs[0].to
	for _, p := range pairs {
		low, high = min(low, p.to), max(high, p.to)
	}
	sizes, next := make([]int, high-low+1), make([]int, high-low+1)
	for _, p := range pairs {
		sizes[p.to-low]++
	}
	for m := range sizes[1:] {
		next[m+1] = next[m] + sizes[m]
	}
	end := 0
	for m, size := range sizes {
		// Each swap puts one pair in its place. Those of a sweep do not wait for one another's fetches.
		for end += size; next[m] < end; {
			for i := next[m]; i < end; i++ {
				own := pairs[i].to - low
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
	shift := 32 - bits.Len(uint(len(pairs)/8192))
	ends := make([]int, 1<<(32-shift)+1)
	for i := range pairs {
		ends[uint64(pairs[i].home)>>shift+1]++
	}
	for part := range ends[1:] {
		ends[part+1] += ends[part]
	}
	dealt := large.Zeros[pair](len(pairs))
	for _, p := range pairs {
		end := &ends[uint64(p.home)>>shift]
		dealt[*end] = p
		*end++
	}
	// Each part is small enough to be sorted in the processor's cache.
	var keys, spare []uint64
	var part []pair
	for n, from := 0, 0; n+1 < len(ends); n, from = n+1, ends[n] {
		keys, part = keys[:0], append(part[:0], dealt[from:ends[n]]...)
		for i := range part {
			keys = append(keys, uint64(part[i].home)<<32|uint64(i))
		}
		spare = large.Resized(spare, len(keys))
		radix.SortByUpperHalf(keys, spare, shift)
		for i, key := range keys {
			dealt[from+i] = part[uint32(key)]
		}
	}
	return dealt
}
