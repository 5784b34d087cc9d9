package release

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/release/plan"
	"lintel/internal/store/ledger"
)

// A composite is determined from its components' sealed determinations, so that it is ready by the same embargo.
// Its own seal is valid only while theirs are, and it is committed only after them.

// determinations yields an index's final determinations, the latest first: the sealed one if it is
// free to go out, and then the committed ones. The head of each has its last period and its slot.
func (ix *Index) determinations(ctx context.Context, yield func(e ledger.Entry) bool) error {
	if seal, ok := ix.PendingSeal(); ok && seal.Correction == 0 {
		e := ix.Journal.Sealed
		e.Determination = ix.Journal.Staged.Determination
		record, err := ix.Store.Record(ctx, e.Determination)
		if e.Head.Period, e.Head.Slot = record.Last, seal.Slot; err != nil || !yield(e) {
			return err
		}
	}
	if !ix.Journal.Live() {
		return nil
	}
	// A commit that came after the journal was read is the sealed determination, or is left to the next run. A recovery may have
	// passed over others.
	hash := ix.Journal.Committed.Determination
	for e, err := range ix.Ledger.Commits(ctx, ix.Rules.ID) {
		if err != nil || e.Determination == hash && !yield(e) {
			return err
		}
		if e.Determination == hash {
			hash = e.Basis.Previous
		}
	}
	return nil
}

// component walks a component's determinations. It reports whether that is known to be late, and whether its
// sealed one waits for a signature.
func (ix *Index) component(ctx context.Context, id string, yield func(ledger.Entry) bool) (late, unsigned bool, err error) {
	x, faulty := ix.Catalog.Get(id)
	if faulty != nil {
		return true, false, nil //nolint:nilerr // The catalog reports the fault, and the composite only waits.
	}
	c, err := ix.Open(ctx, x, ix.At)
	if err != nil {
		return false, false, fmt.Errorf("the component %s: %w", id, err)
	}
	late = c.Inactive() != "" || c.Journal.Delayed.Kind == ledger.Delayed
	return late, c.AwaitsSignature() || len(c.Unsigned) > 0, c.determinations(ctx, yield)
}

// componentsFor finds each component's first determination that has the period. A first release also takes
// one whose data stop short, as the component's own first release may. A correction
// stands in for what it corrected, and a component that the period does not need gives its latest.
func (ix *Index) componentsFor(ctx context.Context, period calendar.Period) (plan.Components, error) {
	p, cutoff := plan.Components{Determinations: map[string]string{}}, ix.Rules.Schedule.Slot(period).Cutoff
	composite, ok := ix.Rules.Method.(method.Composite)
	if !ok || ix.InForce.HoldsLevels(period) {
		return p, nil
	}
	for _, id := range ix.Components {
		if !slices.Contains(composite.Needs(period), id) {
			if err := ix.latestOf(ctx, id, p.Determinations); err != nil {
				return p, err
			}
			continue
		}
		var found ledger.Entry
		late, unsigned, err := ix.component(ctx, id, func(e ledger.Entry) bool {
			serves := !e.Head.Period.Before(period) || !ix.Journal.Live() && !e.Head.Slot.Cutoff.Before(cutoff)
			if serves {
				found = e
			}
			return serves && e.Basis.Correction == 0 || e.Kind == ledger.Sealed
		})
		switch {
		case err != nil:
			return p, err
		case found.Kind == "" && late:
			p.Missing, p.Late = append(p.Missing, id), append(p.Late, id)
		case found.Kind == "":
			p.Missing = append(p.Missing, id)
		default:
			p.Determinations[id], p.Slot = found.Determination, p.Slot.NotBefore(found.Head.Slot)
			if found.Kind == ledger.Sealed {
				p.Unreleased = append(p.Unreleased, id)
			}
			if found.Kind == ledger.Sealed && unsigned {
				p.Unsigned = append(p.Unsigned, id)
			}
		}
	}
	return p, nil
}

// latestOf adds the hash of a component's latest public determination, if it has one.
func (ix *Index) latestOf(ctx context.Context, id string, determinations map[string]string) error {
	journal, err := ix.Ledger.Journal(ctx, id)
	if err == nil && journal.Committed.Determination != "" {
		determinations[id] = journal.Committed.Determination
	}
	return err
}

// LatestComponents returns that of each component.
func (ix *Index) LatestComponents(ctx context.Context) (determinations map[string]string, err error) {
	determinations = map[string]string{}
	for _, id := range ix.Components {
		err = errors.Join(err, ix.latestOf(ctx, id, determinations))
	}
	return determinations, err
}

// readComponentSeals sees whether a composite's seal still rests on its components', and who must go first.
func (ix *Index) readComponentSeals(ctx context.Context) error {
	if len(ix.Components) == 0 || !ix.IsSealed() || ix.Journal.Sealed.Basis.Correction != 0 {
		return nil
	}
	given, err := ix.Store.Inputs(ctx, ix.Journal.Sealed.Basis)
	if err != nil {
		return err
	}
	p, err := ix.componentsFor(ctx, ix.Journal.Sealed.Basis.Period)
	for _, id := range ix.Rules.Method.(method.Composite).Needs(ix.Journal.Sealed.Basis.Period) {
		ix.SealVoid = ix.SealVoid || p.Determinations[id] != given.Components[id]
	}
	ix.Unreleased, ix.Unsigned = p.Unreleased, p.Unsigned
	return err
}

// componentsBegin returns the earliest cut-off that a composite's first release may have: the one
// from which every component has been determined with the composite in the catalog. So one that is
// defined later starts from then. It lists the components that have no determination at all.
func (ix *Index) componentsBegin(ctx context.Context) (from time.Time, absent []string, err error) {
	for _, id := range ix.Components {
		var begins time.Time
		_, _, err := ix.component(ctx, id, func(e ledger.Entry) bool {
			listed := slices.Contains(e.Composites, ix.Rules.ID)
			if begins = e.Head.Slot.Cutoff; !listed {
				begins = begins.Add(time.Nanosecond)
			}
			return listed && len(absent) == 0 && begins.After(calendar.Latest(from, ix.Journal.Held.At))
		})
		if err != nil {
			return from, nil, err
		}
		if from = calendar.Latest(from, begins); begins.IsZero() {
			absent = append(absent, id)
		}
	}
	return from, absent, nil
}
