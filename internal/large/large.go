// Package large makes the slices that have an element for each of millions of sales.
package large

import "unsafe"

// hugePage is the size of one on amd64, and on arm64 with pages of 4 KB.
const hugePage = 2 << 20

// Make is make for a slice without pointers. It asks the system for huge pages, which take far less time to map
// and to read in no order. Go itself does not ask.
func Make[T any](length, capacity int) []T {
	s := make([]T, length, capacity)
	if size := capacity * int(unsafe.Sizeof(*new(T))); size >= 2*hugePage {
		start := unsafe.Pointer(unsafe.SliceData(s))
		skipped := int(-uintptr(start) % hugePage)
		askForHugePages(unsafe.Slice((*byte)(start), size)[skipped:][:(size-skipped)/hugePage*hugePage])
	}
	return s
}

// Zeros returns a slice of a length.
func Zeros[T any](length int) []T { return Make[T](length, length) }
