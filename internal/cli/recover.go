package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/governance"
	"lintel/internal/release/recovery"
)

func (a *app) recover() *cobra.Command {
	var by governance.Person
	var why string
	var dryRun bool
	c := &cobra.Command{
		Use:   "recover --why TEXT",
		Short: "Go on after an old ledger was restored, or a clock was ahead",
		Long: "Take into the record all that the feed has published, and take each index back to its last sound determination.\n" +
			"Every published value stays. The files and decisions since then must be sent and taken again; the next release is\n" +
			"stopped if the published levels come out otherwise. First make sure that the clock is right now.",
		Example: `  lintel recover --why "The ledger was restored from last night's backup" --dry-run`,
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			ctx := c.Context()
			s, err := a.open(ctx)
			if err == nil {
				by, err = s.person(ctx, by.Name)
			}
			if err != nil {
				return err
			}
			var done recovery.Recovery
			if dryRun {
				done, err = s.TryRecovery(ctx)
			} else {
				done, err = s.worker.Recover(ctx, by, why)
			}
			if err != nil {
				return err
			}
			if a.json {
				return a.printJSON(done)
			}
			a.printRecovery(done, dryRun)
			return nil
		},
	}
	c.Flags().StringVar(&why, "why", "", "the `reason`, which is published")
	c.Flags().StringVar(&by.Name, "by", "", "`who` recovers, in a home (default the user's name); on AWS it is the caller")
	c.Flags().BoolVar(&dryRun, "dry-run", false, "show what it would do, and record nothing")
	a.stateFlags(c)
	a.jsonFlag(c)
	c.MarkFlagsMutuallyExclusive("by", "stack")
	c.MarkFlagsOneRequired("why", "dry-run")
	return c
}

func (a *app) printRecovery(r recovery.Recovery, dryRun bool) {
	if len(r.Indices)+len(r.SetAside) == 0 {
		a.out.printf("The record agrees with the clock and the feed, so there is nothing to recover.\n")
		return
	}
	if dryRun {
		a.out.printf("A dry run, so nothing is recorded.\n")
	}
	for _, x := range r.Indices {
		from := "its beginning"
		if !x.Since.IsZero() {
			from = stamp(x.Since)
		}
		a.out.printf("%s goes on from %s.\n", x.Index, from)
		if len(x.Releases) > 0 {
			a.out.printf("  These releases stay as published: %s.\n", strings.Trim(fmt.Sprint(x.Releases), "[]"))
		}
		for _, title := range x.Notices {
			a.out.printf("  A notice since then: %s.\n", title)
		}
	}
	for _, file := range r.SetAside {
		a.out.printf("%s is set aside, since a wrong clock dated it.\n", file)
	}
	if !dryRun {
		a.out.printf("Send again each file that is set aside or that the ledger has lost, take any lost decision again, and then use 'lintel run'.\n")
	}
}
