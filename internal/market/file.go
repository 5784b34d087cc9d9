package market

import (
	"github.com/zeebo/xxh3"

	"lintel/internal/parallel"
)

// File is a file of sales that can be read a part at a time, by several goroutines.
type File interface {
	Outline() *Outline
	// Read returns the rows of a part. It may leave out the columns with some titles.
	Read(part int, unneeded []string) (*Numbered, error)
	// Hashes returns [Identity.Hashes] for a part.
	Hashes(part int, of Identity) ([]uint64, error)
}

// Identity is a column that ties the rows of one part to those of others.
type Identity string

// The identities.
const (
	HomeID Identity = "property_id"
	SaleID Identity = "sale_id"
)

// Hashes returns a hash for each row through the last that has the column, and 0 for a row that has not. The leading zeros of a home's id do not count.
func (id Identity) Hashes(s *Sales) []uint64 {
	column := &s.ID
	if id == HomeID {
		column = &s.PropertyID
	}
	hashes := make([]uint64, column.length())
	parallel.Spans(len(hashes), func(_, from, to int) {
		for row := from; row < to; row++ {
			hashes[row] = id.Hash(column.At(row))
		}
	})
	return hashes
}

// Hash returns that of one value.
func (id Identity) Hash(value string) uint64 {
	if value == "" {
		return 0
	}
	if value[0] == '0' && id == HomeID {
		value = WithoutZeros(value)
	}
	return max(xxh3.HashString(value), 1)
}
