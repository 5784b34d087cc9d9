package decide

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/release"
	"lintel/internal/release/check"
	"lintel/internal/release/plan"
)

// check refuses a decision that cannot be taken now, and fills in what it leaves to the defaults.
func (ix index) check(ctx context.Context, c *governance.Decision) error {
	const longest = 4000
	switch {
	case governance.IsBlank(c.Why) || len(c.Why) > longest:
		return release.Refuse("a decision must say why it is taken, in at most %d characters", longest)
	case c.Level != 0 && c.Kind != governance.Set && c.Kind != governance.Correct: // A proposal of format 1 may have one.
		return release.Refuse("a decision to %s has no use for a level", c.Kind)
	case c.Kind == governance.Exclude || c.Kind == governance.Confirm:
		return ix.findSales(ctx, c)
	case c.Kind == governance.Withdraw && len(c.Uploads) == 0:
		return release.Refusal("name the submissions to withdraw")
	case c.Kind == governance.Withdraw:
		return ix.findUploads(ctx, c)
	case c.Kind == governance.Clear:
		return ix.checkClearance(ctx, c)
	case c.Kind == governance.Revoke:
		return ix.checkRevocation(c.Of)
	case !ix.Journal.Live():
		return release.Refusal("the index has had no release: until then, edit its definition, or keep it back with hold: true")
	case c.Kind == governance.Review:
		return nil
	case c.Kind == governance.Correct:
		return errors.Join(ix.checkCorrection(ctx, c), ix.findUploads(ctx, c))
	case ix.Discontinued() == plan.Ceased:
		return release.Refusal("the index has ceased")
	}
	if err := ix.checkPeriod(c); err != nil {
		return err
	}
	stop, suspended := ix.InForce.Suspension()
	switch c.Kind {
	case governance.Set:
		return ix.checkLevel(ctx, c)
	case governance.Postpone:
		slot := ix.InForce.Slot(ix.Rules.Schedule, c.Period)
		if c.Slot.Cutoff.IsZero() {
			c.Slot.Cutoff = slot.Cutoff
		}
		if c.Slot = (calendar.Slot{Cutoff: c.Slot.Cutoff.UTC(), Release: c.Slot.Release.UTC()}); !c.Slot.Release.After(calendar.Latest(slot.Release, ix.At)) {
			return release.Refuse("a postponement needs a time after %s", calendar.Latest(slot.Release, ix.At).Format(time.RFC3339))
		}
		if c.Slot.Cutoff.Before(slot.Cutoff) || !c.Slot.Cutoff.Before(c.Slot.Release) {
			return release.Refuse("the cut-off must lie between %s and the release", slot.Cutoff.Format(time.RFC3339))
		}
	case governance.Suspend:
		if suspended {
			return release.Refuse("the index is suspended already, by decision %d", stop.Number)
		}
	case governance.Resume:
		if !suspended || c.Period.Before(stop.Period) {
			return release.Refuse("the index is not suspended for %s", c.Period)
		}
	case governance.Change, governance.Replace, governance.Reweigh:
		if last, ok := ix.InForce.Versions().Last(); ok && c.Period.Before(last.Period) {
			return release.Refuse("decision %d makes a version from %s, and a later one cannot start before it", last.Number, last.Period)
		}
		if err := ix.draftVersion(c); err != nil {
			return release.Refusal(err.Error())
		}
	case governance.HoldLevels, governance.Waive, governance.Skip, governance.Cease:
	default:
		return release.Refuse("unknown kind of decision %q", c.Kind)
	}
	return nil
}

// checkPeriod limits a decision to a period that is still to come, and to the notice that it needs. Its
// default is the first that it may have.
func (ix index) checkPeriod(c *governance.Decision) error {
	schedule, policy := ix.Rules.Schedule, ix.Rules.Governance
	earliest, rule := ix.NextPeriod(), "the next release is for"
	if stop, ok := ix.InForce.Suspension(); ok && c.Kind == governance.Resume && earliest.Before(stop.Period) {
		earliest = stop.Period
	}
	if c.Kind == governance.Change || c.Kind == governance.Reweigh || c.Kind == governance.Cease {
		for notice := ix.At.AddDate(0, 0, policy.NoticeDays); policy.NoticeDays > 0 && schedule.Slot(earliest).Release.Before(notice); {
			earliest, rule = ix.InForce.Next(schedule, earliest), fmt.Sprintf("with %d days' notice the first that it can concern is", policy.NoticeDays)
		}
	}
	reviewer, _ := ix.Rules.Method.(method.Reviewer)
	afterReview := func(calendar.Period) bool { return true }
	if c.Kind == governance.Change && policy.AtReview && !c.Exceptional {
		afterReview = func(p calendar.Period) bool { return reviewer.FirstAfterReview(ix.At, p) == p }
		earliest, rule = reviewer.FirstAfterReview(ix.At, earliest), "outside exceptional circumstances a change starts after a yearly review, next with"
	}
	if composite, ok := ix.Rules.Method.(method.Composite); ok && c.Kind == governance.Reweigh && c.Period.IsZero() {
		c.Period = composite.FirstReweighed(earliest)
	} else if c.Period.IsZero() {
		c.Period = earliest
	}
	switch p := c.Period; {
	case schedule.Containing(p.Last()) != p || p.Last().Year() > 2199:
		return release.Refuse("%s is no period of the index: the nearest is %s", p, schedule.Containing(p.Last()))
	case p.Before(earliest) || !afterReview(p):
		return release.Refuse("the decision cannot be for %s: %s %s", p, rule, earliest)
	case ix.InForce.Skips(p):
		return release.Refuse("%s is skipped", p)
	}
	return nil
}

func (ix index) checkLevel(ctx context.Context, c *governance.Decision) error {
	if c.Series == "" {
		c.Series = ix.Rules.ID
	}
	has := slices.ContainsFunc(ix.Rules.Method.Series(), func(s method.Series) bool { return s.ID == c.Series })
	if _, stratifies := ix.Rules.Method.(method.Stratifier); stratifies {
		last, err := ix.Store.Record(ctx, ix.Journal.Committed.Determination)
		if err != nil {
			return err
		}
		_, has = last.Series[c.Series]
	}
	if !has {
		return release.Refuse("the index has no series %q", c.Series)
	}
	if method.NoLevels(ix.Rules.Method)[c.Series] {
		return release.Refuse("%s is no level, and cannot be set", c.Series)
	}
	if !(c.Level >= math.Pow10(-ix.Rules.Method.Decimals()) && c.Level < 1e12) {
		return release.Refusal("the level must be above zero at the published decimals, and below 1e12")
	}
	return nil
}

func (ix index) checkCorrection(ctx context.Context, c *governance.Decision) error {
	if earlier, pending := ix.PendingCorrection(); pending {
		return release.Refuse("the correction of decision %d has not gone out yet", earlier.Number)
	}
	if p := c.Period; p.IsZero() || ix.Head.Period.Before(p) || ix.Rules.Schedule.Containing(p.Last()) != p || ix.InForce.Skips(p) {
		return release.Refuse("a correction needs the first period that is wrong, of those released through %s", ix.Head.Period)
	}
	if c.Level != 0 || c.Series != "" {
		return ix.checkLevel(ctx, c)
	}
	hold, _ := ix.InForce.On(c.Period, governance.HoldLevels).Last()
	c.Of = hold.Number
	return nil
}

func (ix index) checkRevocation(number int) error {
	if slices.ContainsFunc(ix.Decisions.Pending(), func(c governance.Decision) bool { return c.Number == number }) {
		return nil
	}
	r, inForce := ix.InForce.Numbered(number)
	correction, _ := ix.PendingCorrection()
	version, _ := ix.InForce.Versions().Last()
	switch {
	case !inForce:
		return release.Refuse("decision %d is not in force", number)
	case r.Kind.OnInputs(), r.Number == correction.Number, r.Kind == governance.Clear && correction.Number != 0 && r.Number > correction.Number:
	case r.Kind == governance.Suspend || r.Kind == governance.Resume:
		return release.Refusal("a suspension is ended by resume, and begun again by suspend")
	case r.Kind == governance.Revoke || r.Kind == governance.Review:
		return release.Refuse("a %s cannot be revoked", r.Kind)
	case r.Kind == governance.HoldLevels && !ix.Head.Period.Before(r.Period):
		return release.Refuse("decision %d has been carried out: a correction from %s lifts the hold, and computes the period", number, r.Period)
	case r.Kind == governance.Cease && ix.Discontinued() == plan.Ceased, r.Kind != governance.Cease && !ix.Head.Period.Before(r.Period):
		return release.Refuse("decision %d has been carried out: only a correction changes what is published", number)
	case r.Kind.OnRules() && r.Number != version.Number:
		return release.Refuse("decision %d builds on it, and must be revoked first", version.Number)
	}
	return nil
}

// checkClearance sees that each finding which a decision clears still stops the next release.
func (ix index) checkClearance(ctx context.Context, c *governance.Decision) error {
	o, err := ix.Plan(ctx)
	if err != nil {
		return err
	}
	open := o.Release.Findings
	switch {
	case len(open) == 0:
		return release.Refusal("no check has stopped the next release, so there is nothing to clear")
	case len(c.Findings) == 0 || slices.ContainsFunc(c.Findings, func(id string) bool {
		return !slices.ContainsFunc(open, func(finding check.Reading) bool { return finding.ID() == id })
	}):
		return release.Refusal("the findings have changed since they were seen: look at them again with 'lintel status'")
	}
	c.Period = o.Release.Basis.Period
	return nil
}
