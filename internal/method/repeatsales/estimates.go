package repeatsales

import (
	"maps"
	"math"

	"lintel/internal/calendar"
)

// estimates is one series from one source, as it was last released.
type estimates struct {
	Start      calendar.Ordinal   `json:"start"`
	Calibrated calendar.Ordinal   `json:"calibrated"` // L: the levels through it never change
	Geometric  bool               `json:"geometric,omitempty"`
	Weighting  weighting          `json:"weighting"`
	Levels     []float64          `json:"levels"` // from Start on, with 1 in the base month
	Pairs      []int              `json:"pairs"`  // likewise, by the month of the second sale
	Imputed    []calendar.Ordinal `json:"imputed,omitempty"`
	// Cohorts are those of the recent months. Once a month is final, they keep its weights so.
	Cohorts map[calendar.Ordinal]cohort `json:"cohorts"`
}

// cohort is what the pairs sold in one month add to the later months of their window. For the geometric mean, read 1 for
// P2 in Second and for P1 in Short, and ln(P2/P1) + ln I for P1 / I.
type cohort struct {
	Second float64 `json:"second"` // Σ w·P2
	// Discounted has Σ w·P1 / I(first month + k), for k from 1.
	Discounted []float64 `json:"discounted"`
	// Short has Σ w·P1 by interval, for pairs so short that those levels lie after their second sale.
	Short []float64 `json:"short"`
}

func (t *estimates) level(month calendar.Ordinal) float64 { return t.Levels[month-t.Start] }
func (t *estimates) last() calendar.Ordinal               { return t.Start + calendar.Ordinal(len(t.Levels)) - 1 }

// meanOver returns the mean level of some months.
func (t *estimates) meanOver(months []calendar.Period) (mean float64) {
	for _, p := range months {
		mean += t.level(p.Ordinal())
	}
	return mean / float64(len(months))
}

// recordMonth records the pairs sold in a month, whose level is set, and their final weights.
func (t *estimates) recordMonth(month calendar.Ordinal, sold []pair, w []float64, window int) {
	c := cohort{Discounted: make([]float64, window-1), Short: make([]float64, window-1)}
	for n, p := range sold {
		if t.Geometric {
			t.addGeometric(&c, p, w[n])
			continue
		}
		c.Second += w[n] * p.p2
		if p.interval() < len(c.Short) {
			c.Short[p.interval()] += w[n] * p.p1
			continue
		}
		for k := range c.Discounted {
			c.Discounted[k] += w[n] * p.p1 / t.level(p.first()+calendar.Ordinal(k+1))
		}
	}
	t.Cohorts[month], t.Pairs = c, append(t.Pairs, len(sold))
}

func (t *estimates) addGeometric(c *cohort, p pair, w float64) {
	short := p.interval() < len(c.Short)
	if c.Second += w; short {
		c.Short[p.interval()] += w
	}
	for k := range c.Discounted {
		if c.Discounted[k] += w * p.growth(); !short {
			c.Discounted[k] += w * math.Log(t.level(p.first()+calendar.Ordinal(k+1)))
		}
	}
}

// carried returns what the pairs sold in earlier months add to a month's two sums.
func (t *estimates) carried(month calendar.Ordinal, window int) (second, discounted float64) {
	for k := 1; k < window; k++ {
		if c, ok := t.Cohorts[month-calendar.Ordinal(k)]; ok {
			second, discounted = second+c.Second, discounted+c.Discounted[k-1]
			for interval, first := range c.Short {
				if first > 0 && t.Geometric {
					discounted += first * math.Log(t.level(month-calendar.Ordinal(interval)))
				} else if first > 0 {
					discounted += first / t.level(month-calendar.Ordinal(interval))
				}
			}
		}
	}
	return second, discounted
}

// levelOf returns the level that a month's two sums give.
func (t *estimates) levelOf(second, discounted float64) float64 {
	if t.Geometric {
		return math.Exp(discounted / second)
	}
	return second / discounted
}

// dropCohorts drops the cohorts that cannot reach a month.
func (t *estimates) dropCohorts(month calendar.Ordinal, window int) {
	maps.DeleteFunc(t.Cohorts, func(m calendar.Ordinal, _ cohort) bool { return m+calendar.Ordinal(window) <= month })
}
