package pipeline

import (
	"context"
	"fmt"
	"time"

	"lintel/internal/definition"
	"lintel/internal/store/ledger"
)

// cause is why a release is delayed, in the words of its notice. None gives a level away.
type cause struct{ what, until string }

var (
	lateData = cause{"its inputs were not complete by the cut-off", "It will follow once they are."}
	findings = cause{"its inputs are under review after the checks before release", "It will follow once they are corrected or confirmed."}
	unsigned = cause{"it has not been signed off", "It will follow once it is."}
	onHold   = cause{"its administrator has held it back", "It will follow once the hold is lifted."}
	unknown  = cause{"it could not be made in time", "It will follow as soon as it can."}
)

func lateComponents(ids []string) cause {
	return cause{lateData.what, fmt.Sprintf("It waits for %s.", awaitsComponents(ids))}
}

// cause says why a plan is late.
func (pl plan) cause() cause {
	switch {
	case len(pl.behind) > 0:
		return lateComponents(pl.behind)
	case len(pl.findings) > 0:
		return findings
	}
	return lateData
}

// expected returns the slot that a delay entry announces.
func (pl plan) expected() ledger.Basis {
	if pl.ready() {
		return ledger.Basis{Period: pl.basis.Period, Slot: pl.basis.Slot}
	}
	return ledger.Basis{Period: pl.basis.Period}
}

// recordDelay records that a period is late, or when it is now expected, unless the journal says so already.
// A period has one notice that it is delayed, and one more for each new time that is still to come.
func (d *desk) recordDelay(ctx context.Context, expected ledger.Basis, why cause) error {
	was := d.journal.Delayed.Basis
	if past := !expected.Slot.Release.IsZero() && !expected.Slot.Release.After(d.now); expected == was || past && expected.Period == was.Period {
		return nil
	}
	local := func(t time.Time) string { return t.In(d.index.Schedule.Zone()).Format("2006-01-02 15:04 MST") }
	scheduled := local(d.rulings.Slot(d.index.Schedule, expected.Period).Release)
	if !expected.Slot.Release.IsZero() {
		why.until = fmt.Sprintf("It is now due at %s.", local(expected.Slot.Release))
	}
	var notices []ledger.Notice
	switch {
	case expected.Slot.Cutoff.Equal(d.head.Slot.Cutoff): // It goes out with its predecessor, whose notice was given.
	case was.Period != expected.Period:
		notices = append(notices, ledger.Notice{
			Kind: "delay", Title: fmt.Sprintf("The release for %s is delayed", expected.Period),
			Text: fmt.Sprintf("The release for %s was scheduled for %s, but %s. %s", expected.Period, scheduled, why.what, why.until),
		})
	case expected.Slot.Release.After(d.now) && !expected.Slot.Release.Equal(was.Slot.Release):
		notices = append(notices, ledger.Notice{
			Kind: "delay", Title: fmt.Sprintf("The release for %s has a new time", expected.Period),
			Text: fmt.Sprintf("The release for %s was scheduled for %s. %s", expected.Period, scheduled, why.until),
		})
	}
	return d.append(ctx, ledger.Entry{Kind: ledger.Delayed, At: d.now, Basis: expected}, notices...)
}

// Grace is how long after its time a release may be on its way before it counts as overdue.
const Grace = time.Minute

// Overdue reports whether an index's announced time has passed, and the feed has not been told. It reads
// nothing but the journal.
func (p *Pipeline) Overdue(ctx context.Context, id string) (bool, error) {
	j, err := p.Ledger.Journal(ctx, id)
	if err != nil || !j.Live() {
		return false, err
	}
	return j.Delayed.Basis != ledger.Basis{Period: j.Announced.Period} && p.Now().Sub(j.Announced.Slot.Release) > Grace, nil
}

// FlagOverdue tells the feed that a release is delayed if its time has passed, whatever the cause.
func (p *Pipeline) FlagOverdue(ctx context.Context, x *definition.Index) error {
	return p.flagOverdue(ctx, x, Status{})
}

// flagOverdue is given the status that a step has just left, if there was one. If the journal has moved since,
// another process is at work, and will flag what it cannot release.
func (p *Pipeline) flagOverdue(ctx context.Context, x *definition.Index, left Status) error {
	flagged := false
	err := contend(ctx, func() error {
		d, err := p.open(ctx, x, p.Now())
		if err != nil {
			return err
		}
		if !d.journal.Live() || d.stopped() != "" || left.entries != 0 && left.State != Failed && left.entries != d.journal.Len() {
			return nil
		}
		due, why, entries := d.rulings.Slot(d.index.Schedule, d.next()).Release, unknown, d.journal.Len()
		if d.journal.Announced.Period == d.next() {
			due = d.journal.Announced.Slot.Release
		}
		if d.index.Hold {
			why = onHold
		} else if left.State != Failed {
			due = due.Add(Grace)
		}
		if !d.now.Before(due) {
			err = d.recordDelay(ctx, ledger.Basis{Period: d.next()}, why)
		}
		flagged = d.journal.Len() > entries
		return err
	})
	if err != nil || !flagged {
		return err
	}
	return p.syncFeed(ctx, x, false)
}
