package parse

import "github.com/zeebo/xxh3"

// repeats counts the rows that add a sale_id which their file has had already. A warning is not worth
// memory in line with a huge file, so only the first ids are watched.
type repeats struct {
	adds  map[uint64]bool // by hash: whether the id's first row was an addition
	count int
}

const watched = 1 << 20

func (r *repeats) note(id string, adds bool) {
	if id != "" && len(r.adds) < watched {
		r.noteHash(xxh3.HashString(id), adds)
	}
}

func (r *repeats) noteHash(hash uint64, adds bool) {
	if r.adds == nil {
		r.adds = map[uint64]bool{}
	}
	if _, seen := r.adds[hash]; !seen {
		r.adds[hash] = adds
	} else if adds {
		r.count++
	}
}

// add takes in the ids of a later part of the file.
func (r *repeats) add(later repeats) {
	if r.count += later.count; len(r.adds) < watched {
		for hash, adds := range later.adds {
			r.noteHash(hash, adds)
		}
	}
}
