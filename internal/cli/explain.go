package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"lintel/internal/audit"
	"lintel/internal/ingest/tabular"
	"lintel/internal/method"
)

func (a *app) explain() *cobra.Command {
	var q audit.Question
	c := &cobra.Command{
		Use:     "explain INDEX PERIOD",
		Short:   "Show how a published value came about",
		Example: "  lintel explain parissqm 2024-03-13\n  lintel explain cs-boston 2024-03 --series cs-boston.low --sale 2024-118",
		Args:    needs("INDEX", "PERIOD"),
		PreRunE: func(_ *cobra.Command, args []string) error { return q.Period.UnmarshalText([]byte(args[1])) },
		RunE: func(c *cobra.Command, args []string) error {
			s, x, err := a.openIndex(c.Context(), args[0])
			if err != nil {
				return err
			}
			q.Period = x.Schedule.Containing(q.Period.Last())
			e, err := audit.Explain(c.Context(), s.Pipeline, x, q)
			if err != nil {
				return err
			}
			if a.json {
				return a.printJSON(e)
			}
			a.out.printf("%s for %s is %s (%s), from release %d at %s.\n", e.Series, e.Period, e.Value, e.Status, e.Release, e.ReleasedAt)
			a.out.steps(account(e, q.Sale))
			return nil
		},
	}
	c.Flags().StringVar(&q.Series, "series", "", "the `series` (default the headline)")
	c.Flags().StringVar(&q.Sale, "sale", "", "say what became of one sale: its `ID`, or PROPERTY_ID@DATE, or DATE@PRICE")
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}

// account puts an explanation into words.
func account(e audit.Explanation, sale string) (s method.Steps) {
	const filesShown = 12
	section := func(title string, n int, line func(i int) string) {
		if n > 0 {
			s = append(s, method.Step{Title: title})
		}
		for i := range n {
			s.Line("%s", line(i))
		}
	}
	s.Add("Versions", "Version %d of the definition (%.12s), and version %s of the program. The cut-off was %s.", e.Version, e.Definition, e.Program, stamp(e.Cutoff))
	files := e.Files[max(len(e.Files)-filesShown, 0):]
	section("Files", len(files), func(i int) string {
		f := files[i]
		text := fmt.Sprintf("%.8s %s/%s, received %s: %d rows accepted, excluded %s", f.Upload, f.Contributor, f.Name, stamp(f.Received), f.Accepted, method.Counts(f.Excluded))
		if f.Withdrawn {
			return text + "; withdrawn"
		} else if f.New {
			return text + "; new"
		}
		return text
	})
	if earlier := len(e.Files) - len(files); earlier > 0 {
		s.Line("--json also lists %d earlier ones.", earlier)
	}
	section("Components", len(e.Components), func(i int) string { return fmt.Sprintf("%s: %s", e.Components[i].Series, e.Components[i].Value) })
	s = append(s, e.Steps...)
	section("Decisions", len(e.Decisions), func(i int) string {
		r := e.Decisions[i]
		by := r.By.Name
		if r.Approver.Name != "" {
			by += ", approved by " + r.Approver.Name
		}
		return fmt.Sprintf("%d. %s (%s, %s): %s", r.Number, r.Title(), by, stamp(r.Since), r.Why)
	})
	section("Warnings", len(e.Notes), func(i int) string { return e.Notes[i] })
	section("Earlier values", len(e.Earlier), func(i int) string {
		r := e.Earlier[i]
		return fmt.Sprintf("%s (%s), from release %d at %s", r.Value, r.Status, r.Release, r.ReleasedAt)
	})
	section("Moved by", len(e.Moves), func(i int) string {
		return fmt.Sprintf("%s: from %s to %s", e.Moves[i].Cause, e.Moves[i].From, e.Moves[i].To)
	})
	section("The sale "+sale, len(e.Sale), func(i int) string {
		if e.Sale[i].Used {
			return "used " + e.Sale[i].How
		}
		return "not used: " + e.Sale[i].How
	})
	return s
}

func (s *stream) steps(steps method.Steps) {
	for _, step := range steps {
		s.printf("\n%s\n", tabular.Printable(step.Title))
		for _, line := range step.Lines {
			s.printf("  %s\n", tabular.Printable(line))
		}
	}
}
