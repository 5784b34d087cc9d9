package tabular

import (
	"encoding/binary"
)

// runs reads Parquet's hybrid encoding of small numbers. Each run is one number repeated, or numbers packed end to end.
type runs struct {
	data  []byte // the runs after the current one
	width int    // of a number, in bits; at most 32

	left     int // numbers of the current run
	repeated uint32
	packed   []byte // nil if the run repeats
	bit      int    // where the next packed number starts
}

// packedRun returns the runs of numbers that are all packed, with no header.
func packedRun(data []byte, width int) runs {
	return runs{width: width, packed: data, left: 8 * len(data) / width}
}

// advance moves to the next run if the current one is used up. It reports false if that is missing or malformed.
func (r *runs) advance() bool {
	if r.left > 0 {
		return true
	}
	if r.width == 0 { // Such numbers are all 0, and some writers give them no header.
		r.left = MaxRows
		return true
	}
	header, n := binary.Uvarint(r.data)
	if n <= 0 || header>>1 == 0 || header >= 1<<32 {
		return false
	}
	data, count := r.data[n:], int(header>>1)
	if header&1 == 1 { // The count is of groups of eight, and the last may be cut short.
		size := min(count*r.width, len(data))
		*r = packedRun(data[:size], r.width)
		r.data = data[size:]
		return r.left > 0
	}
	size := (r.width + 7) / 8
	if size > len(data) {
		return false
	}
	*r = runs{data: data[size:], width: r.width, left: count, repeated: uint32(bitsAt(data[:size], 0, 8*size))}
	return true
}

// skip moves past the next n numbers if one run repeats a number for all of them.
func (r *runs) skip(number uint32, n int) bool {
	if !r.advance() || r.packed != nil || r.repeated != number || r.left < n {
		return false
	}
	r.left -= n
	return true
}

// read fills numbers, and reports whether there were enough.
func (r *runs) read(numbers []uint32) bool {
	for len(numbers) > 0 {
		if !r.advance() {
			return false
		}
		some := numbers[:min(len(numbers), r.left)]
		if numbers, r.left = numbers[len(some):], r.left-len(some); r.packed != nil {
			r.unpack(some)
			continue
		}
		for i, repeated := 0, r.repeated; i < len(some); i++ {
			some[i] = repeated
		}
	}
	return true
}

func (r *runs) unpack(numbers []uint32) {
	packed, bit, width, mask := r.packed, uint(r.bit), uint(r.width), uint64(1)<<r.width-1
	for i := range numbers {
		if at := bit / 8; at+8 <= uint(len(packed)) {
			numbers[i] = uint32(binary.LittleEndian.Uint64(packed[at:at+8]) >> (bit % 8) & mask)
		} else {
			numbers[i] = uint32(bitsAt(packed, int(bit), int(width)))
		}
		bit += width
	}
	r.bit = int(bit)
}
