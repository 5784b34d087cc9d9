package tabular

import (
	"strings"
	"testing"
)

func TestTextIsValidOrNotWhereverItsChunksAreCut(t *testing.T) {
	for shift := range 8 {
		for tail, want := range map[string]bool{"😀é€\n": true, "😀\x80€\n": false, "\x80\x80\x80\x80\x80\n": false, "\n\xf0\x9f": false} {
			valid, lines, err := surveyText(strings.NewReader(strings.Repeat("a", 1<<18-shift) + tail))
			if valid != want || lines != 1 || err != nil {
				t.Errorf("%q, %d before the cut: %v, %d lines, %v", tail, shift, valid, lines, err)
			}
		}
	}
}
