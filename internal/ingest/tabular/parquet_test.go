package tabular

import (
	"slices"
	"testing"
)

func TestHalfFloats(t *testing.T) {
	for bits, want := range map[uint16]float64{0x0001: 0x1p-24, 0x03ff: 1023 * 0x1p-24, 0x0400: 0x1p-14, 0x3c00: 1, 0xc100: -2.5, 0x7bff: 65504} {
		if got := halfFloat(bits); got != want {
			t.Errorf("%#04x is %g, not %g", bits, got, want)
		}
	}
}

func TestRunsAreReadInAnyPortions(t *testing.T) {
	// Ten threes, and then the format's own example of 0 to 7 in three bits each.
	data, want := []byte{20, 3, 3, 0x88, 0xc6, 0xfa}, append(slices.Repeat([]uint32{3}, 10), 0, 1, 2, 3, 4, 5, 6, 7)
	for portion := 1; portion <= len(want); portion++ {
		r, got := runs{data: data, width: 3}, make([]uint32, len(want))
		for some := range slices.Chunk(got, portion) {
			r.read(some)
		}
		if !slices.Equal(got, want) || r.read(make([]uint32, 1)) {
			t.Errorf("by %d: %v", portion, got)
		}
	}
	// A dictionary of one value needs no bits at all.
	if got := []uint32{9, 9}; !(&runs{}).read(got) || slices.Max(got) != 0 {
		t.Errorf("numbers of no width are %v", got)
	}
}
