package pairing

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"

	"lintel/internal/calendar"
	"lintel/internal/large"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/parallel"
)

// Pair is two consecutive sales of one home.
type Pair struct {
	Prices   [2]float64
	Days     [2]calendar.Date
	From, To calendar.Ordinal
	Home     uint32 // a hash of the property
	Row      int    // of the second sale
}

// Sample is what some sales give a method.
type Sample[P any] struct {
	Start calendar.Ordinal // the first period with a selected sale
	Pairs []P              // in no order
	Roles []method.Role    // by row
	Tally Tally
}

// Counted reports whether a sale is selected, and left for pairing.
func (s Sample[P]) Counted(row int) bool { return s.Roles[row] >= method.Eligible }

// ForChecks returns the sales as the checks take them. It does not keep the pairs in memory.
func (s Sample[P]) ForChecks(sales market.Reconciled, last calendar.Ordinal) method.Sample {
	roles := s.Roles
	return method.Sample{Reconciled: sales, From: s.Start.Period(), To: last.Period(), Pairs: true, Role: func(i int) method.Role { return roles[i] }}
}

// identified returns a view of the sales with what pairing needs.
func (x *Pairer) identified(sales *market.Sales, whole bool) *market.Sales {
	view := sales.ByHome()
	if whole {
		return view
	}
	return view.Only(append(x.query.Select.Columns(view), &view.PropertyID, &view.Date, &view.Price, &view.Type, &view.County, &view.District, &view.Decided)...)
}

// worker is one processor's share of the pairing.
type worker[P any] struct {
	*Pairer
	Tally
	keep  func(*Pair, *P)
	pair  Pair // the one that keep is given
	watch Tracer
	// These are of the table that its groups are in. A row's role is NotSelected for as long as it is unchanged.
	roles    []method.Role
	selected func(int) bool
	pairs    []P
	_        [64]byte // Workers must not share a line of the cache.
}

// Pairs pairs the sales through a period. The selection applies only afterwards, to the second sale. Several goroutines
// call keep, which sets what a method needs of a pair.
func Pairs[P any](x *Pairer, sales *market.Sales, last calendar.Ordinal, watch Tracer, keep func(p *Pair, kept *P)) Sample[P] {
	s := Sample[P]{Tally: newTally(), Roles: large.Zeros[method.Role](sales.Len())}
	workers := make([]worker[P], parallel.Workers())
	for n := range workers {
		workers[n] = worker[P]{Pairer: x, Tally: newTally(), keep: keep, watch: watch}
	}
	selected, end, homes := x.query.Select.In(sales), last.Last(), x.identified(sales, watch.Trace != nil)
	concerned := mayBeSelected(homes, selected, watch.Trace != nil)
	var collecting sync.Mutex
	homes.GroupByHashes(func(n, from int, hashes []uint32) {
		w := &workers[n]
		for at := range hashes {
			i, reason := from+at, "after_last_month"
			day, chosen, home := sales.Date.At(i), selected(i), homes.PropertyID.At(i)
			if day <= end {
				reason = x.ineligible(sales, i)
			}
			if chosen && reason == "" {
				s.Roles[i] = method.Eligible
			} else if chosen {
				s.Roles[i] = method.Excluded
			}
			if reason == "" && home != "" {
				if hashes[at] = market.HashOf(home); chosen || concerned(hashes[at]) {
					continue
				}
			}
			hashes[at] = 0
			w.exclude(sales, i, chosen, cmp.Or(reason, "no_property_id_or_address"))
		}
	}, func(n int, groups *market.Groups) {
		w := &workers[n]
		w.partition(groups, s.Roles)
		collecting.Lock()
		defer collecting.Unlock()
		if n := float64(len(w.pairs)); s.Pairs == nil { // A partition is a random sample of the homes, so it tells about how many pairs there are.
			s.Pairs = large.Make[P](0, min(int(n+5*math.Sqrt(n))*groups.Partitions, sales.Len()))
		}
		s.Pairs = append(s.Pairs, w.pairs...)
	})
	for n := range workers {
		s.Tally.add(workers[n].Tally)
	}
	first := (last + 1).First()
	for i := range s.Roles {
		if day := sales.Date.At(i); day < first && s.Counted(i) {
			first = day
		}
	}
	s.Start, s.Tally.Sales, s.Tally.Pairs = x.Readiness.Frequency.Ordinal(first.Month()), sales.Len(), len(s.Pairs)
	return s
}

// mayBeSelected returns a test, by its hash, of whether a property may have a selected sale. It spares one
// city the pairing of a whole country's file, and never misses one that has.
func mayBeSelected(homes *market.Sales, selected func(int) bool, all bool) func(hash uint32) bool {
	const sampled = 1000
	step, chosen := max(homes.Len()/sampled, 1), 0
	for i := 0; i < homes.Len(); i += step {
		if selected(i) {
			chosen += step
		}
	}
	if all || chosen > homes.Len()/2 {
		return func(uint32) bool { return true }
	}
	bits := make([]uint64, 1<<17)
	for i := range homes.Len() {
		if selected(i) {
			hash := market.HashOf(homes.PropertyID.At(i))
			bits[hash>>15] |= 1 << (hash % 64)
		}
	}
	return func(hash uint32) bool { return bits[hash>>15]&(1<<(hash%64)) != 0 }
}

func (w *worker[P]) exclude(sales *market.Sales, i int, selected bool, reason string) {
	if !selected {
		reason = "not_selected"
	}
	w.SalesExcluded[reason]++
	if reason != "no_pair_kept" { // The tracer is told of each pair.
		w.watch.Exclude(sales, i, reason)
	}
}

// partition pairs the sales of some groups. It sets their roles afterwards, so that the pairing does not wait for writes all over memory.
func (w *worker[P]) partition(groups *market.Groups, roles []method.Role) {
	sales, origins := groups.Table()
	if w.selected == nil {
		w.selected = w.query.Select.In(sales)
	}
	w.pairs, w.roles = w.pairs[:0], large.Zeroed(w.roles, len(origins))
	for g := groups.Next(); g != nil; g = groups.Next() {
		w.group(g)
	}
	for row, role := range w.roles {
		if role != method.NotSelected {
			roles[origins[row]] = role
		}
	}
	if w.watch.Trace == nil { // A trace keeps the homes' ids.
		sales.Truncate()
	}
}

// group pairs the sales of each property in a group, taken by date with the dearest first on one day.
func (w *worker[P]) group(g *market.Group) {
	sales := g.Sales
	if g.SortAsHistory() {
		w.history(g, g.Rows)
		return
	}
	slices.SortFunc(g.Rows, func(a, b int) int {
		if d := cmp.Or(strings.Compare(sales.PropertyID.At(a), sales.PropertyID.At(b)), int(sales.Date.At(a)-sales.Date.At(b))); d != 0 {
			return d
		}
		return cmp.Or(cmp.Compare(sales.Price.At(b), sales.Price.At(a)),
			cmp.Compare(sales.Type.At(a), sales.Type.At(b)), cmp.Compare(sales.County.At(a), sales.County.At(b)),
			cmp.Compare(sales.District.At(a), sales.District.At(b)))
	})
	history := g.Rows[:0]
	for _, i := range g.Rows {
		switch n := len(history); {
		case n > 0 && sales.PropertyID.At(history[0]) != sales.PropertyID.At(i):
			w.history(g, history)
			history = append(history[:0], i)
		case n > 0 && sales.Date.At(history[n-1]) == sales.Date.At(i):
			w.exclude(sales, i, w.selected(i), "cheaper_on_same_day")
			if w.selected(i) {
				w.roles[i] = method.Excluded
			}
		default:
			history = append(history, i)
		}
	}
	w.history(g, history)
}

func (w *worker[P]) history(g *market.Group, rows []int) {
	closes := false // whether the sale is the second of a pair
	for n, i := range rows {
		opens := false
		if n+1 < len(rows) {
			reason := "not_selected"
			if w.selected(rows[n+1]) {
				role := method.Paired
				if reason = w.try(g, i, rows[n+1]); reason != "" {
					role = method.PairLost
				}
				w.roles[rows[n+1]] = role
			}
			opens = reason == ""
			if w.watch.Trace != nil {
				w.watch.pair(w.Readiness.Frequency, g.Sales, i, rows[n+1], reason)
			}
		}
		switch {
		case opens || closes:
			w.Paired++
		case len(rows) == 1:
			w.exclude(g.Sales, i, w.selected(i), "sold_once")
		default:
			w.exclude(g.Sales, i, w.selected(i), "no_pair_kept")
		}
		closes = opens
	}
}

// try keeps a pair, or counts and returns why not.
func (w *worker[P]) try(g *market.Group, i, j int) (reason string) {
	sales := g.Sales
	day1, day2 := sales.Date.At(i), sales.Date.At(j)
	p1, p2, from, to := sales.Price.At(i), sales.Price.At(j), day1.Month(), day2.Month()
	first, second := w.Readiness.Frequency.Ordinal(from), w.Readiness.Frequency.Ordinal(to)
	switch {
	case sales.Type.Code(i) != sales.Type.Code(j):
		reason = "type_changed"
	case (p2 >= w.params.MaxRatio*p1 || p1 >= w.params.MaxRatio*p2) && sales.Decided.At(i) != market.Yes && sales.Decided.At(j) != market.Yes:
		reason = "price_ratio"
	case int(to-from) <= w.params.MinMonths && day2 < day1.AddMonths(w.params.MinMonths):
		reason = "resold_too_soon"
	case first == second:
		reason = "resold_in_same_period"
	default:
		// Names change, and codes seldom.
		if sales.County.Code(i) != sales.County.Code(j) && market.State(sales.County.At(i)) != "" && market.State(sales.County.At(j)) != "" {
			w.acrossCounties++
		}
		p := &w.pair
		p.Prices[0], p.Prices[1], p.Days[0], p.Days[1], p.From, p.To, p.Home, p.Row = p1, p2, day1, day2, first, second, g.Hash, g.Origin(j)
		w.pairs = append(w.pairs, *new(P))
		w.keep(p, &w.pairs[len(w.pairs)-1])
		return ""
	}
	w.PairsExcluded[reason]++
	return reason
}
