package stratified

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/tree"
)

const stateFormat = 1

// maxLeaves keeps a feed to a size that can be served.
const maxLeaves = 20000

// state is what the releases have fixed. Each release links the whole tree from it again, so a stratum that is new
// gets the history that a back-test gives it.
type state struct {
	Format  int      `json:"format"`
	Leaves  []string `json:"leaves"` // their series, in order
	Periods []fixed  `json:"periods"`
}

// fixed is one period's prices, and any new values, by leaf.
type fixed struct {
	Period calendar.Period    `json:"period"`
	Thin   bool               `json:"thin,omitempty"`
	Prices map[string]float64 `json:"prices,omitempty"`
	Values map[string]float64 `json:"values,omitempty"`
}

// run is one determination under way.
type run struct {
	periodic.SampledRun
	x       *index
	state   state
	columns []column
	leaves  map[string]bool
	// These are by good period and leaf.
	values map[calendar.Period]map[string]float64
	sizes  map[calendar.Period]map[string]int
}

func (x *index) Determine(in method.Input) (method.Result, error) {
	r := &run{
		SampledRun: x.NewRun(in), x: x, state: state{Format: stateFormat},
		leaves: map[string]bool{}, values: map[calendar.Period]map[string]float64{}, sizes: map[calendar.Period]map[string]int{},
	}
	r.columns = x.strataColumns(r.Sales)
	return r.Determine(r, stateFormat, &r.state)
}

func (r *run) Finish() error {
	if err := r.checkColumns(); err != nil {
		return err
	}
	_, published := r.x.nest(r.state.Leaves)
	released := len(r.state.Periods)
	for _, leaf := range r.state.Leaves {
		r.leaves[leaf] = true
	}
	var bearing calendar.Period
	for _, p := range r.Periods() {
		f := fixed{Period: p, Thin: !r.IsGood(p)}
		if f.Thin {
			r.MarkThin(p)
		} else {
			f.Prices = r.measure(p)
		}
		if n := len(r.state.Periods); n == 0 {
			f.Values = r.values[p]
		} else if r.state.Periods[n-1].Period.Year() != p.Year() {
			if f.Values = r.valuesOf(p.Year().Add(-1)); released > 0 {
				bearing = r.Schedule.Containing(p.Year().Add(-1).First())
			}
		}
		if r.state.Periods = append(r.state.Periods, f); len(r.leaves) > maxLeaves {
			return fmt.Errorf("%s make over %d strata: name fewer or coarser columns", strings.Join(r.x.Strata, " and "), maxLeaves)
		}
	}
	r.state.Leaves = slices.Sorted(maps.Keys(r.leaves))
	r.link(released, published)
	r.Conclude(r.state.Periods[0].Period, bearing, false)
	return r.checkPriced()
}

// checkColumns refuses one that is no category, before the first release.
func (r *run) checkColumns() error {
	for i := 0; i < len(r.columns) && r.IsFirst(); i++ {
		if _, err := r.Levels(r.x.Strata[i], r.columns[i].Coded, r.Periods()); err != nil {
			return err
		}
	}
	return nil
}

// checkPriced refuses strata so fine that there is no index.
func (r *run) checkPriced() error {
	if slices.ContainsFunc(r.state.Periods, func(f fixed) bool { return len(f.Prices) > 0 }) {
		return nil
	}
	return fmt.Errorf("none of the %d strata ever has the %d sales of min_stratum_sales: name fewer or coarser columns than %s",
		len(r.leaves), r.x.MinStratumSales, strings.Join(r.x.Strata, " and "))
}

// measure returns the prices of a good period, and notes its leaves with their values and sizes.
func (r *run) measure(p calendar.Period) (prices map[string]float64) {
	prices, r.values[p], r.sizes[p] = map[string]float64{}, map[string]float64{}, map[string]int{}
	for leaf, s := range r.x.sort(r.Sales, r.columns, r.Sold(p).Rows) {
		if r.leaves[leaf], r.values[p][leaf], r.sizes[p][leaf] = true, s.value, len(s.prices); len(s.prices) >= r.x.MinStratumSales {
			prices[leaf] = averages[r.x.Average](s.prices)
		}
	}
	return prices
}

// valuesOf sums the prices of a year's sales, as they are known now, in the periods that were good.
func (r *run) valuesOf(year calendar.Period) map[string]float64 {
	sums := map[string]float64{}
	for _, f := range r.state.Periods {
		if f.Thin || f.Period.Year() != year {
			continue
		}
		if r.values[f.Period] == nil {
			r.measure(f.Period)
		}
		for leaf, value := range r.values[f.Period] {
			sums[leaf] += value
		}
	}
	return sums
}

// link adds the values of the periods after the released ones, and the whole history of each series that is not published.
func (r *run) link(released int, published map[string]int) {
	nodes, places := r.x.nest(r.state.Leaves)
	byNode := func(amounts map[string]float64) []float64 {
		list := make([]float64, len(nodes))
		for leaf, amount := range amounts {
			list[places[leaf]] = amount
		}
		return list
	}
	periods := make([]tree.Period, len(r.state.Periods))
	for n, f := range r.state.Periods {
		if periods[n] = (tree.Period{Period: f.Period, Prices: byNode(f.Prices)}); len(f.Values) > 0 {
			periods[n].Values, periods[n].PricesOf = byNode(f.Values), f.Period.Year().Add(-1)
		}
	}
	linked, figures := tree.Link(nodes, periods), report{}
	for at, node := range nodes {
		series := linked.Series(at, r.x.base)
		if at == 0 {
			r.Result.Headline = series
		}
		if _, known := published[node.ID]; known {
			series = series[released:]
		}
		r.Result.Values = append(r.Result.Values, series...)
	}
	var unlinked []calendar.Ordinal
	for n := released; n < len(periods); n++ {
		p := periods[n].Period
		figures[p] = periodReport{Tally: r.Account(p, nil), Strata: linked.Moves(n, periods[n].Prices)}
		r.count(nodes, p)
		if linked.Steps[n].Statuses[0] == method.Disrupted && r.IsGood(p) {
			unlinked = append(unlinked, p.Ordinal())
		}
	}
	if r.Result.Report = figures; len(unlinked) > 0 {
		r.Note("disrupted, since no stratum with a weight has a price and an earlier one: %s", periodic.Spans(unlinked))
	}
}

// count adds each series' number of sales in a period.
func (r *run) count(nodes []tree.Node, p calendar.Period) {
	sizes := make([]int, len(nodes))
	for at, node := range slices.Backward(nodes) {
		if sizes[at] += r.sizes[p][node.ID]; at > 0 {
			sizes[node.Parent] += sizes[at]
		}
		r.Result.Count(node.ID, p, sizes[at])
	}
}
