package repeatsales

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/parallel"
)

// pair is two consecutive sales of one property. There are millions, so its months are stored as int16.
type pair struct {
	p1, p2 float64
	home   uint32 // a hash of the property
	months
}

// growth returns ln(P2/P1).
func (p pair) growth() float64 { return math.Log(p.p2 / p.p1) }

type months struct{ from, to int16 }

func (p months) first() calendar.Ordinal  { return calendar.Ordinal(p.from) }
func (p months) second() calendar.Ordinal { return calendar.Ordinal(p.to) }
func (p months) interval() int            { return int(p.to - p.from) }

// sample is what the sales give the estimator.
type sample struct {
	start calendar.Ordinal // the first with a selected sale
	pairs []pair           // in an order that does not depend on the rows': by second month, first month and prices
	roles []method.Role    // by row
	tally tally
}

// counted reports whether a sale is selected, and left for pairing.
func (s sample) counted(row int) bool { return s.roles[row] >= method.Eligible }

// tally accounts for every sale and every pair.
type tally struct {
	Sales         int            `json:"sales"`
	Paired        int            `json:"sales_paired"` // in at least one pair that was kept
	SalesExcluded map[string]int `json:"sales_excluded"`
	Pairs         int            `json:"pairs"` // kept
	PairsExcluded map[string]int `json:"pairs_excluded"`

	acrossCounties int
}

func newTally() tally { return tally{SalesExcluded: map[string]int{}, PairsExcluded: map[string]int{}} }

func (t *tally) add(other tally) {
	t.Paired, t.acrossCounties = t.Paired+other.Paired, t.acrossCounties+other.acrossCounties
	for reason, n := range other.SalesExcluded {
		t.SalesExcluded[reason] += n
	}
	for reason, n := range other.PairsExcluded {
		t.PairsExcluded[reason] += n
	}
}

// ineligible returns the reason for which a sale may be in no pair, or "".
func (x *index) ineligible(sales *market.Sales, i int) string {
	if reason := sales.NonMarketReason(i); reason != "" {
		return reason
	}
	if sales.Price.At(i) <= x.PriceFloor {
		return "price_floor"
	}
	if sales.Buyer.Empty() && sales.Seller.Empty() || sales.Decided.At(i) == market.Yes {
		return ""
	}
	return x.parties.objection(sales.Buyer.At(i), sales.Seller.At(i))
}

// pairer is one worker's share of the pairing.
type pairer struct {
	*index
	tally
	watch    tracer
	roles    []method.Role
	selected func(int) bool // in its groups' table
	pairs    []pair
	_        [64]byte // Workers must not share a line of the cache.
}

// pairUp pairs the sales through a month. The selection applies only afterwards, to the second sale.
func (x *index) pairUp(sales *market.Sales, last calendar.Ordinal, watch tracer) sample {
	s := sample{start: last + 1, tally: newTally(), roles: make([]method.Role, sales.Len()), pairs: make([]pair, 0, sales.Len())}
	workers := make([]pairer, parallel.Workers())
	for n := range workers {
		workers[n] = pairer{index: x, tally: newTally(), watch: watch, roles: s.roles}
	}
	selected, end, homes := x.query.Select.In(sales), last.Last(), x.identified(sales, watch.Trace != nil)
	concerned := mayBeSelected(homes, selected, watch.Trace != nil)
	var collecting sync.Mutex
	collect := func(w *pairer) {
		collecting.Lock()
		defer collecting.Unlock()
		s.pairs, w.pairs = append(s.pairs, w.pairs...), w.pairs[:0]
	}
	homes.GroupByHash(func(worker, i int) uint32 {
		reason := "after_last_month"
		if sales.Date.At(i) <= end {
			reason = x.ineligible(sales, i)
		}
		chosen, home := selected(i), homes.PropertyID.At(i)
		if chosen && reason == "" {
			s.roles[i] = method.Eligible
		} else if chosen {
			s.roles[i] = method.Excluded
		}
		if reason == "" && home != "" {
			if hash := market.HashOf(home); chosen || concerned(hash) {
				return hash
			}
		}
		workers[worker].exclude(sales, i, chosen, cmp.Or(reason, "no_property_id_or_address"))
		return 0
	}, func(worker int, g market.Group) {
		w := &workers[worker]
		w.group(g)
		if len(w.pairs) > 1<<12 {
			collect(w)
		}
	})
	for n := range workers {
		collect(&workers[n])
		s.tally.add(workers[n].tally)
	}
	first := (last + 1).First()
	for i := range s.roles {
		if s.counted(i) {
			first = min(first, sales.Date.At(i))
		}
	}
	s.start, s.tally.Sales, s.tally.Pairs = x.monthOf(first), sales.Len(), len(s.pairs)
	sortPairs(s.pairs)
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

// identified returns a view of the sales with what pairing needs. Where a sale has no property_id its
// address stands in, which is unique only within its area.
func (x *index) identified(sales *market.Sales, whole bool) *market.Sales {
	view := *sales
	if !sales.Address.Empty() {
		var keys market.Sales
		for i := range sales.Len() {
			key := sales.PropertyID.At(i)
			if key == "" {
				if key = market.NormalAddress(sales.Address.At(i)); key != "" {
					key += "\x00" + sales.County.At(i) + "\x00" + sales.District.At(i)
				}
			}
			keys.Append(market.Sale{PropertyID: key})
		}
		view.PropertyID = keys.PropertyID
	}
	if whole {
		return &view
	}
	return view.Only(append(x.query.Select.Columns(&view), &view.PropertyID, &view.Date, &view.Price, &view.Type, &view.County, &view.District, &view.Decided)...)
}

func (w *pairer) exclude(sales *market.Sales, i int, selected bool, reason string) {
	if !selected {
		reason = "not_selected"
	}
	w.SalesExcluded[reason]++
	if reason != "no_pair_kept" { // The tracer is told of each pair.
		w.watch.Exclude(sales, i, reason)
	}
}

// group pairs the sales of each property in a group, taken by date with the dearest first on one day.
func (w *pairer) group(g market.Group) {
	sales := g.Sales
	if w.selected == nil {
		w.selected = w.query.Select.In(sales)
	}
	home, usual := sales.PropertyID.At(g.Rows[0]), true
	for n, i := range g.Rows[1:] {
		usual = usual && sales.Date.At(i) > sales.Date.At(g.Rows[n]) && sales.PropertyID.At(i) == home
	}
	if usual { // one property, in order already
		w.history(&g, g.Rows)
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
			w.history(&g, history)
			history = append(history[:0], i)
		case n > 0 && sales.Date.At(history[n-1]) == sales.Date.At(i):
			w.exclude(sales, i, w.selected(i), "cheaper_on_same_day")
			w.roles[g.Origin(i)] = min(w.roles[g.Origin(i)], method.Excluded)
		default:
			history = append(history, i)
		}
	}
	w.history(&g, history)
}

func (w *pairer) history(g *market.Group, rows []int) {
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
				w.roles[g.Origin(rows[n+1])] = role
			}
			opens = reason == ""
			if w.watch.Trace != nil {
				w.watch.pair(g.Sales, i, rows[n+1], reason)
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
func (w *pairer) try(g *market.Group, i, j int) (reason string) {
	sales := g.Sales
	day1, day2 := sales.Date.At(i), sales.Date.At(j)
	p1, p2, from, to := sales.Price.At(i), sales.Price.At(j), day1.Month(), day2.Month()
	first, second := w.frequency.Ordinal(from), w.frequency.Ordinal(to)
	switch {
	case sales.Type.Code(i) != sales.Type.Code(j):
		reason = "type_changed"
	case (p2 >= w.MaxRatio*p1 || p1 >= w.MaxRatio*p2) && sales.Decided.At(i) != market.Yes && sales.Decided.At(j) != market.Yes:
		reason = "price_ratio"
	case int(to-from) <= w.MinMonths && day2 < day1.AddMonths(w.MinMonths):
		reason = "resold_too_soon"
	case first == second:
		reason = "resold_in_same_period"
	default:
		// Names change, and codes seldom.
		if sales.County.Code(i) != sales.County.Code(j) && market.State(sales.County.At(i)) != "" && market.State(sales.County.At(j)) != "" {
			w.acrossCounties++
		}
		w.pairs = append(w.pairs, pair{p1, p2, g.Hash, months{int16(first), int16(second)}})
		return ""
	}
	w.PairsExcluded[reason]++
	return reason
}
