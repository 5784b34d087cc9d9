package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/store/ledger"
)

// A composite is determined from its components' sealed determinations, so that it is ready by the
// same embargo. Its own seal holds only while theirs do, and it is committed only after them.

// parts is where a composite's components stand for one of its periods.
type parts struct {
	determinations map[string]string // hashes, by component
	slot           calendar.Slot     // the latest among them
	unreleased     []string          // those that are sealed and not yet committed
	unsigned       []string          // those of the unreleased that wait for a signature
	missing        []string          // those that have nothing for the period
	behind         []string          // those of the missing that are known to be late
}

// determinations yields an index's final determinations, the latest first: the sealed one if it is
// free to go out, and then the committed ones. The head of each has its last period and its slot.
func (d *desk) determinations(ctx context.Context, yield func(e ledger.Entry) bool) error {
	if seal, ok := d.pending(); ok && seal.Correction == 0 {
		e := d.journal.Sealed
		e.Determination = d.journal.Staged.Determination
		record, err := d.archive.Record(ctx, e.Determination)
		if e.Head.Period, e.Head.Slot = record.Last, seal.Slot; err != nil || !yield(e) {
			return err
		}
	}
	if !d.journal.Live() {
		return nil
	}
	// One that came after the journal was read is the sealed one, or is for a later look. A recovery may have
	// passed over others.
	hash := d.journal.Committed.Determination
	for e, err := range d.Ledger.Commits(ctx, d.index.ID) {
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
func (d *desk) component(ctx context.Context, id string, yield func(ledger.Entry) bool) (late, unsigned bool, err error) {
	x, faulty := d.Catalog.Get(id)
	if faulty != nil {
		return true, false, nil //nolint:nilerr // The catalog reports the fault, and the composite only waits.
	}
	c, err := d.open(ctx, x, d.now)
	if err != nil {
		return false, false, fmt.Errorf("the component %s: %w", id, err)
	}
	late = c.halted() != "" || c.journal.Delayed.Kind == ledger.Delayed
	return late, c.awaitsSignature() || len(c.unsignedAhead) > 0, c.determinations(ctx, yield)
}

// parts finds each component's first determination that has the period. A first release also takes
// one whose data stop short, as the component's own first release may. A correction
// stands in for what it corrected, and a component that the period does not need gives its latest.
func (d *desk) parts(ctx context.Context, period calendar.Period) (parts, error) {
	p, cutoff := parts{determinations: map[string]string{}}, d.index.Schedule.Slot(period).Cutoff
	composite, ok := d.index.Method.(method.Composite)
	if !ok || d.rulings.HoldsLevels(period) {
		return p, nil
	}
	for _, id := range d.components {
		if !slices.Contains(composite.Needs(period), id) {
			if err := d.latestOf(ctx, id, p.determinations); err != nil {
				return p, err
			}
			continue
		}
		var found ledger.Entry
		late, unsigned, err := d.component(ctx, id, func(e ledger.Entry) bool {
			serves := !e.Head.Period.Before(period) || !d.journal.Live() && !e.Head.Slot.Cutoff.Before(cutoff)
			if serves {
				found = e
			}
			return serves && e.Basis.Correction == 0 || e.Kind == ledger.Sealed
		})
		switch {
		case err != nil:
			return p, err
		case found.Kind == "" && late:
			p.missing, p.behind = append(p.missing, id), append(p.behind, id)
		case found.Kind == "":
			p.missing = append(p.missing, id)
		default:
			p.determinations[id], p.slot = found.Determination, p.slot.NotBefore(found.Head.Slot)
			if found.Kind == ledger.Sealed {
				p.unreleased = append(p.unreleased, id)
			}
			if found.Kind == ledger.Sealed && unsigned {
				p.unsigned = append(p.unsigned, id)
			}
		}
	}
	return p, nil
}

// latestOf adds the hash of a component's latest public determination, if it has one.
func (d *desk) latestOf(ctx context.Context, id string, determinations map[string]string) error {
	journal, err := d.Ledger.Journal(ctx, id)
	if err == nil && journal.Committed.Determination != "" {
		determinations[id] = journal.Committed.Determination
	}
	return err
}

// latestComponents returns that of each component.
func (d *desk) latestComponents(ctx context.Context) (determinations map[string]string, err error) {
	determinations = map[string]string{}
	for _, id := range d.components {
		err = errors.Join(err, d.latestOf(ctx, id, determinations))
	}
	return determinations, err
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }

// checkSeal sees whether a composite's seal still rests on its components', and who must go first.
func (d *desk) checkSeal(ctx context.Context) error {
	if len(d.components) == 0 || !d.sealed() || d.journal.Sealed.Basis.Correction != 0 {
		return nil
	}
	given, err := d.archive.Inputs(ctx, d.journal.Sealed.Basis)
	if err != nil {
		return err
	}
	p, err := d.parts(ctx, d.journal.Sealed.Basis.Period)
	for _, id := range d.index.Method.(method.Composite).Needs(d.journal.Sealed.Basis.Period) {
		d.unsealed = d.unsealed || p.determinations[id] != given.Components[id]
	}
	d.ahead, d.unsignedAhead = p.unreleased, p.unsigned
	return err
}

// componentsBegin returns the earliest cut-off that a composite's first release may have: the one
// from which every component has been determined with the composite in the catalog. So one that is
// defined later starts from then. It lists the components that have no determination at all.
func (d *desk) componentsBegin(ctx context.Context) (from time.Time, absent []string, err error) {
	for _, id := range d.components {
		var begins time.Time
		_, _, err := d.component(ctx, id, func(e ledger.Entry) bool {
			listed := slices.Contains(e.Composites, d.index.ID)
			if begins = e.Head.Slot.Cutoff; !listed {
				begins = begins.Add(time.Nanosecond)
			}
			return listed && len(absent) == 0 && begins.After(latest(from, d.journal.Held.At))
		})
		if err != nil {
			return from, nil, err
		}
		if from = latest(from, begins); begins.IsZero() {
			absent = append(absent, id)
		}
	}
	return from, absent, nil
}

func awaitsComponents(ids []string) string {
	if len(ids) == 1 {
		return "the component " + ids[0]
	}
	return "the components " + market.ListSome(ids)
}
