package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"lintel/internal/calendar"
)

func (a *app) calendar() *cobra.Command {
	var from, to dateFlag
	c := &cobra.Command{
		Use:   "calendar INDEX",
		Short: "List an index's scheduled releases",
		Long: "List an index's scheduled releases as the CSV period,cutoff,release, with times in UTC.\n" +
			"--from and --to are days of release in the index's own zone, and both are included.",
		Example: "  lintel calendar parissqm --from 2018-03-01 --to 2018-04-30",
		Args:    needs("INDEX"),
		PreRunE: func(*cobra.Command, []string) error {
			if from.Date == 0 {
				from.Date = calendar.DateOf(a.clock())
			}
			if to.Date == 0 {
				to.Date = from.Add(365)
			}
			if to.Date < from.Date {
				return fmt.Errorf("--to %s is before --from %s", to.Date, from.Date)
			}
			return nil
		},
		RunE: func(c *cobra.Command, args []string) error {
			x, err := a.index(c.Context(), args[0], nil)
			if err != nil {
				return err
			}
			type release struct {
				Period calendar.Period `json:"period"`
				calendar.Slot
			}
			releases := []release{}
			for _, p := range calendar.Between(x.Schedule, from.Date, to.Date) {
				releases = append(releases, release{p, x.Schedule.Slot(p)})
			}
			if a.json {
				return a.printJSON(releases)
			}
			a.out.printf("period,cutoff,release\n")
			for _, r := range releases {
				a.out.printf("%s,%s,%s\n", r.Period, stamp(r.Cutoff), stamp(r.Release))
			}
			return nil
		},
	}
	c.Flags().Var(&from, "from", "the first day (default today)")
	c.Flags().Var(&to, "to", "the last day (default a year after the first)")
	a.deploymentFlags(c)
	a.jsonFlag(c)
	return c
}
