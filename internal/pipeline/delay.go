package pipeline

import (
	"context"
	"fmt"
	"time"

	"lintel/internal/ledger"
)

// cause is why a release is delayed, in the words of its notice. None gives a level away.
type cause struct{ what, until string }

var (
	lateData = cause{"its inputs were not complete by the cut-off", "It will follow once they are."}
	findings = cause{"its inputs are under review after the checks before release", "It will follow once they are corrected or confirmed."}
	unsigned = cause{"it has not been signed off", "It will follow once it is."}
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
	if expected == d.journal.Delayed.Basis {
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
	case d.journal.Delayed.Basis.Period != expected.Period:
		notices = append(notices, ledger.Notice{
			Kind: "delay", Title: fmt.Sprintf("The release for %s is delayed", expected.Period),
			Text: fmt.Sprintf("The release for %s was scheduled for %s, but %s. %s", expected.Period, scheduled, why.what, why.until),
		})
	case expected.Slot.Release.After(d.now):
		notices = append(notices, ledger.Notice{
			Kind: "delay", Title: fmt.Sprintf("The release for %s has a new time", expected.Period),
			Text: fmt.Sprintf("The release for %s was scheduled for %s. %s", expected.Period, scheduled, why.until),
		})
	}
	return d.Ledger.Append(ctx, d.journal, ledger.Entry{Kind: ledger.Delayed, At: d.now, Basis: expected}, notices...)
}
