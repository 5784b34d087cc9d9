package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/ledger"
	"lintel/internal/market"
	"lintel/internal/method"
)

// A composite is determined from its components' sealed determinations, so that it is ready by the
// same embargo. Its own seal holds only while theirs do, and it is committed only after them.

// parts is where a composite's components stand for one of its periods.
type parts struct {
	determinations map[string]string // hashes, by component
	slot           calendar.Slot     // the latest among them
	unreleased     []string          // those that are sealed and not yet committed
	missing        []string          // those that have nothing for the period
	behind         []string          // those of the missing that are known to be late
}

// determinations yields an index's final determinations, the latest first: the sealed one if it is
// free to go out, and then the committed ones. The head of each has its last period.
func (d *desk) determinations(ctx context.Context, blocked bool, yield func(e ledger.Entry) bool) error {
	if _, ok := d.pending(); ok && !blocked {
		var record determination
		e := d.journal.Sealed
		e.Determination = d.journal.Staged.Determination
		if err := d.load(ctx, e.Determination, &record); err != nil {
			return err
		}
		if e.Head.Period = record.Last; !yield(e) {
			return nil
		}
	}
	if !d.journal.Live() {
		return nil
	}
	for e, err := range d.Ledger.Commits(ctx, d.index.ID) {
		// One that came after the journal was read is the sealed one, or is for a later look.
		if err != nil || e.Seq <= d.journal.Committed.Seq && !yield(e) {
			return err
		}
	}
	return nil
}

// component walks a component's determinations, and reports whether it is known to be late.
func (d *desk) component(ctx context.Context, id string, yield func(ledger.Entry) bool) (late bool, err error) {
	x, faulty := d.Catalog.Get(id)
	if faulty != nil {
		return true, nil //nolint:nilerr // The catalog reports the fault, and the composite only waits.
	}
	c, err := d.open(ctx, x, d.now)
	_, blocked := errors.AsType[Blocked](err)
	if err != nil && !blocked {
		return false, fmt.Errorf("the component %s: %w", id, err)
	}
	return blocked || x.Hold || c.journal.Delayed.Kind == ledger.Delayed, c.determinations(ctx, blocked, yield)
}

// parts finds each component's first determination that has the period. A first release also takes
// one whose data stop short, as the component's own first release may.
func (d *desk) parts(ctx context.Context, period calendar.Period) (parts, error) {
	p, cutoff := parts{determinations: map[string]string{}}, d.index.Schedule.Slot(period).Cutoff
	for _, id := range d.components {
		var found ledger.Entry
		late, err := d.component(ctx, id, func(e ledger.Entry) bool {
			serves := !e.Head.Period.Before(period) || !d.journal.Live() && !e.Basis.Slot.Cutoff.Before(cutoff)
			if serves {
				found = e
			}
			return serves || e.Kind == ledger.Sealed
		})
		switch {
		case err != nil:
			return p, err
		case found.Kind == "" && late:
			p.missing, p.behind = append(p.missing, id), append(p.behind, id)
		case found.Kind == "":
			p.missing = append(p.missing, id)
		default:
			p.determinations[id], p.slot = found.Determination, later(p.slot, found.Basis.Slot)
			if found.Kind == ledger.Sealed {
				p.unreleased = append(p.unreleased, id)
			}
		}
	}
	return p, nil
}

func later(a, b calendar.Slot) calendar.Slot {
	return calendar.Slot{Cutoff: latest(a.Cutoff, b.Cutoff), Release: latest(a.Release, b.Release)}
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }

// checkSeal sees whether a composite's seal still rests on its components', and who must go first.
func (d *desk) checkSeal(ctx context.Context) error {
	if len(d.components) == 0 || !d.sealed() {
		return nil
	}
	var given inputs
	if err := d.load(ctx, d.journal.Sealed.Basis.Inputs, &given); err != nil {
		return err
	}
	p, err := d.parts(ctx, d.journal.Sealed.Basis.Period)
	d.unsealed, d.ahead = !maps.Equal(p.determinations, given.Components), p.unreleased
	return err
}

// componentsBegin returns the earliest cut-off that a composite's first release may have: the one
// from which every component has been determined with the composite in the catalog. So one that is
// defined later starts from then. It lists the components that have no determination at all.
func (d *desk) componentsBegin(ctx context.Context) (from time.Time, absent []string, err error) {
	for _, id := range d.components {
		var begins time.Time
		_, err := d.component(ctx, id, func(e ledger.Entry) bool {
			listed := slices.Contains(e.Composites, d.index.ID)
			if begins = e.Basis.Slot.Cutoff; !listed {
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

// headlines reads the components' unrounded series.
func (d *desk) headlines(ctx context.Context, determinations map[string]string) (map[string][]method.Value, error) {
	all := map[string][]method.Value{}
	for id, hash := range determinations {
		var record determination
		var series headline
		err := d.load(ctx, hash, &record)
		if err == nil {
			err = d.load(ctx, record.Headline, &series)
		}
		if err != nil {
			return nil, fmt.Errorf("the component %s: %w", id, err)
		}
		all[id] = series.Values
	}
	return all, nil
}

func awaitsComponents(ids []string) string {
	if len(ids) == 1 {
		return "the component " + ids[0]
	}
	return "the components " + market.Sample(ids)
}
