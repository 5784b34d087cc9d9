package determination

import (
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/method"
)

// withDecisions marks the sales that are excluded or confirmed, and keeps a contributor that has been replaced,
// and its successor, to the periods that each serves.
func withDecisions(x *definition.Index, inForce governance.InForce, deliveries []market.Delivery) []market.Delivery {
	replacements, onSales := inForce.Of(governance.Replace), inForce.Of(governance.Exclude, governance.Confirm)
	tests := make([]func(*market.Sales, int) (string, bool), len(onSales))
	for n, r := range onSales {
		tests[n] = market.SaleNames(r.Sales...)
	}
	byDate := leavesDatesOut(x, inForce)
	for i := range deliveries {
		d := &deliveries[i]
		concerns := func(r governance.Enacted) bool { return r.Contributor == d.Contributor || r.Successor == d.Contributor }
		if byDate && slices.ContainsFunc(replacements, concerns) {
			d.Records = d.FilterByDate(func(_ string, day calendar.Date) bool {
				return replacements.Serves(d.Contributor, x.Schedule.Containing(day))
			})
		}
		if !slices.ContainsFunc(onSales, concerns) {
			continue
		}
		d.Records = d.WithDecisions(func(sales *market.Sales, row int) market.Flag {
			for n := len(onSales) - 1; n >= 0; n-- {
				if _, named := tests[n](sales, row); named && onSales[n].Contributor == d.Contributor {
					return map[governance.Kind]market.Flag{governance.Exclude: market.No, governance.Confirm: market.Yes}[onSales[n].Kind]
				}
			}
			return market.Unsaid
		})
	}
	return deliveries
}

// leavesDatesOut reports whether a contributor has been replaced, under a method that does not splice the two.
func leavesDatesOut(x *definition.Index, inForce governance.InForce) bool {
	_, splices := x.Method.(method.Splicer)
	return !splices && len(inForce.Of(governance.Replace)) > 0
}

// repeatLevels repeats the last levels for a period. The method does not see it, and a series that is no level gets no value.
func repeatLevels(previous Outcome, p calendar.Period, noLevels map[string]bool) Outcome {
	out := Outcome{Carry: previous.Carry, CheckHistory: previous.CheckHistory, Result: method.Result{State: previous.State, Horizon: previous.Horizon}}
	for _, id := range slices.Sorted(maps.Keys(previous.Series)) {
		if last := previous.Series[id].Last; last.Period == previous.Last && !noLevels[id] {
			out.Values = append(out.Values, method.Value{Series: id, Period: p, Level: last.Value, Status: method.Judgment})
		}
	}
	if n := len(previous.Headline); n > 0 {
		last := previous.Headline[n-1]
		out.Headline = append(slices.Clone(previous.Headline), method.Value{Series: last.Series, Period: p, Level: last.Level, Status: method.Judgment})
	}
	return out
}

// toPublished takes a method's values to the published ones. It applies the factors of a linked index, and
// drops what may not be published or restated: skipped and judged periods, and those before the link.
func toPublished(previous Outcome, inForce governance.InForce, out Outcome) Outcome {
	if len(inForce) == 0 {
		return out
	}
	closed := func(series string, p calendar.Period) bool {
		return inForce.Skips(p) || inForce.HoldsLevels(p) || out.Series[series].Factor != 0 && !out.Linked.Before(p) ||
			!previous.Last.Before(p) && slices.ContainsFunc(inForce, func(r governance.Enacted) bool { return r.Level != 0 && r.Series == series && r.Period == p })
	}
	open := func(values []method.Value) (kept []method.Value) {
		for _, v := range values {
			if factor := out.Series[v.Series].Factor; factor != 0 {
				v.Level *= factor
			}
			if !closed(v.Series, v.Period) {
				kept = append(kept, v)
			}
		}
		return kept
	}
	out.Values = open(out.Values)
	out.Statistics = slices.DeleteFunc(out.Statistics, func(s method.Statistic) bool { return closed(s.Series, s.Period) })
	if out.Headline != nil {
		out.Headline = merged(previous.Headline, open(out.Headline))
		slices.SortFunc(out.Headline, byPeriod)
	}
	return out
}

func byPeriod(a, b method.Value) int { return int(a.Period.Last() - b.Period.Last()) }

// finish puts in the levels that decisions set, and notes each series' latest levels.
func finish(job Job, inForce governance.InForce, out Outcome) Outcome {
	previous, series := job.Previous, map[string]SeriesLevels{}
	maps.Copy(series, out.Series)
	note := func(v method.Value) {
		s, level := series[v.Series], Level{v.Period, v.Level}
		if !v.Period.Before(s.Last.Period) {
			s.Last = level
		}
		if firm := v.Status != method.Imputed && v.Status != method.Disrupted && v.Status != method.Judgment; s.LastObserved.Value == 0 || firm && !v.Period.Before(s.LastObserved.Period) {
			s.LastObserved = level
		}
		if series[v.Series] = s; out.Last.Before(v.Period) {
			out.Last = v.Period
		}
	}
	for _, v := range out.Values {
		note(v)
		if v.Series == job.Index.ID && v.Period == job.Basis.Period && v.Status == method.Imputed {
			out.Notices = append(out.Notices, method.Notice{
				Kind: "disruption", Title: fmt.Sprintf("The level for %s is imputed", v.Period),
				Text: fmt.Sprintf("An input for %s is missing, so the last available one is carried forward, as the methodology provides.", v.Period),
			})
		}
	}
	for _, r := range inForce {
		isNew := previous.Last.Before(r.Period) && !out.Last.Before(r.Period)
		if r.Level != 0 && isNew && !inForce.Skips(r.Period) {
			v := method.Value{Series: r.Series, Period: r.Period, Level: r.Level, Status: method.Judgment}
			note(v)
			if out.Values = merged(out.Values, []method.Value{v}); v.Series == job.Index.ID && out.Headline != nil {
				out.Headline = merged(out.Headline, []method.Value{v})
				slices.SortFunc(out.Headline, byPeriod)
			}
		}
		if isNew || r.Order > previous.DecisionsSeen && (r.Kind.OnInputs() || r.Kind == governance.Revoke) {
			out.Decisions = append(out.Decisions, r)
		}
	}
	out.Series, out.DecisionsSeen = series, len(job.Decisions)
	return out
}
