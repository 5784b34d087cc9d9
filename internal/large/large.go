// Package large makes the slices that have an element for each of millions of sales, and those that are filled again and again on the way through them.
package large

import (
	"slices"
	"unsafe"
)

// hugePage is the size of one on amd64, and on arm64 with pages of 4 KB.
const hugePage = 2 << 20

// Make is make for a slice without pointers. It asks the system for huge pages, which take far less time to map
// and to read in no order. Go itself does not ask.
func Make[T any](length, capacity int) []T {
	s := make([]T, length, capacity)
	if memory := wholePages(s); memory != nil {
		askForHugePages(memory)
	}
	return s
}

// Discard gives a slice's memory back to the system at once, and not only some time after it is garbage. It may not be used again.
func Discard[T any](s []T) {
	if memory := wholePages(s); memory != nil {
		discard(memory)
	}
}

// wholePages returns the huge pages that lie within a slice's capacity, or nil if it is small.
func wholePages[T any](s []T) []byte {
	size, start := cap(s)*int(unsafe.Sizeof(*new(T))), unsafe.Pointer(unsafe.SliceData(s))
	if size < 2*hugePage {
		return nil
	}
	skipped := int(-uintptr(start) % hugePage)
	return unsafe.Slice((*byte)(start), size)[skipped:][:(size-skipped)/hugePage*hugePage]
}

// Zeros returns a slice of a length.
func Zeros[T any](length int) []T { return Make[T](length, length) }

// Resized returns a slice of a length, in the memory of another if that will do. Its elements may be anything.
func Resized[T any](memory []T, length int) []T { return slices.Grow(memory[:0], length)[:length] }

// Zeroed is [Resized] with every element zero.
func Zeroed[T any](memory []T, length int) []T { return append(memory[:0], make([]T, length)...) }
