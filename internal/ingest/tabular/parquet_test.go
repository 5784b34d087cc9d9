package tabular

import "testing"

func TestHalfFloats(t *testing.T) {
	for bits, want := range map[uint16]float64{0x0001: 0x1p-24, 0x03ff: 1023 * 0x1p-24, 0x0400: 0x1p-14, 0x3c00: 1, 0xc100: -2.5, 0x7bff: 65504} {
		if got := halfFloat(bits); got != want {
			t.Errorf("%#04x is %g, not %g", bits, got, want)
		}
	}
}

func TestDictionaryIndices(t *testing.T) {
	// A dictionary of one value needs no bits at all.
	if !indicesBelow([]byte{0, 20}, 1) {
		t.Error("indices of no width are refused")
	}
	if threes := []byte{2, 20, 3}; indicesBelow(threes, 3) || !indicesBelow(threes, 4) {
		t.Error("a run of threes needs a dictionary of four")
	}
}
