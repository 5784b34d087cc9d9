package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"lintel/internal/pipeline"
)

func (a *app) status() *cobra.Command {
	c := &cobra.Command{
		Use:     "status",
		Short:   "Show each index's last and next release, and what it waits for",
		Long:    "Show each index's last and next release, and what it waits for. It exits with 1 if an index has failed.",
		Example: "  lintel status --json",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			p, err := a.open(c.Context())
			if err != nil {
				return err
			}
			statuses, failures := []pipeline.Status{}, []error{p.Catalog.Faults()}
			for _, x := range p.Catalog.Indices() {
				s := p.Status(c.Context(), x)
				if statuses = append(statuses, s); s.Err() != nil {
					failures = append(failures, fmt.Errorf("%s: %w", s.Index, s.Err()))
				}
			}
			if a.json {
				return errors.Join(append(failures, a.printJSON(statuses))...)
			}
			rows := [][]string{{"INDEX", "STATE", "LAST RELEASE", "NEXT PERIOD", "CUT-OFF", "RELEASE", "NOTE"}}
			for _, s := range statuses {
				rows = append(rows, statusRow(s))
			}
			a.out.table(rows)
			return errors.Join(failures...)
		},
	}
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}

func statusRow(s pipeline.Status) []string {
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
