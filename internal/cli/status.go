package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
	"lintel/internal/release/plan"
	"lintel/internal/release/status"
)

func (a *app) status() *cobra.Command {
	var all bool
	c := &cobra.Command{
		Use:     "status",
		Short:   "Show each index's last and next release, and what it waits for",
		Long:    "Show each index's last and next release, and what it waits for. It exits with 1 if an index has failed,\nor a definition is at fault.",
		Example: "  lintel status --json",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			p, err := a.open(c.Context())
			if err != nil {
				return err
			}
			statuses, failures := []status.Status{}, []error{p.Catalog.Faults(), p.CheckFeed(c.Context())}
			rows := [][]string{{"INDEX", "STATE", "LAST RELEASE", "NEXT PERIOD", "CUT-OFF", "RELEASE", "NOTE"}}
			for _, x := range p.Catalog.Indices() {
				s := p.Status(c.Context(), x)
				if all || !unused(x, s) {
					rows = append(rows, statusRow(s))
				}
				if statuses = append(statuses, s); s.Err() != nil {
					failures = append(failures, fmt.Errorf("%s: %w", s.Index, s.Err()))
				}
				if s.Fault != "" && p.Catalog.Fault(x.ID) == nil {
					failures = append(failures, errors.New(s.Fault))
				}
			}
			if a.json {
				return errors.Join(append(failures, a.printJSON(statuses))...)
			}
			a.out.table(rows)
			if hidden := len(statuses) - len(rows) + 1; hidden > 0 {
				a.out.printf("%d built-in indices are dormant; --all lists them.\n", hidden)
			}
			for _, s := range statuses {
				a.out.obstacles(s)
			}
			return errors.Join(failures...)
		},
	}
	c.Flags().BoolVar(&all, "all", false, "also list the built-in indices that have no data")
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}

// unused reports whether an index is only there because it comes with the program.
func unused(x *definition.Index, s status.Status) bool {
	return x.Source == definition.BuiltIn && s.State == plan.Dormant
}

func statusRow(s status.Status) []string {
	last, period, cutoff, release := "-", "-", "-", "-"
	if s.Last != nil {
		last = fmt.Sprintf("%d, for %s", s.Last.Number, s.Last.Period)
	}
	if s.Next != nil {
		period = s.Next.Period.String()
		if !s.Next.Release.IsZero() {
			cutoff, release = stamp(s.Next.Cutoff), stamp(s.Next.Release)
		}
	}
	return []string{s.Index, string(s.State), last, period, cutoff, release, need(s)}
}
