package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/deploy/aws/doctor"
)

func (a *app) doctor() *cobra.Command {
	c := &cobra.Command{
		Use:     "doctor --stack NAME",
		Short:   "Check a stack's quota, triggers, schedules, alarms and version",
		Long:    "Check the parts of a stack that can be wrong without any sign until a release is due. Run it after each deployment.",
		Example: "  lintel doctor --stack lintel",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) (err error) {
			remote, err := a.openStack(c.Context())
			if err != nil {
				return err
			}
			findings := doctor.Examine(c.Context(), remote)
			var rows [][]string
			for _, f := range findings {
				verdict := "ok"
				if !f.OK {
					verdict, err = "FAILED", errors.New("the stack is not ready for a release")
				}
				rows = append(rows, []string{f.Check, verdict, strings.ReplaceAll(f.Detail, "\n", "; ")})
			}
			if a.json {
				return errors.Join(err, a.printJSON(findings))
			}
			a.out.table(rows)
			return err
		},
	}
	a.stackFlag(c)
	a.jsonFlag(c)
	return c
}
