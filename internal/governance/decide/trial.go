package decide

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/release"
	"lintel/internal/release/plan"
	"lintel/internal/store/ledger"
)

// Effect is what a decision would do to the levels. It may contain values that are under embargo.
type Effect struct {
	Decision governance.Decision `json:"decision"`
	Changes  []Change            `json:"changes"`
	Notes    []string            `json:"notes,omitempty"`
}

// Change is one value without a decision and with it. Either is empty if there would be none.
type Change struct {
	Series  string `json:"series"`
	Period  string `json:"period"`
	Without string `json:"without"`
	With    string `json:"with"`
}

// Try returns the effect that a decision would have, and writes nothing.
func (p Committee) Try(ctx context.Context, x *definition.Index, motion governance.Decision) (Effect, error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil {
		return Effect{}, err
	}
	_, subject, err := ix.validate(ctx, motion)
	if err != nil {
		return Effect{}, err
	}
	e, without, with, err := ix.trial(ctx, subject)
	if err == nil {
		e.Changes, err = ix.compare(ctx, without, with)
	}
	return e, err
}

// trial returns a correction's values, and for any other decision those of the next release without it
// and with it. It refuses a decision that would leave the index unable to go on.
func (ix index) trial(ctx context.Context, c governance.Decision) (e Effect, without, with []method.Value, err error) {
	e = Effect{Decision: c}
	c.Number, c.Proposed = len(ix.Decisions)+1, false
	if ix.Journal.Live() && !c.Kind.OnInputs() && ix.NextPeriod().Before(c.Period) {
		if !c.Kind.OnRules() && c.Level == 0 && c.Kind != governance.HoldLevels {
			return e, nil, nil, nil
		}
		if m, ok := ix.Rules.Method.(method.Composite); ok && c.Kind == governance.Reweigh && m.FirstReweighed(ix.NextPeriod()) != ix.NextPeriod() {
			e.Notes = append(e.Notes, fmt.Sprintf("it takes effect with %s, and changes nothing before", c.Period))
			return e, nil, nil, nil
		}
		e.Notes = append(e.Notes, fmt.Sprintf("it takes effect with %s, and is tried here on %s", c.Period, ix.NextPeriod()))
		if c.Period = ix.NextPeriod(); c.Kind == governance.Replace || c.Kind == governance.Reweigh {
			if err := ix.draftVersion(&c); err != nil {
				return e, nil, nil, release.Refusal(err.Error())
			}
		}
	}
	decided, err := ix.WithDecision(ctx, c)
	if err != nil {
		return e, nil, nil, err
	}
	then := index{decided}
	var before, after plan.Release
	if c.Kind == governance.Correct {
		if err = then.ReadInputs(ctx); err == nil {
			correction, _ := then.PendingCorrection()
			after, err = then.Planner(ctx).Correction(correction)
		}
	} else if before, err = ix.trialRelease(ctx); err == nil {
		after, err = then.trialRelease(ctx)
	}
	switch {
	case err != nil:
		return e, nil, nil, err
	case after.Fault != nil && before.Fault == nil && c.Kind != governance.Replace: // A successor may not have sent anything yet.
		return e, nil, nil, release.Refuse("the decision cannot be carried out: %s", strings.Join(append([]string{after.Fault.Error()}, after.Outcome.Notes...), "; "))
	case after.Fault != nil:
		e.Notes = append(e.Notes, fmt.Sprintf("as things stand %s cannot be computed: %v", after.Basis.Period, after.Fault))
		after.Outcome = before.Outcome
	case after.Awaits != "":
		e.Notes = append(e.Notes, fmt.Sprintf("%s still waits for %s", after.Basis.Period, after.Awaits))
	case len(after.Findings) > 0:
		e.Notes = append(e.Notes, fmt.Sprintf("the check %s would stop it: %s", after.Findings[0].Check, after.Findings[0]))
	}
	if c.Kind == governance.Correct {
		e.Notes = append(e.Notes, after.Outcome.Notes...)
	}
	if c.Kind.OnInputs() && ix.Journal.Live() {
		e.Notes = append(e.Notes, "a published value that the method does not restate changes only by a correction")
	}
	return e, before.Outcome.Values, after.Outcome.Values, nil
}

// trialRelease determines the next release from its sealed inputs, or else from all that has been received,
// whether or not that is enough.
func (ix index) trialRelease(ctx context.Context) (plan.Release, error) {
	if err := ix.ReadInputs(ctx); err != nil || ix.Discontinued() != "" {
		return plan.Release{}, err
	}
	period := calendar.FirstOpen(ix.Rules.Schedule, ix.At)
	if ix.Journal.Live() {
		period = ix.NextPeriod()
	}
	slot, cutoff := ix.InForce.Slot(ix.Rules.Schedule, period), ix.At
	if seal := ix.Journal.LastSeal.Basis; seal.Period == period && seal.Correction == 0 {
		cutoff = slot.NotBefore(seal.Slot).Cutoff
	}
	given := ix.InputsBy(cutoff)
	var err error
	given.Components, err = ix.LatestComponents(ctx)
	basis := ledger.Basis{Period: period, Slot: slot}
	pl := plan.Release{Basis: basis, Job: ix.Job(basis, given)}
	if err == nil && ix.Journal.Live() && len(ix.InForce.On(period, governance.HoldLevels, governance.Waive)) == 0 {
		pl.Awaits, err = ix.Store.Awaits(ctx, pl.Job)
	}
	if err != nil {
		return pl, err
	}
	return ix.Planner(ctx).Determine(pl)
}

// compare lists the values that two releases would leave different.
func (ix index) compare(ctx context.Context, without, with []method.Value) ([]Change, error) {
	h, err := ix.History(ctx, ix.FeedCopy(ctx))
	all := map[[2]string]Change{}
	for _, row := range h.Vintages {
		all[[2]string{row.Series, row.Period}] = Change{row.Series, row.Period, string(row.Value), string(row.Value)}
	}
	for side, values := range [][]method.Value{without, with} {
		for _, l := range feed.Levels(values, ix.Rules.Method.Decimals()) {
			c := all[[2]string{l.Series, l.Period}]
			c.Series, c.Period = l.Series, l.Period
			*[]*string{&c.Without, &c.With}[side] = string(l.Value)
			all[[2]string{l.Series, l.Period}] = c
		}
	}
	changes := slices.DeleteFunc(slices.AppendSeq([]Change{}, maps.Values(all)), func(c Change) bool { return c.Without == c.With })
	slices.SortFunc(changes, func(a, b Change) int { return cmp.Or(cmp.Compare(a.Series, b.Series), cmp.Compare(a.Period, b.Period)) })
	return changes, err
}
