package governance

import (
	"fmt"
	"strings"
	"time"
)

// Title says in public what is decided. It names no person, sale or level.
func (d Decision) Title() string {
	count := func(n int, thing string) string {
		if n == 1 {
			return "One " + thing + " is"
		}
		return fmt.Sprintf("%d %ss are", n, thing)
	}
	switch d.Kind {
	case Exclude:
		return count(len(d.Sales), "sale") + " excluded by expert judgment"
	case Confirm:
		return count(len(d.Sales), "sale") + " confirmed by expert judgment"
	case Withdraw:
		return count(len(d.Uploads), "submission") + " withdrawn by expert judgment"
	case Set:
		return fmt.Sprintf("The level of %s for %s is set by expert judgment", d.Series, d.Period)
	case HoldLevels:
		return fmt.Sprintf("The levels for %s are held by expert judgment", d.Period)
	case Waive:
		return fmt.Sprintf("By expert judgment, %s goes out with the data that it has", d.Period)
	case Clear:
		return fmt.Sprintf("By expert judgment, what the checks found for %s is cleared", d.Period)
	case Postpone:
		return fmt.Sprintf("The release for %s is postponed to %s", d.Period, d.Slot.Release.UTC().Format(time.RFC3339))
	case Skip:
		return fmt.Sprintf("There is no release for %s", d.Period)
	case Suspend:
		return fmt.Sprintf("The index is suspended from the period %s", d.Period)
	case Resume:
		return fmt.Sprintf("The index resumes with the period %s", d.Period)
	case Correct:
		return fmt.Sprintf("An error in the period %s is corrected", d.Period)
	case Change:
		return fmt.Sprintf("The methodology changes from the period %s", d.Period)
	case Replace:
		return fmt.Sprintf("%s replaces the contributor %s from the period %s", d.Successor, d.Contributor, d.Period)
	case Reweigh:
		if d.Month == 0 {
			return fmt.Sprintf("New weights apply from the period %s", d.Period)
		}
		return fmt.Sprintf("The weights of %s apply from the period %s", d.Month, d.Period)
	case Cease:
		return fmt.Sprintf("The index ceases after the period %s", d.Period)
	case Review:
		return "The methodology has had its annual review"
	case Approve:
		return fmt.Sprintf("Decision %d is approved", d.Of)
	case Revoke:
		return fmt.Sprintf("Decision %d is revoked", d.Of)
	}
	return string(d.Kind)
}

// Text is the body of a decision's public notice.
func (d Decision) Text() string {
	text := fmt.Sprintf("Decision %d. %s", d.Number, d.Why)
	if len(d.Differences) > 0 && d.Kind == Change {
		text += "\nWhat changes: " + strings.Join(d.Differences, "; ") + "."
	}
	if d.Kind == Correct && d.Of != 0 {
		text += fmt.Sprintf("\nThe period was held by decision %d, and is now computed.", d.Of)
	}
	if d.Exceptional {
		text += "\nThe circumstances are exceptional, so the change does not wait for the annual review."
	}
	return text
}

// NoticeKind returns the category of a decision's notice.
func (d Decision) NoticeKind() string {
	switch {
	case d.Kind.IsJudgment():
		return "judgment"
	case d.Kind.OnRules():
		return "methodology"
	}
	return map[Kind]string{
		Postpone: "postponement", Skip: "skip", Suspend: "suspension", Resume: "resumption", Correct: "correction",
		Cease: "cessation", Review: "review", Revoke: "revocation",
	}[d.Kind]
}
