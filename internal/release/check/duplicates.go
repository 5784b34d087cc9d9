package check

import (
	"math"
	"math/bits"

	"lintel/internal/large"
	"lintel/internal/market"
)

// duplicateFinder has a bit for each hash of a date, a price and a county: in once if a sale has it, and in twice if another has too.
// Only those sales can be duplicates, so the others' homes are not looked at.
type duplicateFinder struct {
	hashes      []uint64
	once, twice []uint64
}

func mix(hash, v uint64) uint64 { return (hash>>29 ^ hash ^ v) * 0x9e3779b97f4a7c15 }

// mark marks each sale that has the date, price, home and place of one before it. A column that
// one of the period's files lacks is left out.
func (f *duplicateFinder) mark(s *survey, sales []sale) {
	size := bits.Len(uint(len(sales))) + 4
	shift, words := (64-size)&63, 1<<size/64+1
	f.hashes, f.once, f.twice = large.Zeroed(f.hashes, len(sales)), large.Zeroed(f.once, words), large.Zeroed(f.twice, words)
	hashes, once, twice := f.hashes, f.once, f.twice
	for at := range sales {
		i := int(sales[at].row)
		hashes[at] = mix(mix(uint64(sales[at].day), uint64(s.County.Code(i))<<16), math.Float64bits(s.Price.At(i)))
		word, bit := hashes[at]>>shift/64, uint64(1)<<(hashes[at]>>shift%64)
		twice[word] |= once[word] & bit
		once[word] |= bit
	}
	var candidates []int
	for at, hash := range hashes {
		if twice[hash>>shift/64]>>(hash>>shift%64)&1 != 0 {
			candidates = append(candidates, at)
		}
	}
	property, address, area, district := true, true, true, true
	for at := 0; at < len(sales); at = s.nextFile(sales, at) {
		file := &s.Deliveries[s.Origin(int(sales[at].row))].Sales
		property, address = property && !file.PropertyID.Empty(), address && !file.Address.Empty()
		area, district = area && !file.Area.Empty(), district && !file.District.Empty()
	}
	seen := market.NewHashSet(len(candidates))
	for _, at := range candidates {
		i, hash := int(sales[at].row), hashes[at]
		if district {
			hash = mix(hash, uint64(s.District.Code(i)))
		}
		if area {
			hash = mix(hash, math.Float64bits(s.Area.At(i)))
		}
		if property {
			hash = mix(hash, uint64(market.HashOf(s.PropertyID.At(i))))
		}
		if address {
			hash = mix(hash, uint64(market.HashOf(s.Address.At(i))))
		}
		sales[at].duplicate = seen.Add(hash)
	}
}
