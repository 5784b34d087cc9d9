package determination

import (
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
)

// NeedsLink reports whether a period is the first under rules that the last state does not fit. Its
// inputs must then be all the files since the base.
func NeedsLink(previous Carry, inForce governance.InForce, p calendar.Period) bool {
	versions := inForce.VersionsBy(p)
	return slices.ContainsFunc(versions[min(previous.Versions, len(versions)):], func(r governance.Enacted) bool { return r.Linked })
}

// link back-tests the new rules through the last published period, and finds for each series the
// factor that takes that history to the published one:
//
//	published(t) = new(t) × published(L) / new(L)
//
// L is the series' last period with data of its own, so a return that was only put off is not lost.
func link(job Job, in method.Input) (method.Result, Carry, error) {
	carry := job.Previous.Carry
	in.State, in.Period, in.Trace = nil, carry.Last, nil
	anew, err := method.Determine(job.Index.Method, in)
	if err != nil {
		return anew, carry, err
	}
	levels, has := map[key]float64{}, map[string]bool{}
	for i, v := range anew.Values {
		if levels[keyOf(v)], has[v.Series] = v.Level, true; v.Status == method.Live {
			anew.Values[i].Status = method.Backtest
		}
	}
	carry.Linked, carry.Series = carry.Last, maps.Clone(carry.Series)
	for _, id := range slices.Sorted(maps.Keys(carry.Series)) {
		s := carry.Series[id]
		if s.Factor = 1; has[id] && !anew.CheckData.NoLevels[id] {
			level, ok := levels[key{id, s.LastObserved.Period}]
			if !ok {
				return anew, carry, fmt.Errorf("it has no level of %s for %s to link at", id, s.LastObserved.Period)
			}
			s.Factor = s.LastObserved.Value / level
		}
		carry.Series[id] = s
	}
	return anew, carry, nil
}
