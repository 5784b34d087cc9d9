package market

import "math/bits"

// HashSet is a set of well-mixed hashes with a fixed capacity. It takes a third of the time of a map.
type HashSet struct {
	slots []uint64
	shift int
}

// NewHashSet returns a set with room for so many hashes.
func NewHashSet(capacity int) HashSet {
	size := bits.Len(uint(2 * capacity))
	return HashSet{slots: make([]uint64, 1<<size), shift: 64 - size}
}

// Add adds a hash, and reports whether the set had it already.
func (s HashSet) Add(hash uint64) (had bool) {
	hash = max(hash, 1) // 0 marks a free slot.
	for at := int(hash >> s.shift); ; at = (at + 1) & (len(s.slots) - 1) {
		switch s.slots[at] {
		case hash:
			return true
		case 0:
			s.slots[at] = hash
			return false
		}
	}
}

// Has reports whether the set has a hash.
func (s HashSet) Has(hash uint64) bool {
	hash = max(hash, 1)
	at := int(hash >> s.shift)
	for s.slots[at] != hash && s.slots[at] != 0 {
		at = (at + 1) & (len(s.slots) - 1)
	}
	return s.slots[at] == hash
}
