package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"lintel/internal/deploy/local"
	"lintel/internal/pipeline"
	"lintel/internal/release/plan"
)

func (a *app) run() *cobra.Command {
	var restore bool
	c := &cobra.Command{
		Use:   "run",
		Short: "Do everything that is due, and exit",
		Long: "Validate the inbox, and compute and publish every release whose time has come, in order.\n" +
			"With --stack, wake the functions and wait until they have done so.",
		Example: "  lintel run\n  lintel run --home trial --now 2025-02-07T17:30:00+01:00",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			p, err := a.open(c.Context())
			if err != nil {
				return err
			}
			if a.stack == "" && p.Catalog.Faults() == nil {
				if err := local.Home(a.home).Prepare(p.Catalog); err != nil {
					return err
				}
			}
			if restore {
				if err := p.worker.RestoreFeed(c.Context(), p.Catalog.Indices()...); err != nil {
					return err
				}
			}
			summary, err := p.worker.Run(c.Context())
			if a.json {
				return errors.Join(err, a.printJSON(summary))
			}
			a.printRun(summary)
			lines := nextSteps(summary)
			if len(lines) == 0 && err == nil {
				lines = []string{"No index has data yet: see 'lintel submit --help'."}
			}
			for _, line := range lines {
				a.out.printf("%s\n", line)
			}
			for _, status := range summary.Indices {
				a.out.obstacles(status)
			}
			return err
		},
	}
	c.Flags().BoolVar(&restore, "restore-feed", false, "first write again, from the archive, every public file that is missing or changed")
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}

// printRun prints what a run received and published.
func (a *app) printRun(s pipeline.Summary) {
	for _, r := range s.Receipts {
		a.out.receipt(r)
	}
	for _, p := range s.Published {
		a.out.publication(p)
	}
}

// nextSteps returns a line for each index that has data. A failure is told as the run's error instead.
func nextSteps(s pipeline.Summary) (lines []string) {
	for _, status := range s.Indices {
		if status.State != plan.Dormant && status.State != plan.Failed {
			lines = append(lines, nextStep(status))
		}
	}
	return lines
}
