package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/governance/decide"
	"lintel/internal/pipeline"
)

func (a *app) decide() *cobra.Command {
	c := &cobra.Command{
		Use:   "decide",
		Short: "Record a committee's decision",
		Long: "Record a committee's decision on an index. It is kept for good, and has a public notice with its reason.\n" +
			"--dry-run shows its effect on the levels, and records nothing.",
		Example: `  lintel decide exclude parissqm --sale 2024-118 --why "A sale within one group of companies" --dry-run`,
		Args:    needs("the kind of decision"),
		RunE: func(_ *cobra.Command, args []string) error {
			a.started = false
			return fmt.Errorf("unknown kind of decision %q", args[0])
		},
	}
	for _, form := range forms {
		c.AddCommand(a.decision(form))
	}
	return c
}

func (a *app) decision(form form) *cobra.Command {
	m := &motion{Decision: governance.Decision{Kind: form.kind}}
	c := &cobra.Command{
		Use: string(form.kind) + " INDEX", Short: form.short, Args: needs("INDEX"),
		Example: fmt.Sprintf("  lintel decide %s %s", form.kind, form.example),
		RunE: func(c *cobra.Command, args []string) error {
			ctx := c.Context()
			s, x, err := a.openIndex(ctx, args[0])
			if err != nil {
				return err
			}
			m.ID = rand.Text()
			m.By, err = s.person(ctx, m.By.Name)
			if err := errors.Join(err, m.complete(ctx, s, x)); err != nil {
				return err
			}
			for i := 0; i < len(x.Contributors) && a.stack == "" && !m.dryRun; i++ { // It may name a file that still waits.
				if _, err := s.ValidateWaiting(ctx, x.Contributors[i]); err != nil {
					return err
				}
			}
			for _, f := range m.seen {
				a.err.finding(f)
			}
			if m.Kind == governance.Withdraw {
				return a.withdraw(ctx, s, x, m)
			}
			return a.takeDecision(ctx, s, x, m.Decision, m.dryRun)
		},
	}
	c.Flags().StringVar(&m.Why, "why", "", "the `reason`, which is published")
	c.Flags().StringVar(&m.By.Name, "by", "", "`who` decides, in a home (default the user's name); on AWS it is the caller")
	c.Flags().BoolVar(&m.dryRun, "dry-run", false, "show the effect on the levels, and record nothing")
	a.stateFlags(c)
	a.jsonFlag(c)
	c.MarkFlagsMutuallyExclusive("by", "stack")
	m.addFlags(c, form)
	return c
}

// takeDecision records a decision, or shows its effect.
func (a *app) takeDecision(ctx context.Context, s deployment, x *definition.Index, c governance.Decision, dryRun bool) error {
	if !dryRun && c.Kind != governance.Correct {
		return a.record(ctx, s, x, c)
	}
	effect, err := s.Try(ctx, x, c)
	if err != nil {
		return err
	}
	if dryRun {
		return a.printEffect(effect)
	}
	if err = a.record(ctx, s, x, c); err == nil { // They tell what becomes of the periods before the correction's.
		for _, note := range effect.Notes {
			a.err.printf("Note: %s.\n", note)
		}
	}
	return err
}

// record takes a decision. In a home it then does what is due for the index, as a stack's functions would,
// so that the notice and any correction go out.
func (a *app) record(ctx context.Context, s deployment, x *definition.Index, c governance.Decision) error {
	c, err := s.worker.Decide(ctx, x, c)
	if err != nil {
		return err
	}
	switch {
	case a.json:
		err = a.printJSON(c)
	case c.Proposed:
		a.out.printf("Decision %d is proposed: %s.\nIt counts once another person runs: lintel decide approve %s --decision %d\n", c.Number, c.Title(), x.ID, c.Number)
	default:
		a.out.printf("Decision %d is recorded: %s.\n", c.Number, c.Title())
	}
	a.advance(ctx, s, x)
	return err
}

// advance does what is due for an index of a home, and for its composites. A failure is only a note, since
// the command's own work is done.
func (a *app) advance(ctx context.Context, s deployment, x *definition.Index) {
	if a.stack != "" {
		return
	}
	var summary pipeline.Summary
	if failure := s.Advance(ctx, x, &summary); failure != nil {
		a.printError(fmt.Errorf("%s: %w", x.ID, failure))
	}
	for _, p := range summary.Published {
		a.err.publication(p)
	}
	for _, status := range summary.Indices {
		if len(status.Remedies) > 0 {
			a.err.nextStep(status)
		}
	}
	for _, id := range s.Catalog.Composites(x.ID) {
		if composite, err := s.Catalog.Get(id); err == nil && len(summary.Published) > 0 {
			a.advance(ctx, s, composite)
		}
	}
}

func (a *app) printEffect(e decide.Effect) error {
	if a.json {
		return a.printJSON(e)
	}
	a.out.printf("A dry run, so nothing is recorded: %s.\n", e.Decision.Title())
	for _, difference := range e.Decision.Differences {
		a.out.printf("  %s\n", difference)
	}
	rows := [][]string{{"SERIES", "PERIOD", "WITHOUT", "WITH"}}
	for _, c := range e.Changes {
		rows = append(rows, []string{c.Series, c.Period, cmp.Or(c.Without, "-"), cmp.Or(c.With, "-")})
	}
	if len(e.Changes) == 0 {
		rows = [][]string{{"No level changes."}}
	}
	a.out.table(rows)
	for _, note := range e.Notes {
		a.err.printf("Note: %s.\n", note)
	}
	return nil
}

func (a *app) decisions() *cobra.Command {
	c := &cobra.Command{
		Use:     "decisions INDEX",
		Short:   "List the decisions on an index",
		Example: "  lintel decisions parissqm --json",
		Args:    needs("INDEX"),
		RunE: func(c *cobra.Command, args []string) error {
			s, x, err := a.openIndex(c.Context(), args[0])
			if err != nil {
				return err
			}
			decisions, err := s.Decisions(c.Context(), x)
			if err != nil {
				return err
			}
			if a.json {
				return a.printJSON(append(governance.Decisions{}, decisions...))
			}
			rows := [][]string{{"NUMBER", "AT", "BY", "STATE", "DECISION", "WHY"}}
			for _, d := range decisions {
				rows = append(rows, []string{fmt.Sprint(d.Number), stamp(d.At), d.By.Name, decisions.State(d), d.Title(), d.Why})
			}
			a.out.table(rows)
			return nil
		},
	}
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}
