package market

import (
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"lintel/internal/large"
	"lintel/internal/parallel"
)

// dealtSpan is the rows of a [parallel.Span] that have a hash, by partition and then by row.
type dealtSpan struct {
	hashes []uint32
	rows   []uint16 // from the span's first
	bounds []int32  // of the partitions
}

// dealByHash deals the rows of each span into partitions, in the memory of all. A row's partition is its hash after the shift.
func dealByHash(all dealtSpan, shift int, hash func(worker, from int, hashes []uint32)) []dealtSpan {
	rows := len(all.rows)
	spans, scratch := make([]dealtSpan, (rows+parallel.Span-1)/parallel.Span), make([][]uint32, parallel.Workers())
	var used atomic.Int64 // Memory takes no room until it is written to.
	parallel.Spans(rows, func(worker, from, to int) {
		hashes := large.Resized(scratch[worker], to-from)
		scratch[worker] = hashes
		hash(worker, from, hashes)
		bounds := make([]int32, 1<<(32-shift)+2)
		for _, h := range hashes {
			if h != 0 {
				bounds[uint64(h)>>(shift&63)+2]++
			}
		}
		for partition := range bounds[1:] {
			bounds[partition+1] += bounds[partition]
		}
		size := int64(bounds[len(bounds)-1])
		end := used.Add(size)
		span, next := dealtSpan{all.hashes[end-size : end], all.rows[end-size : end], bounds}, bounds[1:]
		for row, h := range hashes {
			if h != 0 {
				at := &next[uint64(h)>>(shift&63)]
				span.hashes[*at], span.rows[*at] = h, uint16(row)
				*at++
			}
		}
		spans[from/parallel.Span] = span
	})
	return spans
}

// HashOf returns a hash of a key for [Sales.GroupByHash], which is the same in every run and never 0.
func HashOf(key string) uint32 { return max(uint32(xxh3.HashString(key)), 1) }
