package method

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"lintel/internal/market"
)

// Step is one step of a rule book, in words: either the rule, or what it did to one period.
type Step struct {
	Title string   `json:"title"`
	Lines []string `json:"lines"`
}

// Steps builds a list of them.
type Steps []Step

// Add starts a step.
func (s *Steps) Add(title, format string, args ...any) {
	*s = append(*s, Step{Title: title})
	s.Line(format, args...)
}

// Line adds to the last step.
func (s *Steps) Line(format string, args ...any) {
	last := &(*s)[len(*s)-1]
	last.Lines = append(last.Lines, fmt.Sprintf(format, args...))
}

// Counts writes counts by reason: 3 land_only, 12 price_floor.
func Counts(counts map[string]int) string {
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[reason], reason))
	}
	if len(parts) == 0 {
		return "none"
	}
	return strings.Join(parts, ", ")
}

// Percent writes a fraction as a percentage.
func Percent(fraction float64) string { return fmt.Sprintf("%.6g%%", 100*fraction) }

// SaleUse is what a determination did with one sale.
type SaleUse struct {
	Used bool `json:"used"`
	// How is the reason for which it was not used, as reports name it, or says where it was.
	How string `json:"how"`
}

// Trace follows some sales through a determination. A nil Trace follows none.
type Trace struct {
	Follows func(s *market.Sales, i int) bool
	Uses    []SaleUse

	noting sync.Mutex
}

// Has reports whether sale i is followed.
func (t *Trace) Has(s *market.Sales, i int) bool { return t != nil && t.Follows(s, i) }

func (t *Trace) note(f SaleUse) {
	t.noting.Lock()
	defer t.noting.Unlock()
	t.Uses = append(t.Uses, f)
}

// Exclude notes why sale i is not used.
func (t *Trace) Exclude(s *market.Sales, i int, reason string) {
	if t.Has(s, i) {
		t.note(SaleUse{How: reason})
	}
}

// Use notes where sale i is used.
func (t *Trace) Use(s *market.Sales, i int, how string) {
	if t.Has(s, i) {
		t.note(SaleUse{Used: true, How: how})
	}
}

// Table is figures for people to read. The first cell of a row names it.
type Table struct {
	Title, Caption string
	Header         []string
	Rows           [][]string
}

// ListWeights words some weights for a step, in order of name.
func ListWeights(weights map[string]float64) string {
	var listed []string
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		listed = append(listed, fmt.Sprintf("%s %.10g", name, weights[name]))
	}
	return strings.Join(listed, ", ")
}
