package repeatsales

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lintel/internal/calendar"
)

// These are the plain versions of the code that is tuned for millions of pairs.

func somePairs(random *rand.Rand, n, span int) (pairs []pair) {
	for range n {
		from := random.IntN(span - 1)
		to := from + 1 + random.IntN(span-1-from)
		p1 := 1000 * math.Round(200*math.Exp(random.NormFloat64()/2))
		growth := 0.004*float64(to-from) + 0.1*random.NormFloat64() + float64(random.IntN(12)/11)
		pairs = append(pairs, pair{p1, p1 * math.Exp(growth), random.Uint32N(uint32(n/2)) * 0x9e3779b1, months{int16(24000 + from), int16(24000 + to)}})
	}
	return pairs
}

func TestPairsAreSortedAsByComparing(t *testing.T) {
	pairs := somePairs(rand.New(rand.NewPCG(1, 1)), 30_000, 40)
	want := slices.SortedFunc(slices.Values(pairs), func(a, b pair) int { return cmp.Or(int(a.to-b.to), comparePairs(a, b)) })
	if sortPairs(pairs); !slices.Equal(pairs, want) {
		t.Error("the order by months and prices differs")
	}
	if slices.SortStableFunc(want, func(a, b pair) int { return cmp.Compare(a.home, b.home) }); !slices.Equal(byHome(pairs), want) {
		t.Error("the order by homes differs")
	}
}

func TestATierHasThePairsBetweenItsBreakpoints(t *testing.T) {
	pairs, breakpoints := somePairs(rand.New(rand.NewPCG(1, 2)), 9000, 12), map[calendar.Ordinal][2]float64{}
	for month := calendar.Ordinal(24002); month < 24012; month += 1 + month%2 {
		breakpoints[month] = [2]float64{160_000, 250_000}
	}
	sortPairs(pairs)
	for n, bounds := range [][2]float64{{0, 160_000}, {160_000, 250_000}, {250_000, 1e9}} {
		want := slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool {
			_, known := breakpoints[p.first()]
			return !known || p.p1 <= bounds[0] || p.p1 > bounds[1]
		})
		in := tierOf(breakpoints, n, 24001, 24011)
		if !slices.Equal(in.of(pairs), want) || !slices.Equal(slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return !in.has(&p) }), want) || len(want) < 500 {
			t.Errorf("tier %d has %d pairs, not %d", n, in.count(pairs), len(want))
		}
	}
}

// plainLink weighs every pair in every round.
func plainLink(t *estimates, sold []pair, scales []scale) (level float64, w []float64) {
	w = make([]float64, len(sold))
	for round := range rounds + 1 {
		var second, discounted float64
		for n, p := range sold {
			p2, atBase := p.p2, p.p1/t.level(p.first())
			implied := math.Log(p2 / atBase)
			if w[n] = scales[p.interval()].full; round > 0 {
				w[n] = scales[p.interval()].weight(implied - math.Log(level))
			}
			if t.Geometric {
				p2, atBase = 1, implied
			}
			second, discounted = second+w[n]*p2, discounted+w[n]*atBase
		}
		level = t.levelOf(second, discounted)
	}
	return level, w
}

func TestAMonthIsLinkedToTheLastBitAsIfAllPairsWereWeighed(t *testing.T) {
	for _, geometric := range []bool{false, true} {
		pairs := somePairs(rand.New(rand.NewPCG(1, 3)), 20_000, 60)
		sortPairs(pairs)
		e := &estimates{Start: 24000, Geometric: geometric, Levels: []float64{1}, Weighting: weighting{Intercept: 0.008, Slope: 0.0002, K1: 1.5, K2: 2.2}}
		l := newLinker(e, 24059)
		for month := e.Start + 1; month < 24060; month++ {
			var sold []pair
			sold, pairs = soldBy(pairs, month)
			level, w := l.link(sold, 0, 0)
			if want, weights := plainLink(e, sold, l.scales); level != want || !slices.Equal(w, weights) {
				t.Fatalf("geometric %t, %s: %v, not %v", geometric, month, level, want)
			}
			e.Levels = append(e.Levels, level)
		}
	}
}

// plainSandwich takes each entry of each pair into A, and each home's whole g into Σ g g'.
func plainSandwich(t *estimates, pairs []pair, window int) (a, meat *mat.Dense) {
	size := len(t.Levels)
	a, meat = mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	scales, byHome := t.Weighting.scales(size), map[uint32][]float64{}
	for _, p := range pairs {
		if byHome[p.home] == nil {
			byHome[p.home] = make([]float64, size)
		}
		first, second, s := int(p.first()-t.Start), int(p.second()-t.Start), scales[p.interval()]
		e := math.Log(p.p2 / t.Levels[second] * t.Levels[first] / p.p1)
		w, excess := s.weight(e), s.excess(e)
		slope := -math.Copysign(2*w*excess*s.slope/(1+excess*excess), e)
		for k := 0; k < window && second+k < size; k++ {
			v1, v2 := p.p1/t.Levels[first+k], p.p2/t.Levels[second+k]
			u, signs := v2-v1, map[int]float64{second + k: 1}
			if t.Geometric {
				v1, v2, u = 1, 1, math.Log(v2/v1)
			}
			if p.second()+calendar.Ordinal(k) <= t.Calibrated {
				signs[first+k] = -1
			}
			for equation, sign := range signs {
				row := a.RawRowView(equation)
				row[second+k], row[first+k] = row[second+k]+sign*w*v2, row[first+k]-sign*w*v1
				row[second], row[first] = row[second]+sign*slope*u, row[first]-sign*slope*u
				byHome[p.home][equation] += sign * w * u
			}
		}
	}
	for _, g := range byHome {
		meat.RankOne(meat, 1, mat.NewVecDense(size, g), mat.NewVecDense(size, g))
	}
	return a, meat
}

func TestTheSandwichIsTheSumOverEntries(t *testing.T) {
	const size = 20
	for _, geometric := range []bool{false, true} {
		pairs := somePairs(rand.New(rand.NewPCG(1, 4)), 2000, size)
		e := &estimates{Start: 24000, Calibrated: 24009, Geometric: geometric, Weighting: weighting{Intercept: 0.008, Slope: 0.0002, K1: 1.5, K2: 2.2}}
		for month := range size {
			e.Levels = append(e.Levels, 1+0.005*float64(month))
		}
		a, meat := e.sandwich(byHome(pairs), nil, 3)
		wantA, wantMeat := plainSandwich(e, pairs, 3)
		if !mat.EqualApprox(mat.NewDense(size, size, a), wantA, 1e-9) || !mat.EqualApprox(mat.NewSymDense(size, meat), wantMeat, 1e-9) {
			t.Errorf("geometric %t: the sums differ", geometric)
		}
	}
}
