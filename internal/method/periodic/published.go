package periodic

import (
	"fmt"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/stats"
)

// Decimals is the number of decimals that the methods with calendar periods publish.
const Decimals = 2

// Published is the values that are public. A method that restates keeps them in its state.
type Published struct {
	// FirstLive is the first period that was not back-tested.
	FirstLive calendar.Period `json:"first_live"`
	// Values has each series' rounded levels, with any fallback after a space.
	Values map[string]map[calendar.Period]string `json:"values"`
}

// NewPublished returns the record of an index whose first determination is for own and ends at last.
func NewPublished(own, last calendar.Period) Published {
	p := Published{FirstLive: last.Add(1), Values: map[string]map[calendar.Period]string{}}
	if own == last {
		p.FirstLive = last
	}
	return p
}

// Restate takes an index's whole history, records it, and returns the values that are new, or that
// differ in their published decimals or their fallback.
func (p Published) Restate(history []method.Value) (changed []method.Value, err error) {
	for _, v := range history {
		if !v.IsFinite() {
			return nil, v.Check()
		}
		if p.Values[v.Series] == nil {
			p.Values[v.Series] = map[calendar.Period]string{}
		}
		text := strings.TrimSpace(stats.Round(v.Level, Decimals) + " " + string(v.Status))
		before, restated := p.Values[v.Series][v.Period]
		switch {
		case text == before:
			continue
		case v.Status != "":
		case v.Period.Before(p.FirstLive):
			v.Status = method.Backtest
		case restated:
			v.Status = method.Revised
		}
		p.Values[v.Series][v.Period], changed = text, append(changed, v)
	}
	return changed, nil
}

// Spans writes ascending months or quarters for a message: 2010-01 to 2010-06, 2011-02.
func Spans[P interface {
	calendar.Month | calendar.Ordinal
	String() string
}](months []P) string {
	const shown = 6
	var spans []string
	for i := 0; i < len(months); i++ {
		first := months[i]
		for i+1 < len(months) && months[i+1] <= months[i]+1 {
			i++
		}
		if first == months[i] {
			spans = append(spans, first.String())
		} else {
			spans = append(spans, fmt.Sprintf("%s to %s", first, months[i]))
		}
	}
	if len(spans) > shown {
		spans = append(spans[:shown-1], "…", spans[len(spans)-1])
	}
	return strings.Join(spans, ", ")
}
