package pairing

import (
	"fmt"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Tracer tells a trace of the pairs that its sales are in.
type Tracer struct {
	*method.Trace
	Start, Open calendar.Ordinal // the first period of the series, and the first that is not final
}

func (w Tracer) pair(f calendar.Frequency, sales *market.Sales, i, j int, reason string) {
	if !w.Has(sales, i) && !w.Has(sales, j) {
		return
	}
	how := fmt.Sprintf("the pair of %s at %.0f and %s at %.0f", sales.Date.At(i), sales.Price.At(i), sales.Date.At(j), sales.Price.At(j))
	switch {
	case reason != "":
	case f.Ordinal(sales.Date.At(i).Month()) < w.Start:
		reason = "it starts before the series does"
	case f.Ordinal(sales.Date.At(j).Month()) < w.Open:
		reason = "its " + f.Noun() + " was final before this release"
	}
	for _, row := range []int{i, j} {
		if reason == "" {
			w.Use(sales, row, "in "+how)
		} else {
			w.Exclude(sales, row, reason+", for "+how)
		}
	}
}
