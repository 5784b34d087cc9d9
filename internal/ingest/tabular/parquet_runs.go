package tabular

import (
	"encoding/binary"
	"iter"
)

// Arrow v17 does not survive two kinds of damage, which these functions find first. Definition levels
// that cover too few rows put it in an endless loop, and a wild dictionary index makes it allocate a
// dictionary of that size.

// levelsCover reports whether a flat column's definition levels reach to the given number of rows.
func levelsCover(levels []byte, rows int64) bool {
	for r := range runs(levels, 1) {
		rows -= r.count
	}
	return rows <= 0
}

// indicesBelow reports whether all of a page's dictionary indices are below limit.
func indicesBelow(data []byte, limit uint64) bool {
	if len(data) == 0 {
		return true
	}
	width := int(data[0])
	if width > 32 {
		return false
	}
	for r := range runs(data[1:], width) {
		size := width
		if !r.packed {
			size = 8 * len(r.data)
		}
		if 1<<size <= limit {
			continue
		}
		for bit := 0; bit+size <= 8*len(r.data); bit += size {
			if bitsAt(r.data, bit, size) >= limit {
				return false
			}
		}
	}
	return true
}

// run is part of Parquet's hybrid encoding: one value repeated, or values packed end to end.
type run struct {
	count  int64
	packed bool
	data   []byte
}

// runs yields the runs of values of the given width in bits, up to the first that is malformed.
func runs(data []byte, width int) iter.Seq[run] {
	return func(yield func(run) bool) {
		for width > 0 {
			header, n := binary.Uvarint(data)
			if n <= 0 || header>>1 == 0 || header >= 1<<32 {
				return
			}
			data = data[n:]
			r, size := run{count: int64(header >> 1), packed: header&1 == 1}, int64(width+7)/8
			if r.packed { // The last group of eight may be cut short.
				size = min(r.count*int64(width), int64(len(data)))
				r.count = size * 8 / int64(width)
			}
			if size > int64(len(data)) || header>>1 >= 1<<28 && r.packed {
				return
			}
			if r.data, data = data[:size], data[size:]; !yield(r) {
				return
			}
		}
	}
}
