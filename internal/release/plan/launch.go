package plan

import (
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/store/ledger"
)

// planLaunch works out the first release. An index that is defined after its files came starts from
// now, like one whose hold is lifted.
func (ix Planner) planLaunch() (o Plan, err error) {
	from, absent, err := ix.Data.ComponentsBegin()
	if err != nil || len(absent) > 0 {
		return Plan{Dormant: "a first release of " + NameComponents(absent)}, err
	}
	arrivals, held := []time.Time{from}, ix.Journal.Held.At
	o.OnHold = ix.Rules.Hold
	if len(ix.Components) == 0 || len(ix.Contributed) > 0 {
		usable, err := ix.Data.UsableFiles()
		if err != nil || len(usable) == 0 {
			return Plan{Dormant: ix.firstNeed()}, err
		}
		arrivals, o.OnHold = nil, o.OnHold || held.IsZero() && !slices.Contains(usable[0].Indices, ix.Rules.ID)
		for _, s := range usable {
			arrivals = append(arrivals, s.Received)
		}
	}
	if o.OnHold {
		held = ix.At
	}
	o.Release, err = ix.planFirst(arrivals, calendar.Latest(from, held))
	return o, err
}

func (ix Planner) firstNeed() string {
	switch {
	case len(ix.Rules.Contributors) > 0:
		return "a first file"
	case len(ix.Contributed) > 0:
		return "a contributor in its definition, since no index has the id of " + NameComponents(ix.Contributed)
	}
	return "a contributor in its definition"
}

// planFirst finds the first release: the first scheduled one, from the given time on, whose cut-off
// follows an arrival of data and by which the history can be determined.
func (ix Planner) planFirst(arrivals []time.Time, from time.Time) (pl Release, err error) {
	for _, arrival := range arrivals {
		period := ix.FirstPeriod(calendar.Latest(arrival, from))
		basis := ledger.Basis{Period: period, Slot: ix.Rules.Schedule.Slot(period)}
		// A period that a check has stopped is late, as a live one would be. It does not become history.
		if len(pl.Findings) > 0 && arrival.After(pl.Basis.Slot.Cutoff) {
			basis = ledger.Basis{Period: pl.Basis.Period, Slot: ix.Rules.Schedule.Late(arrival)}
		} else if len(pl.Findings) > 0 || period == pl.Basis.Period {
			continue
		}
		if pl, err = ix.attempt(basis); err != nil || pl.Ready() {
			break
		}
	}
	return pl, err
}
