package smoothedmedian

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"lintel/internal/stats"
)

// plainTrim is section 3.2.2 as it is written: all the prices are sorted to find the centiles.
func plainTrim(x *index, complete prices) (final prices, size, below, above int) {
	all := slices.Sorted(slices.Values(complete.all()))
	floor, ceiling := stats.Quantile(all, x.TrimBelow), stats.Quantile(all, x.TrimAbove)
	final = prices{}
	for district, values := range complete {
		for _, v := range slices.Sorted(slices.Values(values)) {
			switch {
			case v < floor:
				below++
			case v > ceiling:
				above++
			default:
				final[district] = append(final[district], v)
			}
		}
	}
	return final, len(all) - below - above, below, above
}

func TestTrimmingKeepsWhatAFullSortWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	results := func(final prices, size, below, above int) []any { return []any{final, size, below, above} }
	for n := range 400 {
		complete, distinct := prices{}, 1+random.IntN(500)
		for range n {
			district := strconv.Itoa(random.IntN(20))
			complete[district] = append(complete[district], float64(1+random.IntN(distinct))/7)
		}
		for _, p := range []Params{{TrimBelow: 0.01, TrimAbove: 0.99}, {TrimBelow: 0, TrimAbove: 1}, {TrimBelow: 0.33, TrimAbove: 0.35}} {
			x := &index{Params: p}
			if diff := cmp.Diff(results(plainTrim(x, complete)), results(x.trim(complete))); diff != "" {
				t.Fatalf("%d sales, %+v:\n%s", n, p, diff)
			}
		}
	}
}
