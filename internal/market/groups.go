package market

import (
	"math/bits"

	"lintel/internal/large"
	"lintel/internal/parallel"
	"lintel/internal/radix"
)

// Group is some rows whose keys have the same hash. Nearly always they have the same key.
type Group struct {
	Sales *Sales // a copy of part of the table; each worker fills one again and again, with the same codes
	Rows  []int  // in that copy, ascending; the visitor may reorder them
	Hash  uint32

	origin []int32
}

// Origin returns the place in the whole table of a row of the copy.
func (g *Group) Origin(row int) int { return int(g.origin[row]) }

// SortAsHistory reports whether the rows are a few sales of one home on different days, as nearly all groups by home are. If so, it has put
// them in order of date. Otherwise they are in any.
func (g *Group) SortAsHistory() bool {
	const few = 16 // More are too many to sort by insertion, and count only if they are in order.
	sales, rows := g.Sales, g.Rows
	home := sales.PropertyID.At(rows[0])
	for n := 1; n < len(rows); n++ {
		row, day, at := rows[n], sales.Date.At(rows[n]), n
		if sales.PropertyID.At(row) != home {
			return false
		}
		for ; at > 0 && sales.Date.At(rows[at-1]) > day && n < few; at-- {
			rows[at] = rows[at-1]
		}
		if rows[at] = row; at > 0 && sales.Date.At(rows[at-1]) >= day {
			return false
		}
	}
	return true
}

// GroupByHash visits each group of rows with the same hash, in no order and on all processors. A row whose
// hash is 0 is left out.
func (s *Sales) GroupByHash(hash func(worker, row int) uint32, visit func(worker int, g *Group)) {
	s.GroupByHashes(func(worker, from int, hashes []uint32) {
		for n := range hashes {
			hashes[n] = hash(worker, from+n)
		}
	}, func(worker int, groups *Groups) {
		for g := groups.Next(); g != nil; g = groups.Next() {
			visit(worker, g)
		}
	})
}

// GroupByHashes is [Sales.GroupByHash] with few calls: it asks for the hashes of many rows at once, and hands over many groups.
//
// A map of millions of keys misses the cache at every step. So the rows are dealt by their hashes into
// partitions of some 12,000, and each partition is copied, a column at a time, into a table that fits the cache.
func (s *Sales) GroupByHashes(hash func(worker, from int, hashes []uint32), visit func(worker int, groups *Groups)) {
	const partitionRows = 1 << 14
	shift := 32 - bits.Len(uint(s.n/partitionRows))
	all := dealtSpan{hashes: large.Zeros[uint32](s.n), rows: large.Zeros[uint16](s.n)}
	defer large.Discard(all.hashes)
	defer large.Discard(all.rows)
	spans, workers := dealByHash(all, shift, hash), make([]*Groups, parallel.Workers())
	source := *s
	source.Type, source.County = s.Type.withoutRowsIfAlike(s.n), s.County.withoutRowsIfAlike(s.n)
	parallel.Each(1<<(32-shift), func(worker, partition int) {
		if workers[worker] == nil {
			workers[worker] = &Groups{Partitions: 1 << (32 - shift), group: Group{Sales: &Sales{}}}
		}
		if g := workers[worker]; g.gather(&source, spans, partition, shift) {
			visit(worker, g)
		}
	})
}

// Groups is the groups of one partition.
type Groups struct {
	Partitions int // that there are in all

	group       Group
	keys, spare []uint64 // a row's hash above its place in the copy
	next        int      // in keys
}

// Table returns the copy that the groups are in, and the place in the whole table of each of its rows.
func (g *Groups) Table() (*Sales, []int32) { return g.group.Sales, g.group.origin }

// Next returns a group, which lasts until the next call, or nil after the last.
func (g *Groups) Next() *Group {
	keys := g.keys[g.next:]
	if len(keys) == 0 {
		return nil
	}
	hash, rows := uint32(keys[0]>>32), g.group.Rows[:0]
	for len(rows) < len(keys) && uint32(keys[len(rows)]>>32) == hash {
		rows = append(rows, int(uint32(keys[len(rows)])))
	}
	g.group.Hash, g.group.Rows, g.next = hash, rows, g.next+len(rows)
	return &g.group
}

// gather copies the rows of a partition, and reports whether it has any.
func (g *Groups) gather(from *Sales, spans []dealtSpan, partition, shift int) bool {
	keys, origin := g.keys[:0], g.group.origin[:0]
	for n, span := range spans {
		start, end := span.bounds[partition], span.bounds[partition+1]
		for at, hash := range span.hashes[start:end] {
			keys, origin = append(keys, uint64(hash)<<32|uint64(len(keys))), append(origin, int32(n*parallel.Span)+int32(span.rows[int(start)+at]))
		}
	}
	if len(keys) == 0 {
		return false
	}
	g.group.Sales.Take(from, origin)
	g.keys, g.spare = keys, large.Resized(g.spare, len(keys))
	radix.SortByUpperHalf(g.keys, g.spare, shift)
	g.group.origin, g.next = origin, 0
	return true
}
