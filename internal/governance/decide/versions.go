package decide

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/method"
)

// draftVersion completes a decision on the rules with the version that it makes.
func (ix index) draftVersion(c *governance.Decision) error {
	old, err := ix.Versions[len(ix.Versions)-1].Edited(func(old *definition.Definition) { old.Calendar.Closed = ix.Accepted.Calendar.Closed })
	if err != nil {
		return err
	}
	edited := old.Definition
	switch composite, isComposite := old.Method.(method.Composite); c.Kind {
	case governance.Replace:
		if !slices.Contains(old.Contributors, c.Contributor) || !ix.InForce.Serves(c.Contributor, c.Period) {
			return fmt.Errorf("%q is no contributor of the index for %s", c.Contributor, c.Period)
		}
		if !slices.Contains(ix.File.Contributors, c.Successor) || c.Successor == c.Contributor {
			return fmt.Errorf("the successor %q must be another of the contributors in %s, so that it can send files", c.Successor, ix.File.Source)
		}
		if !slices.Contains(old.Contributors, c.Successor) {
			edited.Contributors = append(slices.Clone(old.Contributors), c.Successor)
		}
		if splicer, ok := old.Method.(method.Splicer); ok {
			edited.Params = splicer.WithSource(c.Period, c.Successor)
		}
	case governance.Reweigh:
		if !isComposite {
			return errors.New("only a composite or an aggregate has weights")
		}
		if edited.Params, err = composite.WithWeights(c.Period, c.Month, c.Weights); err != nil {
			return err
		}
	}
	if c.Kind != governance.Change {
		if c.Definition, err = json.Marshal(edited); err != nil {
			return err
		}
	}
	version, err := definition.Parse("the new version", c.Definition)
	if err != nil {
		return err
	}
	changes := version.RuleChanges(old.Definition)
	if c.Differences = changes.Strings(); c.Kind != governance.Change {
		return nil
	}
	if len(changes) == 0 {
		return errors.New("the new version has the rules of the last one")
	}
	if !version.Schedule.Frequency().IsCalendar() && version.Schedule.Containing(c.Period.Last()) != c.Period {
		return fmt.Errorf("%s is no period of the new schedule", c.Period)
	}
	// The old history was made from them, and a link must find it again.
	for _, contributor := range old.Contributors {
		if !slices.Contains(version.Contributors, contributor) {
			return fmt.Errorf("the new version lacks the contributor %s: keep it, or use 'lintel decide replace'", contributor)
		}
	}
	linked, err := version.Follows(old)
	c.Linked = linked || len(version.Contributors) > len(old.Contributors) && version.Method.Reads() == market.KindSales
	return err
}

// Latest returns the newest version of an index's definition, which may not be in force yet.
func (p Committee) Latest(ctx context.Context, x *definition.Index) (*definition.Index, error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil || !ix.Journal.Live() {
		return x, err
	}
	return ix.Accepted.WithRulesOf(ix.Versions[len(ix.Versions)-1])
}
