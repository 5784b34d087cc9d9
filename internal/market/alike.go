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

// Alike visits each group of rows with the same hash, in no order and on all processors. A row whose
// hash is 0 is left out.
//
// A map of millions of keys misses the cache at every step. So the rows are dealt by their hashes into
// parts of a few thousand, and each part is copied, a column at a time, into a table that fits the cache.
func (s *Sales) Alike(hash func(worker, row int) uint32, visit func(worker int, g Group)) {
	const partRows = 1 << 14
	hashes := make([]uint32, s.n)
	parallel.Spans(s.n, func(worker, from, to int) {
		for i := from; i < to; i++ {
			hashes[i] = hash(worker, i)
		}
	})
	shift := 32 - bits.Len(uint(s.n/partRows))
	ends := make([]int, 1<<(32-shift)+1)
	for _, h := range hashes {
		if h != 0 {
			ends[h>>shift+1]++
		}
	}
	for part := range ends[1:] {
		ends[part+1] += ends[part]
	}
	dealt, next := make([]int32, ends[len(ends)-1]), slices.Clone(ends)
	for i, h := range hashes {
		if h != 0 {
			dealt[next[h>>shift]] = int32(i)
			next[h>>shift]++
		}
	}

	type desk struct {
		part Sales
		keys []uint64
		rows []int
	}
	desks := make([]desk, parallel.Workers())
	parallel.Each(len(ends)-1, func(worker, part int) {
		d, origin := &desks[worker], dealt[ends[part]:ends[part+1]]
		d.part.take(s, origin)
		d.keys = d.keys[:0]
		for n, i := range origin {
			d.keys = append(d.keys, uint64(hashes[i])<<32|uint64(n))
		}
		slices.Sort(d.keys)
		rows := d.rows[:0]
		for n, key := range d.keys {
			if rows = append(rows, int(uint32(key))); n+1 == len(d.keys) || d.keys[n+1]>>32 != key>>32 {
				visit(worker, Group{Sales: &d.part, Rows: rows, Hash: uint32(key >> 32), origin: origin})
				rows = rows[:0]
			}
		}
		d.rows = rows
	})
}

// HashOf returns a hash of a key for [Sales.Alike], which is the same in every run and never 0.
func HashOf(key string) uint32 { return max(uint32(xxh3.HashString(key)), 1) }
