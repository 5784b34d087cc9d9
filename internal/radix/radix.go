// Package radix sorts keys that have a number in their upper half and a place in their lower, in linear time.
package radix

import "slices"

// Bits is the width of a digit. Each takes one pass over the keys.
const Bits = 11

// SortByUpperHalf sorts keys whose lower halves are ascending, and whose upper halves differ only in so many of their lowest bits. It
// overwrites spare, which has their length, and returns them.
func SortByUpperHalf(keys, spare []uint64, bits int) []uint64 {
	if len(keys) < 1<<8 {
		slices.Sort(keys)
		return keys
	}
	from, to := keys, spare
	for bit := 32; bit < 32+bits; bit += Bits {
		pass(to, from, bit)
		from, to = to, from
	}
	copy(keys, from)
	return keys
}

// pass copies keys in the order of the digit that starts at a bit, and otherwise in their own.
func pass(to, keys []uint64, bit int) {
	const digits = 1 << Bits
	var next [digits]int32
	for _, key := range keys {
		next[key>>(bit&63)%digits]++
	}
	var end int32
	for digit, n := range &next {
		next[digit], end = end, end+n
	}
	for _, key := range keys {
		at := &next[key>>(bit&63)%digits]
		to[*at] = key
		*at++
	}
}
