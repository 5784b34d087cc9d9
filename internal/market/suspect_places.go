package market

import (
	"slices"
	"sync"
)

// place returns a text for a home that starts as its neighbours' do: its id, or else its address from the end.
func (s *suspects) place(row int) string {
	if id := s.PropertyID.At(row); id != "" {
		return WithoutZeros(id)
	}
	address := []byte(s.homes.PropertyID.At(row))
	slices.Reverse(address)
	return string(address)
}

// places are those of a sample of the sales, which does not depend on the order of the rows. They are a tree by their bytes, which
// grows only where it is asked, since most pairs of places part early.
type places struct {
	sample   []string
	dividing sync.Once
	next     map[byte]*places // those of the sample with each next byte
}

func (s *suspects) places(byYear map[int]int) *places {
	const plenty = 1 << 16
	all := 0
	for _, n := range byYear {
		all += n
	}
	every, sample := oneIn(uint32(all/plenty+1)), make([]string, 0, min(all, plenty))
	for row := range s.Len() {
		if home := s.homes.PropertyID.At(row); home != "" && (every.n == 1 || every.takes(HashOf(home))) && s.inArea(row) {
			sample = append(sample, s.place(row))
		}
	}
	return &places{sample: sample}
}

// share returns the share of all sales that are as near to two places as those are to each other.
func (p *places) share(a, b string) float64 {
	near := p
	for n := 0; n < min(len(a), len(b)) && a[n] == b[n]; n++ {
		if near = near.with(n, a[n]); near == nil {
			return 1 / float64(len(p.sample)+1)
		}
	}
	return float64(len(near.sample)+1) / float64(len(p.sample)+1)
}

// with returns those of some places, which agree up to a byte, that have a value in it. It is nil if there are none.
func (p *places) with(n int, value byte) *places {
	p.dividing.Do(func() {
		var sizes [256]int
		for _, place := range p.sample {
			if n < len(place) {
				sizes[place[n]]++
			}
		}
		var byValue [256]*places
		p.next = map[byte]*places{}
		for v, size := range &sizes {
			if size > 0 && size == len(p.sample) {
				p.next[byte(v)] = &places{sample: p.sample}
			} else if size > 0 {
				byValue[v] = &places{sample: make([]string, 0, size)}
				p.next[byte(v)] = byValue[v]
			}
		}
		for _, place := range p.sample {
			if n < len(place) && byValue[place[n]] != nil {
				byValue[place[n]].sample = append(byValue[place[n]].sample, place)
			}
		}
	})
	return p.next[value]
}
