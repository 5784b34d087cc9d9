package pairing

import (
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Tally accounts for every sale and every pair.
type Tally struct {
	Sales         int            `json:"sales"`
	Paired        int            `json:"sales_paired"` // in at least one pair that was kept
	SalesExcluded map[string]int `json:"sales_excluded"`
	Pairs         int            `json:"pairs"` // kept
	PairsExcluded map[string]int `json:"pairs_excluded"`

	acrossCounties int
}

func newTally() Tally { return Tally{SalesExcluded: map[string]int{}, PairsExcluded: map[string]int{}} }

func (t *Tally) add(other Tally) {
	t.Paired, t.acrossCounties = t.Paired+other.Paired, t.acrossCounties+other.acrossCounties
	for reason, n := range other.SalesExcluded {
		t.SalesExcluded[reason] += n
	}
	for reason, n := range other.PairsExcluded {
		t.PairsExcluded[reason] += n
	}
}

// Notes warns of pairs that look wrong.
func (t Tally) Notes() []string {
	if t.acrossCounties == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d pairs join sales in different counties: a property_id must be unique across counties", t.acrossCounties)}
}

// Losses lists the commonest reasons for which there are no more pairs.
func (t Tally) Losses() string {
	var counts []string
	for _, excluded := range []map[string]int{t.SalesExcluded, t.PairsExcluded} {
		for _, reason := range slices.Sorted(maps.Keys(excluded)) {
			counts = append(counts, fmt.Sprintf("%d %s", excluded[reason], reason))
		}
	}
	return market.ListSome(counts)
}

// Account tells of the sales and pairs of all periods.
func (t Tally) Account(f calendar.Frequency) (s method.Steps) {
	s.Add("Sales", "Of %d sales in all %ss, %d are in a pair. Excluded: %s.", t.Sales, f.Noun(), t.Paired, method.Counts(t.SalesExcluded))
	s.Add("Pairs", "%d are kept. Excluded: %s.", t.Pairs, method.Counts(t.PairsExcluded))
	return s
}
