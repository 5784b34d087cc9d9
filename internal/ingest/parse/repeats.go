package parse

import (
	"github.com/zeebo/xxh3"

	"lintel/internal/market"
)

// repeats finds the rows that add a sale_id which their file has had already. A warning is not worth
// memory in line with a huge file, so only the first ids are watched.
type repeats struct {
	hashes []uint64 // of each row's id; the lowest bit says that the row adds a sale
}

const watched = 1 << 20

func (r *repeats) note(id string, adds bool) {
	if id == "" || len(r.hashes) == watched {
		return
	}
	hash := xxh3.HashString(id) &^ 1
	if adds {
		hash |= 1
	}
	r.hashes = append(r.hashes, hash)
}

// take moves in the ids of a later part of the file. Once it has enough it leaves them, so that the part stops noting them too.
func (r *repeats) take(later *repeats) {
	if len(r.hashes) < watched {
		r.hashes = append(r.hashes, later.hashes[:min(len(later.hashes), watched-len(r.hashes))]...)
		later.hashes = later.hashes[:0]
	}
}

func (r *repeats) count() (n int) {
	seen := market.NewHashSet(len(r.hashes))
	for _, hash := range r.hashes {
		if seen.Add(hash|1) && hash&1 == 1 {
			n++
		}
	}
	return n
}
