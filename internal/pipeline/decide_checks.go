package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
)

func refuse(format string, args ...any) error { return Refusal(fmt.Sprintf(format, args...)) }

func blank(s string) bool { return strings.TrimSpace(s) == "" }

// check refuses a decision that cannot be taken now, and fills in what it leaves to the defaults.
func (d *desk) check(ctx context.Context, c *governance.Decision) error {
	const longest = 4000
	switch {
	case blank(c.Why) || len(c.Why) > longest:
		return refuse("a decision must say why it is taken, in at most %d characters", longest)
	case c.Level != 0 && c.Kind != governance.Set && c.Kind != governance.Correct: // A proposal of format 1 may have one.
		return refuse("a decision to %s has no use for a level", c.Kind)
	case c.Kind == governance.Exclude || c.Kind == governance.Confirm:
		return d.findSales(ctx, c)
	case c.Kind == governance.Withdraw && len(c.Uploads) == 0:
		return Refusal("name the submissions to withdraw")
	case c.Kind == governance.Withdraw:
		return d.findUploads(ctx, c)
	case c.Kind == governance.Clear:
		return d.checkClearance(ctx, c)
	case c.Kind == governance.Revoke:
		return d.checkRevocation(c.Of)
	case !d.journal.Live():
		return Refusal("the index has had no release: until then, edit its definition, or keep it back with hold: true")
	case c.Kind == governance.Review:
		return nil
	case c.Kind == governance.Correct:
		return errors.Join(d.checkCorrection(c), d.findUploads(ctx, c))
	case d.stopped() == Ceased:
		return Refusal("the index has ceased")
	}
	if err := d.checkPeriod(c); err != nil {
		return err
	}
	stop, suspended := d.rulings.Suspension()
	switch c.Kind {
	case governance.Set:
		return d.checkLevel(c)
	case governance.Postpone:
		slot := d.rulings.Slot(d.index.Schedule, c.Period)
		if c.Slot.Cutoff.IsZero() {
			c.Slot.Cutoff = slot.Cutoff
		}
		if c.Slot = (calendar.Slot{Cutoff: c.Slot.Cutoff.UTC(), Release: c.Slot.Release.UTC()}); !c.Slot.Release.After(latest(slot.Release, d.now)) {
			return refuse("a postponement needs a time after %s", latest(slot.Release, d.now).Format(time.RFC3339))
		}
		if c.Slot.Cutoff.Before(slot.Cutoff) || !c.Slot.Cutoff.Before(c.Slot.Release) {
			return refuse("the cut-off must lie between %s and the release", slot.Cutoff.Format(time.RFC3339))
		}
	case governance.Suspend:
		if suspended {
			return refuse("the index is suspended already, by decision %d", stop.Number)
		}
	case governance.Resume:
		if !suspended || c.Period.Before(stop.Period) {
			return refuse("the index is not suspended for %s", c.Period)
		}
	case governance.Change, governance.Replace, governance.Reweigh:
		if last, ok := d.rulings.Versions().Last(); ok && c.Period.Before(last.Period) {
			return refuse("decision %d makes a version from %s, and a later one cannot start before it", last.Number, last.Period)
		}
		if err := d.draftVersion(c); err != nil {
			return Refusal(err.Error())
		}
	case governance.HoldLevels, governance.Waive, governance.Skip, governance.Cease:
	default:
		return refuse("unknown kind of decision %q", c.Kind)
	}
	return nil
}

// checkPeriod holds a decision to a period that is still to come, and to the notice that it needs. Its
// default is the first that it may have.
func (d *desk) checkPeriod(c *governance.Decision) error {
	schedule, policy := d.index.Schedule, d.index.Governance
	earliest, rule := d.next(), "the next release is for"
	if stop, ok := d.rulings.Suspension(); ok && c.Kind == governance.Resume && earliest.Before(stop.Period) {
		earliest = stop.Period
	}
	if c.Kind == governance.Change || c.Kind == governance.Reweigh || c.Kind == governance.Cease {
		for notice := d.now.AddDate(0, 0, policy.NoticeDays); policy.NoticeDays > 0 && schedule.Slot(earliest).Release.Before(notice); {
			earliest, rule = d.rulings.Next(schedule, earliest), fmt.Sprintf("with %d days' notice the first that it can concern is", policy.NoticeDays)
		}
	}
	reviewer, _ := d.index.Method.(method.Reviewer)
	afterReview := func(calendar.Period) bool { return true }
	if c.Kind == governance.Change && policy.AtReview && !c.Exceptional {
		afterReview = func(p calendar.Period) bool { return reviewer.FirstAfterReview(d.now, p) == p }
		earliest, rule = reviewer.FirstAfterReview(d.now, earliest), "outside exceptional circumstances a change starts after a yearly review, next with"
	}
	if c.Period.IsZero() {
		c.Period = earliest
	}
	switch p := c.Period; {
	case schedule.Containing(p.Last()) != p || p.Last().Year() > 2199:
		return refuse("%s is no period of the index: the nearest is %s", p, schedule.Containing(p.Last()))
	case p.Before(earliest) || !afterReview(p):
		return refuse("the decision cannot be for %s: %s %s", p, rule, earliest)
	case d.rulings.Skips(p):
		return refuse("%s is skipped", p)
	}
	return nil
}

func (d *desk) checkLevel(c *governance.Decision) error {
	if c.Series == "" {
		c.Series = d.index.ID
	}
	if !slices.ContainsFunc(d.index.Method.Series(), func(s method.Series) bool { return s.ID == c.Series }) {
		return refuse("the index has no series %q", c.Series)
	}
	if !(c.Level >= math.Pow10(-d.index.Method.Decimals()) && c.Level < 1e12) {
		return Refusal("the level must be above zero at the published decimals, and below 1e12")
	}
	return nil
}

func (d *desk) checkCorrection(c *governance.Decision) error {
	if earlier, pending := d.correction(); pending {
		return refuse("the correction of decision %d has not gone out yet", earlier.Number)
	}
	if p := c.Period; p.IsZero() || d.head.Period.Before(p) || d.index.Schedule.Containing(p.Last()) != p || d.rulings.Skips(p) {
		return refuse("a correction needs the first period that is wrong, of those released through %s", d.head.Period)
	}
	if c.Level != 0 || c.Series != "" {
		return d.checkLevel(c)
	}
	hold, _ := d.rulings.On(c.Period, governance.HoldLevels).Last()
	c.Of = hold.Number
	return nil
}

func (d *desk) checkRevocation(number int) error {
	if slices.ContainsFunc(d.docket.Pending(), func(c governance.Decision) bool { return c.Number == number }) {
		return nil
	}
	r, inForce := d.rulings.Numbered(number)
	correction, _ := d.correction()
	version, _ := d.rulings.Versions().Last()
	switch {
	case !inForce:
		return refuse("decision %d is not in force", number)
	case r.Kind.OnInputs(), r.Number == correction.Number, r.Kind == governance.Clear && correction.Number != 0 && r.Number > correction.Number:
	case r.Kind == governance.Suspend || r.Kind == governance.Resume:
		return Refusal("a suspension is ended by resume, and begun again by suspend")
	case r.Kind == governance.Revoke || r.Kind == governance.Review:
		return refuse("a %s cannot be revoked", r.Kind)
	case r.Kind == governance.HoldLevels && !d.head.Period.Before(r.Period):
		return refuse("decision %d has been carried out: a correction from %s lifts the hold, and computes the period", number, r.Period)
	case r.Kind == governance.Cease && d.stopped() == Ceased, r.Kind != governance.Cease && !d.head.Period.Before(r.Period):
		return refuse("decision %d has been carried out: only a correction changes what is published", number)
	case r.Kind.OnRules() && r.Number != version.Number:
		return refuse("decision %d builds on it, and must be revoked first", version.Number)
	}
	return nil
}
