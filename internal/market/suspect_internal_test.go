package market

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestSamplingIsDivisibility(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		if n, hash := 1+random.Uint32N(400), random.Uint32()>>random.IntN(32); oneIn(n).takes(hash) != (hash%n == 0) {
			t.Fatal(n, hash)
		}
	}
}

func TestTheShareOfNearPlacesIsACountOfPrefixes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	place := func() string { return "P" + strconv.FormatInt(random.Int64N(3000), 4) }
	all := &places{}
	for range 500 {
		all.sample = append(all.sample, place())
	}
	for range 2000 {
		a, b := place(), place()
		prefix, near := a, 1.0
		for !strings.HasPrefix(b, prefix) {
			prefix = prefix[:len(prefix)-1]
		}
		for _, other := range all.sample {
			if strings.HasPrefix(other, prefix) {
				near++
			}
		}
		if got := all.share(a, b); got != near/501 {
			t.Fatalf("%s and %s: %g, not %g", a, b, got, near/501)
		}
	}
}
