package repeatsales

import (
	"fmt"
	"math"
	"slices"
)

// noteEqualWeights tells of interval weights that the pairs do not bear out.
func (r *run) noteEqualWeights(t *estimates) {
	if r.Weights != unweighted && t.Weighting.Slope == 0 {
		r.Note("the interval weights have fallen back to equal ones, since pairs that were held longer stray no further from the market")
	}
}

// noteQuickResales warns if homes that were resold quickly gained far more than the rest, as renovated ones do. It
// makes the index again without them, to say how much they move it.
func (r *run) noteQuickResales(t *estimates, pairs []pair) {
	const months, enough, gain, moved = 24, 20, 0.05, 0.02
	quick := func(p pair) bool { return 12*p.interval() < months*int(r.perYear()) }
	// meanGain returns how much more the quick resales gained than the others, against an index.
	meanGain := func(t *estimates) (excess float64, n int) {
		var sums, counts [2]float64
		for rest := pairs; len(rest) > 0; {
			run, kind := firstRun(rest), 0
			if rest = rest[len(run):]; quick(run[0]) {
				kind = 1
			}
			if p, n := run[0], float64(len(run)); p.first() >= t.Start {
				sums[kind], counts[kind] = sums[kind]+totalGrowth(run)-n*math.Log(t.level(p.second())/t.level(p.first())), counts[kind]+n
			}
		}
		return sums[1]/counts[1] - sums[0]/counts[0], int(counts[1])
	}
	excess, n := meanGain(t)
	if n < enough || !(excess > gain) {
		return
	}
	others := slices.DeleteFunc(slices.Clone(pairs), quick)
	without, err := r.estimate(others, t.Start, t.last())
	if err != nil { // Too few of them are sold by the base.
		atOnce := *r.index
		atOnce.Estimation = simultaneous
		without, err = atOnce.estimate(others, t.Start, t.last())
	}
	effect := "the other pairs are too few to say how much that moves the index"
	if err == nil {
		from := max(t.Start, without.Start)
		growth, rest := t.level(t.last())/t.level(from), without.level(t.last())/without.level(from)
		if excess, n = meanGain(without); math.Abs(math.Log(growth/rest)) < moved {
			return
		}
		effect = fmt.Sprintf("from %s to %s the index moves by %+.1f%%, and without them by %+.1f%%", from, t.last(), 100*(growth-1), 100*(rest-1))
	}
	r.Note("%d homes that were resold within %d months gained %.0f%% more than the rest, as renovated ones do; %s: set min_months to %[2]d, or use the method trend",
		n, months, 100*math.Expm1(excess), effect)
}
