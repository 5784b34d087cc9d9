package repeatsales

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lintel/internal/calendar"
	"lintel/internal/method/periodic"
)

// tooThin is a lack of pairs. It is an error for the headline, and leaves a tier out.
type tooThin struct{ error }

// calibrate estimates the levels through L, the base or with simultaneous estimation the last month,
// and fits the weights that all later months use.
func (x *index) calibrate(all []pair, in *tier, start, last calendar.Ordinal) (*estimates, error) {
	sys := system{base: x.base, through: x.base, window: x.Window, geometric: x.Mean == geometric}
	if x.Estimation == simultaneous {
		sys.through = last
	}
	sys.pairs, _ = soldBy(all, sys.through)
	sys.pairs = startingFrom(in.of(sys.pairs), start)
	if x.checkBase(sys.pairs, last) != nil { // Later pairs may start in the base.
		if err := x.checkBase(startingFrom(in.of(all), start), last); err != nil {
			return nil, tooThin{err}
		}
	}
	sys.link()
	pairs := sys.pairs
	if x.Weights != unweighted && len(pairs) < x.MinPairs {
		advice := "choose a later base, or estimation: simultaneous"
		if x.Estimation == simultaneous {
			advice = "choose weights: none"
		}
		return nil, tooThin{fmt.Errorf("weights need %d pairs sold by %s, and there are %d: %s", x.MinPairs, sys.through, len(pairs), advice)}
	}

	t := &estimates{Start: sys.start, Calibrated: sys.through, Geometric: sys.geometric, Imputed: sys.unlinked(), Cohorts: map[calendar.Ordinal]cohort{}}
	w := slices.Repeat([]float64{1}, len(pairs))
	var e, growth []float64
	if x.Weights != unweighted {
		e, growth = make([]float64, len(pairs)), make([]float64, len(pairs))
	}
	for n := range growth {
		growth[n] = pairs[n].growth()
	}
	var failure error
	solveWith := func(m weighting) {
		scales := m.scales(int(sys.through - sys.start))
		for r := 0; r < len(sys.runs) && e != nil; r++ {
			run := sys.runs[r]
			scales[pairs[run.from].interval()].weigh(w[run.from:run.to], e[run.from:run.to])
		}
		levels, err := sys.solve(w)
		t.Weighting, t.Levels, failure = m, levels, errors.Join(failure, err)
		logs := make([]float64, len(levels))
		for i, level := range levels {
			logs[i] = math.Log(level)
		}
		for r := 0; r < len(sys.runs) && e != nil; r++ {
			run := sys.runs[r]
			market, own := logs[pairs[run.from].second()-t.Start]-logs[pairs[run.from].first()-t.Start], e[run.from:run.to]
			for n, growth := range growth[run.from:run.to] {
				own[n] = growth - market
			}
		}
	}
	solveWith(weighting{})
	if x.Weights != unweighted && failure == nil {
		solveWith(fitVariance(pairs, e, w, x.VarianceCap))
	}
	if x.Weights == robust {
		m := t.Weighting.withBounds(pairs, e, x.FullWeight, x.HalfWeight)
		for round := 0; round < rounds && m.isRobust() && failure == nil; round++ {
			solveWith(m)
		}
	}
	for month := t.Start; month <= t.Calibrated; month++ {
		var sold []pair
		sold, pairs = soldBy(pairs, month)
		t.recordMonth(month, sold, w[:len(sold)], x.Window)
		w = w[len(sold):]
	}
	return t, failure
}

func (x *index) checkBase(pairs []pair, last calendar.Ordinal) error {
	touched := make([]bool, last+1)
	for _, p := range pairs {
		for k := range min(calendar.Ordinal(x.Window), last-p.second()+1) {
			if p.first()+k == x.base || p.second()+k == x.base {
				return nil
			}
			touched[p.first()+k], touched[p.second()+k] = true, true
		}
	}
	if len(pairs) == 0 {
		return errors.New("no property has a pair of sales")
	}
	var months []calendar.Ordinal
	for month, has := range touched {
		if has {
			months = append(months, calendar.Ordinal(month))
		}
	}
	return fmt.Errorf("the base %s %s has no pairs; those that have are %s", x.frequency.Noun(), x.base, periodic.Spans(months))
}

// checkSpan sees that pairs link each month of a base year.
func (x *index) checkSpan(t *estimates) error {
	for _, p := range x.frequency.Within(x.span) {
		if month := p.Ordinal(); month < t.Start || slices.Contains(t.Imputed, month) {
			return tooThin{fmt.Errorf("no pair links %s, which is in the base, %s", p, x.span)}
		}
	}
	return nil
}

// system is Shiller's regression for the months through one. A pair has an entry for each month of
// the window, with both of its months moved on alike.
type system struct {
	pairs                []pair
	runs                 []span // of the pairs
	start, base, through calendar.Ordinal
	window               int
	geometric            bool
	column               map[calendar.Ordinal]int // of each month that entries link to the base
}

// entries visits each run of entries with the same two months, and gives the range of their pairs.
func (s *system) entries(visit func(first, second calendar.Ordinal, from, to int)) {
	for _, run := range s.runs {
		p := s.pairs[run.from]
		for k := range min(calendar.Ordinal(s.window), s.through-p.second()+1) {
			visit(p.first()+k, p.second()+k, run.from, run.to)
		}
	}
}

// link finds the months that are linked to the base. Pairs that start before the first of them go,
// which may unlink others.
func (s *system) link() {
	for before := -1; before != len(s.pairs); {
		s.runs = runs(s.pairs)
		joined := make([]calendar.Ordinal, s.through+1) // for each month, an earlier one that it is linked to, or 0
		earliest := func(month calendar.Ordinal) calendar.Ordinal {
			for joined[month] != 0 {
				month, joined[month] = joined[month], cmp.Or(joined[joined[month]], joined[month])
			}
			return month
		}
		s.entries(func(first, second calendar.Ordinal, _, _ int) {
			if a, b := earliest(first), earliest(second); a != b {
				joined[max(a, b)] = min(a, b)
			}
		})
		s.start, before = earliest(s.base), len(s.pairs)
		s.column = map[calendar.Ordinal]int{s.base: 0}
		for month := s.start; month <= s.through; month++ {
			if month != s.base && earliest(month) == s.start {
				s.column[month] = len(s.column)
			}
		}
		if slices.ContainsFunc(s.runs, func(run span) bool { return s.pairs[run.from].first() < s.start }) {
			s.pairs = startingFrom(s.pairs, s.start)
		}
	}
}

func (s *system) unlinked() (months []calendar.Ordinal) {
	for month := s.start; month <= s.through; month++ {
		if _, linked := s.column[month]; !linked {
			months = append(months, month)
		}
	}
	return months
}

// solve returns the levels from the start on, with 1 in the base month:
//
//	β = (Z'WX)⁻¹ Z'WY,  I = 1/β
//
// An entry's row of X has -P1 in its first month and P2 in its second, Z has their signs, and Y is
// the base month's column of -X. Only the T×T products are ever formed. For the geometric mean X is Z, and
//
//	ln I = (Z'WZ)⁻¹ Z'W ln(P2/P1)
func (s *system) solve(w []float64) ([]float64, error) {
	t := len(s.column)
	zwx, zwy := make([]float64, t*t), make([]float64, t)
	var wp1, wp2, wy float64
	summed := -1
	s.entries(func(first, second calendar.Ordinal, from, to int) {
		i, linked := s.column[first]
		if !linked {
			return
		}
		if summed != from { // A run's entries follow one another.
			summed = from
			wp1, wp2, wy = s.weighted(s.pairs[from:to], w[from:to])
		}
		j := s.column[second]
		zwy[i], zwy[j] = zwy[i]-wy, zwy[j]+wy
		zwx[i*t+i], zwx[i*t+j] = zwx[i*t+i]+wp1, zwx[i*t+j]-wp2
		zwx[j*t+i], zwx[j*t+j] = zwx[j*t+i]-wp1, zwx[j*t+j]+wp2
	})
	// The base's own equation is β = 1, or ln I = 1. The others are scaled alike, since weights differ widely.
	clear(zwx[:t])
	zwx[0], zwy[0] = 1, 1
	for i := 1; i < t; i++ {
		zwy[i] /= zwx[i*t+i]
		for j, diagonal := 0, zwx[i*t+i]; j < t; j++ {
			zwx[i*t+j] /= diagonal
		}
	}
	beta := mat.NewVecDense(t, nil)
	err := beta.SolveVec(mat.NewDense(t, t, zwx), mat.NewVecDense(t, zwy))

	levels := make([]float64, s.through-s.start+1)
	for i := range levels {
		switch column, linked := s.column[s.start+calendar.Ordinal(i)]; {
		case !linked:
			levels[i] = levels[i-1]
		case s.geometric:
			levels[i] = math.Exp(beta.AtVec(column) - beta.AtVec(0))
		default:
			levels[i] = beta.AtVec(0) / beta.AtVec(column)
		}
		if !(levels[i] > 0) || math.IsInf(levels[i], 0) {
			err = errors.New("a level is not a positive number")
		}
	}
	if err != nil {
		return levels, fmt.Errorf("the pairs through %s cannot be solved (%w): look for absurd prices", s.through, err)
	}
	return levels, nil
}

// weighted sums some pairs' weighted rows of X and Y.
func (s *system) weighted(pairs []pair, w []float64) (wp1, wp2, wy float64) {
	if s.geometric {
		for n := range pairs {
			wp1, wy = wp1+w[n], wy+w[n]*pairs[n].growth()
		}
		return wp1, wp1, wy
	}
	for n := range pairs {
		wp1, wp2 = wp1+w[n]*pairs[n].p1, wp2+w[n]*pairs[n].p2
	}
	return wp1, wp2, 0
}
