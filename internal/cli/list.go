package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
)

func (a *app) list() *cobra.Command {
	c := &cobra.Command{
		Use:     "list",
		Short:   "Show the catalog of indices",
		Long:    "Show the built-in indices and the operator's own. With --json, each is a whole definition with its defaults.",
		Example: "  lintel list",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			s, err := a.open(c.Context())
			if err != nil {
				return err
			}
			indices := s.Catalog
			definitions := []definition.Definition{}
			rows := [][]string{{"INDEX", "METHOD", "SCHEDULE", "CONTRIBUTORS", "SOURCE", "NAME"}}
			for _, x := range indices.Indices() {
				definitions = append(definitions, x.Definition)
				rows = append(rows, []string{
					x.ID, x.Definition.Method, x.Definition.Schedule.Kind, strings.Join(x.Contributors, ","), x.Source, x.Name,
				})
			}
			if a.json {
				return errors.Join(indices.Faults(), a.printJSON(definitions))
			}
			a.out.table(rows)
			return indices.Faults()
		},
	}
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}
