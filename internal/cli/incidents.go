package cli

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"

	"lintel/internal/audit"
	"lintel/internal/calendar"
)

func (a *app) incidents() *cobra.Command {
	var from, to dateFlag
	c := &cobra.Command{
		Use:     "incidents",
		Short:   "List delays, disruptions, decisions, corrections and refused files, for an oversight committee",
		Example: "  lintel incidents --from 2025-01-01 --to 2025-03-31",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			s, err := a.open(c.Context())
			if err != nil {
				return err
			}
			end := cmp.Or(to.Date, calendar.DateOf(a.clock())).Add(1)
			incidents, err := audit.Incidents(c.Context(), s.Pipeline, cmp.Or(from.Date, end.AddMonths(-12)).At(0, time.UTC), end.At(0, time.UTC))
			if err != nil {
				return err
			}
			if a.json {
				return a.printJSON(incidents)
			}
			rows := [][]string{{"AT", "OF", "KIND", "WHAT"}}
			for _, i := range incidents {
				rows = append(rows, []string{stamp(i.At), i.Of, i.Kind, i.Title + ". " + i.Detail})
			}
			a.out.table(rows)
			return nil
		},
	}
	c.Flags().Var(&from, "from", "the first day, in UTC (default a year before the last)")
	c.Flags().Var(&to, "to", "the last day (default today)")
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}
