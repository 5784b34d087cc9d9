package market

import (
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"

	"lintel/internal/parallel"
)

// Group is some rows whose keys have the same hash. Nearly always they have the same key.
type Group struct {
	Sales *Sales // a copy of part of the table; each worker fills one again and again, with the same codes
	Rows  []int  // in that copy, ascending; the visitor may reorder them
	Hash  uint32

	origin []int32
}

// Origin returns the place in the whole table of a row of the copy.
func (g Group) Origin(row int) int { return int(g.origin[row]) }

// GroupByHash visits each group of rows with the same hash, in no order and on all processors. A row whose
// hash is 0 is left out.
//
// A map of millions of keys misses the cache at every step. So the rows are dealt by their hashes into
// parts of some 25,000, and each part is copied, a column at a time, into a table that fits the cache.
func (s *Sales) GroupByHash(hash func(worker, row int) uint32, visit func(worker int, g Group)) {
	const partRows = 1 << 15
	shift := 32 - bits.Len(uint(s.n/partRows))
	dealt, ends := dealByHash(s.n, shift, hash)

	type scratch struct {
		part   Sales
		origin []int32
		spare  []uint64
	}
	scratches := make([]*scratch, parallel.Workers())
	parallel.Each(len(ends)-1, func(worker, part int) {
		if scratches[worker] == nil {
			scratches[worker] = &scratch{}
		}
		d, keys := scratches[worker], dealt[ends[part]:ends[part+1]]
		origin := slices.Grow(d.origin[:0], len(keys))[:len(keys)]
		for n, key := range keys {
			origin[n], keys[n] = int32(key), key>>32<<32|uint64(n)
		}
		d.part.take(s, origin)
		d.origin, d.spare = origin, slices.Grow(d.spare[:0], len(keys))[:len(keys)]
		keys = sortByHash(keys, d.spare, shift)
		rows := make([]int, 0, 64)
		for n, key := range keys {
			if rows = append(rows, int(uint32(key))); n+1 == len(keys) || keys[n+1]>>32 != key>>32 {
				visit(worker, Group{Sales: &d.part, Rows: rows, Hash: uint32(key >> 32), origin: origin})
				rows = rows[:0]
			}
		}
	})
}

// dealByHash returns each row's hash above its number, by part and then by row, and the bounds of the parts.
// A row's part is its hash after the shift.
func dealByHash(rows, shift int, hash func(worker, row int) uint32) (dealt []uint64, ends []int) {
	hashes, parts := make([]uint32, rows), 1<<(32-shift)
	places := make([][]int, (rows+parallel.Span-1)/parallel.Span) // by span and part: a count, and then the next place
	parallel.Spans(rows, func(worker, from, to int) {
		counts := make([]int, parts)
		for i := from; i < to; i++ {
			if h := hash(worker, i); h != 0 {
				hashes[i] = h
				counts[h>>shift]++
			}
		}
		places[from/parallel.Span] = counts
	})
	ends = make([]int, parts+1)
	for part := range parts {
		end := ends[part]
		for _, span := range places {
			span[part], end = end, end+span[part]
		}
		ends[part+1] = end
	}
	dealt = make([]uint64, ends[parts])
	parallel.Spans(rows, func(_, from, to int) {
		next := places[from/parallel.Span]
		for i := from; i < to; i++ {
			if h := hashes[i]; h != 0 {
				dealt[next[h>>shift]] = uint64(h)<<32 | uint64(i)
				next[h>>shift]++
			}
		}
	})
	return dealt, ends
}

// sortByHash is a stable radix sort by the low bits of the keys' upper halves.
func sortByHash(keys, spare []uint64, bits int) []uint64 {
	const width = 8
	for shift := 32; shift < 32+bits; shift += width {
		var next [1<<width + 1]int32
		for _, key := range keys {
			next[int(uint8(key>>shift))+1]++
		}
		for digit := range 1 << width {
			next[digit+1] += next[digit]
		}
		for _, key := range keys {
			spare[next[uint8(key>>shift)]] = key
			next[uint8(key>>shift)]++
		}
		keys, spare = spare, keys
	}
	return keys
}

// HashOf returns a hash of a key for [Sales.GroupByHash], which is the same in every run and never 0.
func HashOf(key string) uint32 { return max(uint32(xxh3.HashString(key)), 1) }
