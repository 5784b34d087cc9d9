package publish

import (
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/public/feed"
	"lintel/internal/release/plan"
)

// upcoming returns the next release, and those of the coming year that have a time.
func (ix index) upcoming() (next feed.Next, year []feed.Upcoming) {
	next.Period = ix.NextPeriod()
	limit := ix.Head.Period.Last().AddMonths(12)
	for p := next.Period; p == next.Period || p.Last() <= limit; p = ix.InForce.Next(ix.Rules.Schedule, p) {
		if stopped(ix.InForce, p) != "" {
			break
		}
		if ix.Rules.Hold {
			next.Delayed = ix.Journal.Delayed.Basis.Period == p
			break
		}
		slot := ix.InForce.Slot(ix.scheduleOf(len(ix.InForce.VersionsBy(p))), p)
		overdue := slot.Release.Before(ix.Head.Slot.Release)
		if delay := ix.Journal.Delayed.Basis; p == next.Period && delay.Period == p {
			next.Delayed = true
			slot, overdue = delay.Slot.NotBefore(slot), delay.Slot.Release.IsZero()
		}
		if ix.Journal.Announced.Period == p {
			slot = ix.Journal.Announced.Slot
		}
		if next.Delayed = next.Delayed || overdue && p == next.Period; overdue {
			continue
		}
		if year = append(year, feed.Upcoming{Period: p, At: slot.Release}); p == next.Period {
			next.At = &slot.Release
		}
	}
	return next, year
}

// nextAsOf returns the index's state, and the release that was scheduled to follow a period, by the decisions
// that were made before a time. A bulletin must come out the same later, so holds, delays and announcements play no part.
func (ix index) nextAsOf(at time.Time, after calendar.Period) (state string, next feed.Next) {
	made := ix.Decisions
	if later := slices.IndexFunc(made, func(d governance.Decision) bool { return !d.At.Before(at) }); later >= 0 {
		made = made[:later]
	}
	then := made.InForce()
	schedule := func(p calendar.Period) calendar.Schedule {
		return ix.scheduleOf(len(ix.InForce.VersionsBy(p).Where(func(r governance.Enacted) bool { return r.Since.Before(at) })))
	}
	next.Period = then.Next(schedule(after), after)
	if state := stopped(then, next.Period); state != "" {
		return string(state), next
	}
	if slot := then.Slot(schedule(next.Period), next.Period); slot.Release.After(at) {
		next.At = &slot.Release
	}
	return "live", next
}

// scheduleOf returns that of a version of the rules, counted from 0.
func (ix index) scheduleOf(version int) calendar.Schedule {
	if version == len(ix.InForce.VersionsBy(ix.NextPeriod())) { // It has the latest closures.
		return ix.Rules.Schedule
	}
	return ix.Versions[version].Schedule
}

// stopped returns the state in which some decisions keep a period from being released, or "".
func stopped(decisions governance.InForce, p calendar.Period) plan.State {
	if end, ok := decisions.Of(governance.Cease).Last(); ok && end.Period.Before(p) {
		return plan.Ceased
	}
	if stop, ok := decisions.Suspension(); ok && !p.Before(stop.Period) {
		return plan.Suspended
	}
	return ""
}
