package pipeline

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
)

// No edit of a live index's file stops it. The journal names the file as it was last accepted, and that stands
// in for one that is missing or broken, or that changes what only a decision may. The fault is reported.

// Reinstate puts back into the catalog each live index whose file is missing or broken, and each contributor
// that one has lost. It looks at the given ids besides those that the ledger lists.
func (p *Pipeline) Reinstate(ctx context.Context, ids ...string) error {
	listed, err := p.Ledger.Indices(ctx)
	failures := []error{err}
	for _, id := range slices.Compact(slices.Sorted(slices.Values(append(listed, ids...)))) {
		failures = append(failures, p.reinstate(ctx, id))
	}
	return errors.Join(failures...)
}

func (p *Pipeline) reinstate(ctx context.Context, id string) error {
	journal, err := p.Ledger.Journal(ctx, id)
	if err != nil || !journal.Live() {
		return err
	}
	file, _ := p.Catalog.Get(id)
	if file != nil {
		if text, err := json.Marshal(file.Definition); err != nil || blob.Hash(text) == journal.DefinitionFile {
			return err
		}
	}
	recorded, err := determination.In(p.Archive).Index(ctx, journal.DefinitionFile)
	if err != nil {
		return err
	}
	recorded.Source = definition.OnRecord
	d, err := p.open(ctx, recorded, p.Now())
	if err != nil {
		return err
	}
	if file == nil {
		fault := fmt.Errorf("%w; %s goes on by the definition on record, which 'lintel list --json' shows", p.Catalog.FileFault(id), id)
		if d.stopped() == Ceased { // Its file may go.
			fault = nil
		}
		return p.Catalog.Reinstate(recorded, fault)
	}
	lost := slices.DeleteFunc(slices.Clone(d.index.Contributors), func(name string) bool {
		return slices.Contains(file.Contributors, name) || !d.rulings.Serves(name, d.next())
	})
	if len(lost) == 0 || d.stopped() == Ceased {
		return nil
	}
	if file, err = file.Edited(func(d *definition.Definition) { d.Contributors = slices.Concat(d.Contributors, lost) }); err != nil {
		return err
	}
	return p.Catalog.Reinstate(file, fmt.Errorf("%s lacks the contributor %s, whose files count for %s until 'lintel decide replace' says otherwise: list it",
		file.Source, strings.Join(lost, ", "), id))
}

// acceptFile works out what a live index takes from its file.
func (d *desk) acceptFile(ctx context.Context) (err error) {
	d.accepted, d.fault = d.file, d.checkRules()
	if d.defined, err = json.Marshal(d.file.Definition); err != nil {
		return err
	}
	approval := slices.ContainsFunc(d.versions[len(d.rulings.VersionsBy(d.head.Period)):], func(x *definition.Index) bool { return x.Governance.Approval })
	if blob.Hash(d.defined) != d.journal.DefinitionFile && (d.fault != nil || approval) {
		if err := d.fallBack(ctx); err != nil {
			return err
		}
	}
	recorded := d.accepted.Calendar.Closures()
	for n, r := range d.rulings.Versions() {
		if approval && closesDays(r) { // They apply at once, since a closure is seldom known long before.
			d.accepted, err = d.accepted.Edited(func(own *definition.Definition) { own.Calendar.Closed = d.versions[n+1].Calendar.Closed })
			if err != nil {
				return err
			}
		}
	}
	if closed := d.file.Calendar.Closures(); d.fault == nil && closed != recorded && closed != d.accepted.Calendar.Closures() {
		d.fault = Refusal(fmt.Sprintf("%s changes %s, which takes a second person and so has no effect: undo that, or propose it with 'lintel decide change'",
			d.file.Source, definition.ClosuresKey))
	}
	return nil
}

// fallBack takes from the definition on record its closures, or, if the file has other rules, all but its hold.
func (d *desk) fallBack(ctx context.Context) error {
	recorded, err := d.archive.Index(ctx, d.journal.DefinitionFile)
	switch {
	case err != nil:
	case d.fault != nil:
		d.accepted, err = recorded.Edited(func(own *definition.Definition) { own.Hold = d.file.Hold })
	default:
		d.accepted, err = d.file.Edited(func(own *definition.Definition) { own.Calendar.Closed = recorded.Calendar.Closed })
	}
	if err == nil {
		d.defined, err = json.Marshal(d.accepted.Definition)
	}
	return err
}

func closesDays(r governance.Enacted) bool {
	return r.Kind == governance.Change && slices.ContainsFunc(r.Differences, func(text string) bool { return strings.HasPrefix(text, definition.ClosuresKey) })
}

// rulesBeyond lists what a file's rules have otherwise than a version. Its contributors may differ, so that a
// new one can send files before a decision makes them count.
func rulesBeyond(file, version *definition.Index) definition.Differences {
	return file.RuleChanges(version.Definition).Without("contributors").Without(definition.ClosuresKey)
}

// checkRules finds fault with a file whose rules are those of no version.
func (d *desk) checkRules() error {
	if slices.ContainsFunc(d.versions, func(version *definition.Index) bool { return len(rulesBeyond(d.file, version)) == 0 }) {
		return nil
	}
	return Refusal(fmt.Sprintf("%s changes the rules of a live index (%s), which goes on by those on record: undo that, or record it with 'lintel decide change'",
		d.file.Source, strings.Join(rulesBeyond(d.file, d.versions[len(d.versions)-1]).Strings(), "; ")))
}
