package determination

import (
	"context"

	"lintel/internal/method"
)

// partSizes are those of the parts of a list that grows. A part stays the same until it is joined into one of the next size, so each byte is stored
// once in each size, and a state of 20 MB has under 40 parts.
var partSizes = []int{1 << 20, 1 << 17, 1 << 14}

// cutState returns the start of a state, and the parts of its growing list, if it has one.
func cutState(m method.Method, state []byte) (start []byte, parts [][]byte) {
	growing, ok := m.(method.Growing)
	if !ok {
		return state, nil
	}
	at := growing.GrowsFrom(state)
	if at < 0 || len(state)-at < partSizes[len(partSizes)-1] {
		return state, nil
	}
	rest := state[at:]
	for _, size := range partSizes {
		for ; len(rest) > size; rest = rest[size:] {
			parts = append(parts, rest[:size])
		}
	}
	return state[:at], append(parts, rest)
}

// state reads a determination's state.
func (a *Store) state(ctx context.Context, r Record) (state []byte, err error) {
	for _, hash := range append([]string{r.State}, r.StateParts...) {
		part, err := a.Records.Load(ctx, hash)
		if err != nil {
			return nil, err
		}
		state = append(state, part...)
	}
	return state, nil
}
