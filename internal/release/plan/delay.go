package plan

import (
	"fmt"
	"time"

	"lintel/internal/store/ledger"
)

// cause is why a release is delayed, in the words of its notice. No cause gives a level away.
type cause struct{ what, until string }

var (
	lateData     = cause{"its inputs were not complete by the cut-off", "It will follow once they are."}
	openFindings = cause{"its inputs are under review after the checks before release", "It will follow once they are corrected or confirmed."}
	unsigned     = cause{"it has not been signed off", "It will follow once it is."}
	onHold       = cause{"its administrator has held it back", "It will follow once the hold is lifted."}
	unknown      = cause{"it could not be made in time", "It will follow as soon as it can."}
)

func lateComponents(ids []string) cause {
	return cause{lateData.what, fmt.Sprintf("It waits for %s.", NameComponents(ids))}
}

// cause says why a release is late.
func (pl Release) cause() cause {
	switch {
	case len(pl.LateComponents) > 0:
		return lateComponents(pl.LateComponents)
	case len(pl.Findings) > 0:
		return openFindings
	}
	return lateData
}

// expected returns the slot that a delay entry announces.
func (pl Release) expected() ledger.Basis {
	if pl.Ready() {
		return ledger.Basis{Period: pl.Basis.Period, Slot: pl.Basis.Slot}
	}
	return ledger.Basis{Period: pl.Basis.Period}
}

// delay returns the entry that says that a period is late, or when it is now expected. It returns no action if the
// journal says so already. A period gets one notice that it is delayed, and one more for each new time.
func (ix *Index) delay(expected ledger.Basis, why cause) []Action {
	was := ix.Journal.Delayed.Basis
	if past := !expected.Slot.Release.IsZero() && !expected.Slot.Release.After(ix.At); expected == was || past && expected.Period == was.Period {
		return nil
	}
	local := func(t time.Time) string { return t.In(ix.Rules.Schedule.Zone()).Format("2006-01-02 15:04 MST") }
	scheduled := local(ix.InForce.Slot(ix.Rules.Schedule, expected.Period).Release)
	if !expected.Slot.Release.IsZero() {
		why.until = fmt.Sprintf("It is now due at %s.", local(expected.Slot.Release))
	}
	action := Action{Entry: ledger.Entry{Kind: ledger.Delayed, At: ix.At, Basis: expected}}
	switch {
	case expected.Slot.Cutoff.Equal(ix.Head.Slot.Cutoff): // It goes out with the period before, whose notice was given.
	case was.Period != expected.Period:
		action.Notices = []ledger.Notice{{
			Kind: "delay", Title: fmt.Sprintf("The release for %s is delayed", expected.Period),
			Text: fmt.Sprintf("The release for %s was scheduled for %s, but %s. %s", expected.Period, scheduled, why.what, why.until),
		}}
	case expected.Slot.Release.After(ix.At) && !expected.Slot.Release.Equal(was.Slot.Release):
		action.Notices = []ledger.Notice{{
			Kind: "delay", Title: fmt.Sprintf("The release for %s has a new time", expected.Period),
			Text: fmt.Sprintf("The release for %s was scheduled for %s. %s", expected.Period, scheduled, why.until),
		}}
	}
	return []Action{action}
}

// Grace is how long after its time a release may be on its way before it counts as overdue.
const Grace = time.Minute

// Overdue returns the delay of a release whose time has passed, whatever the cause. The release gets [Grace], unless the
// index is on hold or is known to have failed.
func (ix *Index) Overdue(failed bool) []Action {
	if !ix.Journal.Live() || ix.Discontinued() != "" {
		return nil
	}
	period := ix.NextPeriod()
	due, why := ix.InForce.Slot(ix.Rules.Schedule, period).Release, unknown
	if ix.Journal.Announced.Period == period {
		due = ix.Journal.Announced.Slot.Release
	}
	if ix.Rules.Hold {
		why = onHold
	} else if !failed {
		due = due.Add(Grace)
	}
	if ix.At.Before(due) {
		return nil
	}
	return ix.delay(ledger.Basis{Period: period}, why)
}
