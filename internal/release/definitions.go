package release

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
	"lintel/internal/release/plan"
	"lintel/internal/store/blob"
)

// A live index follows the rules on record: those of its launch, and each version that a decision has made since.
// From its file it takes only its descriptions, hold, closures and checks.
//
// No edit of that file stops it. The journal names the file as it was last accepted, and that version stands in for a
// file that is missing or broken, or that changes the rules. The fault is reported.

func (ix *Index) readVersions(ctx context.Context) ([]*definition.Index, error) {
	launched := ix.File
	text, err := json.Marshal(ix.File.Definition)
	if err == nil && blob.Hash(text) != ix.Head.Launch.Definition {
		launched, err = ix.Store.Index(ctx, ix.Head.Launch.Definition)
	}
	versions := []*definition.Index{launched}
	for _, r := range ix.InForce.Versions() {
		version, failure := definition.Parse(fmt.Sprintf("decision %d", r.Number), r.Definition)
		versions, err = append(versions, version), errors.Join(err, failure)
	}
	return versions, err
}

// Reinstate puts back into the catalog each live index whose file is missing or broken, and each contributor
// that one has lost. It looks at the given ids besides those that the ledger lists.
func (p *Env) Reinstate(ctx context.Context, ids ...string) error {
	listed, err := p.Ledger.Indices(ctx)
	failures := []error{err}
	for _, id := range slices.Compact(slices.Sorted(slices.Values(append(listed, ids...)))) {
		failures = append(failures, p.reinstate(ctx, id))
	}
	return errors.Join(failures...)
}

func (p *Env) reinstate(ctx context.Context, id string) error {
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
	ix, err := p.Open(ctx, recorded, p.Now())
	if err != nil {
		return err
	}
	if file == nil {
		fault := fmt.Errorf("%w; %s goes on by the definition on record, which 'lintel list --json' shows", p.Catalog.FileFault(id), id)
		if ix.Discontinued() == plan.Ceased { // Its file may go.
			fault = nil
		}
		return p.Catalog.Reinstate(recorded, fault)
	}
	lost := slices.DeleteFunc(slices.Clone(ix.Rules.Contributors), func(name string) bool {
		return slices.Contains(file.Contributors, name) || !ix.InForce.Serves(name, ix.NextPeriod())
	})
	if len(lost) == 0 || ix.Discontinued() == plan.Ceased {
		return nil
	}
	if file, err = file.Edited(func(d *definition.Definition) { d.Contributors = slices.Concat(d.Contributors, lost) }); err != nil {
		return err
	}
	return p.Catalog.Reinstate(file, fmt.Errorf("%s lacks the contributor %s, whose files count for %s until 'lintel decide replace' says otherwise: list it",
		file.Source, strings.Join(lost, ", "), id))
}

// acceptFile works out what a live index takes from its file.
func (ix *Index) acceptFile(ctx context.Context) (err error) {
	ix.Accepted, ix.FileFault = ix.File, ix.checkRules()
	if ix.AcceptedJSON, err = json.Marshal(ix.File.Definition); err != nil {
		return err
	}
	approval := slices.ContainsFunc(ix.Versions[len(ix.InForce.VersionsBy(ix.Head.Period)):], func(x *definition.Index) bool { return x.Governance.Approval })
	if blob.Hash(ix.AcceptedJSON) != ix.Journal.DefinitionFile && (ix.FileFault != nil || approval) {
		if err := ix.fallBack(ctx); err != nil {
			return err
		}
	}
	recorded := ix.Accepted.Calendar.Closures()
	for n, r := range ix.InForce.Versions() {
		if approval && closesDays(r) { // They apply at once, since a closure is seldom known long before.
			ix.Accepted, err = ix.Accepted.Edited(func(own *definition.Definition) { own.Calendar.Closed = ix.Versions[n+1].Calendar.Closed })
			if err != nil {
				return err
			}
		}
	}
	if closed := ix.File.Calendar.Closures(); ix.FileFault == nil && closed != recorded && closed != ix.Accepted.Calendar.Closures() {
		ix.FileFault = Refusal(fmt.Sprintf("%s changes %s, which takes a second person and so has no effect: undo that, or propose it with 'lintel decide change'",
			ix.File.Source, definition.ClosuresKey))
	}
	return nil
}

// fallBack takes from the definition on record its closures, or, if the file has other rules, all but its hold.
func (ix *Index) fallBack(ctx context.Context) error {
	recorded, err := ix.Store.Index(ctx, ix.Journal.DefinitionFile)
	switch {
	case err != nil:
	case ix.FileFault != nil:
		ix.Accepted, err = recorded.Edited(func(own *definition.Definition) { own.Hold = ix.File.Hold })
	default:
		ix.Accepted, err = ix.File.Edited(func(own *definition.Definition) { own.Calendar.Closed = recorded.Calendar.Closed })
	}
	if err == nil {
		ix.AcceptedJSON, err = json.Marshal(ix.Accepted.Definition)
	}
	return err
}

func closesDays(r governance.Enacted) bool {
	return r.Kind == governance.Change && slices.ContainsFunc(r.Differences, func(text string) bool { return strings.HasPrefix(text, definition.ClosuresKey) })
}

// RuleDifferences lists what a file's rules have otherwise than a version. Its contributors may differ, so that a
// new one can send files before a decision makes them count.
func RuleDifferences(file, version *definition.Index) definition.Differences {
	differences := file.RuleChanges(version.Definition).Without("contributors").Without(definition.ClosuresKey)
	if file.Source == definition.BuiltIn { // One that was launched with less notice than it now has keeps that, and is not at fault.
		return differences.Without("governance.notice_days")
	}
	return differences
}

// checkRules finds fault with a file whose rules are those of no version.
func (ix *Index) checkRules() error {
	if slices.ContainsFunc(ix.Versions, func(version *definition.Index) bool { return len(RuleDifferences(ix.File, version)) == 0 }) {
		return nil
	}
	return Refusal(fmt.Sprintf("%s changes the rules of a live index (%s), which goes on by those on record: undo that, or record it with 'lintel decide change'",
		ix.File.Source, strings.Join(RuleDifferences(ix.File, ix.Versions[len(ix.Versions)-1]).Strings(), "; ")))
}
