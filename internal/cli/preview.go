package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"lintel/internal/release/status"
)

func (a *app) preview() *cobra.Command {
	c := &cobra.Command{
		Use:   "preview INDEX",
		Short: "Show the coming values beside the last ones, with every check's figure",
		Long: "Show an index's next release as things stand: its values beside the last ones, and every check's figure.\n" +
			"The values are under embargo. It writes nothing.",
		Example: "  lintel preview parissqm",
		Args:    needs("INDEX"),
		RunE: func(c *cobra.Command, args []string) error {
			s, x, err := a.openIndex(c.Context(), args[0])
			if err != nil {
				return err
			}
			v, err := s.Preview(c.Context(), x)
			if err != nil {
				return err
			}
			if a.json {
				return a.printJSON(v)
			}
			a.printPreview(v)
			return nil
		},
	}
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}

func (a *app) printPreview(v status.Preview) {
	a.out.printf("UNDER EMBARGO. %s\n", nextStep(v.Status))
	switch {
	case v.Determination == "":
		a.out.printf("It is not sealed, so a file or a decision may still change it.\n\n")
	case v.SignedBy != "":
		a.out.printf("The sealed determination is %s, and %s has signed it.\n\n", v.Determination, v.SignedBy)
	default:
		a.out.printf("The sealed determination is %s.\n\n", v.Determination)
	}
	rows, backtested := [][]string{{"SERIES", "PERIOD", "VALUE", "STATUS", "LAST", "OF", "CHANGE"}}, 0
	for i, c := range v.Values {
		if v.Status.Last == nil && i+1 < len(v.Values) && v.Values[i+1].Series == c.Series {
			backtested++
			continue
		}
		change := "-"
		is, _ := c.Value.Float64() // Both are the pipeline's own.
		if was, _ := c.Last.Value.Float64(); was != 0 {
			change = fmt.Sprintf("%+.2f%%", 100*(is/was-1))
		}
		rows = append(rows, []string{c.Series, c.Period, string(c.Value), c.Status, cmp.Or(string(c.Last.Value), "-"), cmp.Or(c.Last.Period, "-"), change})
	}
	a.out.table(rows)
	if backtested > 0 {
		a.out.printf("With them go %d earlier values; --json lists them.\n", backtested)
	}
	rows = [][]string{{"CHECK", "FIGURE", "IS", "USUAL", ""}}
	for _, r := range v.Readings {
		value, usual := r.Written()
		rows = append(rows, []string{r.Check, r.Subject(), value, usual, map[bool]string{true: "UNUSUAL"}[r.Unusual]})
	}
	if len(v.Readings) == 0 {
		rows = [][]string{{"No check has a figure to compare."}}
	}
	a.out.printf("\n")
	a.out.table(rows)
	a.out.obstacles(v.Status)
}
