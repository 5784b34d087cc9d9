package pipeline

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
	"lintel/internal/store/ledger"
)

// Effect is what a decision would do to the levels. It may hold values that are under embargo.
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
func (p *Pipeline) Try(ctx context.Context, x *definition.Index, motion governance.Decision) (Effect, error) {
	d, err := p.open(ctx, x, p.Now())
	if err != nil {
		return Effect{}, err
	}
	_, subject, err := d.admit(ctx, motion)
	if err != nil {
		return Effect{}, err
	}
	e, without, with, err := d.try(ctx, subject)
	if err == nil {
		e.Changes, err = d.compare(ctx, without, with)
	}
	return e, err
}

// try returns a correction's values, and for any other decision those of the next release without it
// and with it. It refuses a decision that would leave the index unable to go on.
func (d *desk) try(ctx context.Context, c governance.Decision) (e Effect, without, with []method.Value, err error) {
	e = Effect{Decision: c}
	c.Number, c.Proposed = len(d.docket)+1, false
	if d.journal.Live() && !c.Kind.OnInputs() && d.next().Before(c.Period) {
		if !c.Kind.OnRules() && c.Level == 0 && c.Kind != governance.HoldLevels {
			return e, nil, nil, nil
		}
		e.Notes = append(e.Notes, fmt.Sprintf("it takes effect with %s, and is tried here on %s", c.Period, d.next()))
		if c.Period = d.next(); c.Kind == governance.Replace || c.Kind == governance.Reweigh {
			if err := d.draftVersion(&c); err != nil {
				return e, nil, nil, Refusal(err.Error())
			}
		}
	}
	then := *d
	if err := then.takeUp(ctx, append(slices.Clone(d.docket), c)); err != nil {
		return e, nil, nil, err
	}
	var before, after plan
	if c.Kind == governance.Correct {
		if err = then.fetch(ctx); err == nil {
			correction, _ := then.correction()
			after, err = then.planCorrection(ctx, correction)
		}
	} else if before, err = d.rehearse(ctx); err == nil {
		after, err = then.rehearse(ctx)
	}
	switch {
	case err != nil:
		return e, nil, nil, err
	case after.fault != nil && before.fault == nil && c.Kind != governance.Replace: // A successor may not have sent anything yet.
		return e, nil, nil, refuse("the decision cannot be carried out: %s", strings.Join(append([]string{after.fault.Error()}, after.outcome.Notes...), "; "))
	case after.fault != nil:
		e.Notes = append(e.Notes, fmt.Sprintf("as things stand %s cannot be computed: %v", after.basis.Period, after.fault))
		after.outcome = before.outcome
	case after.awaits != "":
		e.Notes = append(e.Notes, fmt.Sprintf("%s still waits for %s", after.basis.Period, after.awaits))
	case len(after.findings) > 0:
		e.Notes = append(e.Notes, fmt.Sprintf("the check %s would stop it: %s", after.findings[0].Check, after.findings[0]))
	}
	if c.Kind == governance.Correct {
		e.Notes = append(e.Notes, after.outcome.Notes...)
	}
	if c.Kind.OnInputs() && d.journal.Live() {
		e.Notes = append(e.Notes, "a published value that the method does not restate changes only by a correction")
	}
	return e, before.outcome.Values, after.outcome.Values, nil
}

// rehearse determines the next release from its sealed inputs, or else from all that has been received,
// whether or not that is enough.
func (d *desk) rehearse(ctx context.Context) (plan, error) {
	if err := d.fetch(ctx); err != nil || d.stopped() != "" {
		return plan{}, err
	}
	period := calendar.FirstOpen(d.index.Schedule, d.now)
	if d.journal.Live() {
		period = d.next()
	}
	slot, cutoff := d.rulings.Slot(d.index.Schedule, period), d.now
	if seal := d.journal.LastSeal.Basis; seal.Period == period && seal.Correction == 0 {
		cutoff = slot.NotBefore(seal.Slot).Cutoff
	}
	given := d.inputsBy(cutoff)
	var err error
	given.Components, err = d.latestComponents(ctx)
	basis := ledger.Basis{Period: period, Slot: slot}
	pl := plan{basis: basis, job: d.job(basis, given)}
	if err == nil && d.journal.Live() && len(d.rulings.On(period, governance.HoldLevels, governance.Waive)) == 0 {
		pl.awaits, err = d.archive.Awaits(ctx, pl.job)
	}
	if err != nil {
		return pl, err
	}
	return d.determine(ctx, pl)
}

// compare lists the values that two releases would leave different.
func (d *desk) compare(ctx context.Context, without, with []method.Value) ([]Change, error) {
	h, err := d.history(ctx, d.inFeed(ctx))
	all := map[[2]string]Change{}
	for _, row := range h.Vintages {
		all[[2]string{row.Series, row.Period}] = Change{row.Series, row.Period, string(row.Value), string(row.Value)}
	}
	for side, values := range [][]method.Value{without, with} {
		for _, l := range feed.Levels(values, d.index.Method.Decimals()) {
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
