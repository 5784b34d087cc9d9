package tree

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

// Move is what a report says of one node in one period.
type Move struct {
	Price    float64       `json:"price,omitempty"` // of a leaf that has one
	Relative float64       `json:"relative"`
	Share    float64       `json:"share"` // of all weight
	Status   method.Status `json:"status,omitempty"`
}

// Moves has each node's, by its series.
type Moves map[string]Move

// Moves returns those of the nth period, given its prices.
func (x *Index) Moves(n int, prices []float64) Moves {
	moves, s := Moves{}, x.Steps[n]
	for at, node := range x.Nodes {
		moves[node.ID] = Move{Price: prices[at], Relative: s.Relatives[at], Share: s.Shares[at], Status: s.Statuses[at]}
	}
	return moves
}

// Explain tells of the root's move, and of those of the nodes that weigh most.
func (m Moves) Explain(root string) (s method.Steps) {
	const shown = 30
	ids := slices.SortedFunc(maps.Keys(m), func(a, b string) int { return cmp.Or(cmp.Compare(m[b].Share, m[a].Share), cmp.Compare(a, b)) })
	ids = slices.DeleteFunc(ids, func(id string) bool { return id == root })
	s.Add("Link", "The level before is multiplied by %.6f, the weighted mean of the relatives below it.", m[root].Relative)
	for _, id := range ids[:min(len(ids), shown)] {
		how := ""
		if move := m[id]; move.Status != "" {
			how = ", which is " + string(move.Status)
		} else if move.Price > 0 {
			how = fmt.Sprintf(", at a price of %.8g", move.Price)
		}
		s.Line("%s has %.2f%% of the weight, and a relative of %.6f%s.", id, 100*m[id].Share, m[id].Relative, how)
	}
	if len(ids) > shown {
		s.Line("The release's report has the other %d.", len(ids)-shown)
	}
	return s
}

// Rule states the linking in words, for leaves that go by some noun.
func Rule(leaf string, base calendar.Period) (s method.Steps) {
	s.Add("Link", "Each %s moves by its price over its last one, and each group by the weighted mean of the moves in it.", leaf)
	s.Line("A %s without a price moves as its group does, is marked imputed, and catches up when it has one again.", leaf)
	s.Line("Weights move with their prices, and new ones are linked in at the end of the year before. Every series has a mean of 100 in %s.", base)
	return s
}
