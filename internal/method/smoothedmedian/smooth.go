package smoothedmedian

import (
	"slices"

	"lintel/internal/stats"
	"lintel/internal/stats/chain"
)

// history is the good fortnights since the base, seen through one year's strata.
type history struct {
	strata strata
	cells  [len(allStrata)]cell
	groups [len(allStrata)][]float64 // the last split
}

// cell is one stratum's part of a history.
type cell struct {
	counts []int
	// medians is empty until the stratum has had a sale; from then on it is as long as counts.
	medians  []float64
	fits     map[int]stats.HoltFit // by the number of medians fitted
	smoother stats.Smoother
}

func newHistory(s strata, sets []finalSet) *history {
	h := &history{strata: s}
	for _, set := range sets {
		h.add(h.split(set.Prices))
	}
	return h
}

// split groups a final set by stratum, leaving out the districts that have none. The groups last until the next
// call, since each review splits all of history again.
func (h *history) split(set prices) [len(allStrata)][]float64 {
	groups := &h.groups
	for j := range groups {
		groups[j] = groups[j][:0]
	}
	for district, values := range set {
		if j := slices.Index(allStrata[:], h.strata.Districts[district]); j >= 0 {
			groups[j] = append(groups[j], values...)
		}
	}
	return *groups
}

// add appends a fortnight. A stratum with no sale repeats its median, or later takes its first.
func (h *history) add(groups [len(allStrata)][]float64) {
	for j, values := range groups {
		c := &h.cells[j]
		c.counts = append(c.counts, len(values))
		if len(values) > 0 {
			for median := stats.Select(values, 0.5); len(c.medians) < len(c.counts); {
				c.medians = append(c.medians, median)
			}
		} else if n := len(c.medians); n > 0 {
			c.medians = append(c.medians, c.medians[n-1])
		}
	}
}

// smooth returns SM, the Holt-Winters fit of a stratum's first n medians.
func (h *history) smooth(c *cell, n int) (stats.HoltFit, error) {
	err := h.fitTogether(n)
	return c.fits[n], err
}

// fitTogether has each stratum ready to give the fit of its first n medians. That takes less time than one by one.
func (h *history) fitTogether(n int) error {
	var cells []*cell
	var smoothers []*stats.Smoother
	var series [][]float64
	for j := range h.cells {
		c := &h.cells[j]
		if _, fitted := c.fits[n]; !fitted && len(c.medians) > 0 {
			cells, smoothers, series = append(cells, c), append(smoothers, &c.smoother), append(series, c.medians[:n])
		}
	}
	fits, err := stats.FitEach(smoothers, series)
	for i, fit := range fits {
		if cells[i].fits == nil {
			cells[i].fits = map[int]stats.HoltFit{}
		}
		cells[i].fits[n] = fit
	}
	return err
}

// link returns the Fisher link from the last fortnight but one to the last (section 4.2). Both ends
// use the same strata, so a review causes no jump.
func (h *history) link() (float64, error) {
	var p0, q0, p1, q1 []float64
	for j := range h.cells {
		c := &h.cells[j]
		n := len(c.medians)
		if n == 0 {
			continue
		}
		before, err := h.smooth(c, n-1)
		if err != nil {
			return 0, err
		}
		now, err := h.smooth(c, n)
		if err != nil {
			return 0, err
		}
		p0, q0 = append(p0, before.Level), append(q0, float64(c.counts[n-2]))
		p1, q1 = append(p1, now.Level), append(q1, float64(c.counts[n-1]))
	}
	return chain.Fisher(p0, q0, p1, q1), nil
}
