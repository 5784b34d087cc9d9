package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/release/compute"
)

func (a *app) calc() *cobra.Command {
	var precise bool
	var overrides []string
	var report string
	c := &cobra.Command{
		Use:   "calc INDEX FILE...",
		Short: "Back-test an index on files, with no state",
		Long: "Back-test an index on files, with no state, and print series,period,value,status as CSV.\n" +
			"INDEX is an id from 'lintel list' or the path of a definition. Later files correct earlier ones.\n" +
			"A composite's components are back-tested on the same files. CONTRIBUTOR=FILE says whose a file is.",
		Example: "  lintel calc parissqm --set base=2021-01-27 sales.parquet\n  lintel calc fund.yaml navs.csv rates.csv --precise",
		Args:    needs("INDEX", "FILE..."),
		RunE: func(c *cobra.Command, args []string) error {
			x, err := a.index(c.Context(), args[0], overrides)
			if err != nil {
				return err
			}
			indices := &definition.Catalog{} // Only a composite looks into it.
			_, composite := x.Method.(method.Composite)
			if composite {
				s, err := a.open(c.Context())
				if err != nil {
					return err
				}
				indices = s.Catalog
			}
			deliveries, err := a.readNamed(c.Context(), indices.WithComponents(x), args[1:])
			if err != nil {
				return err
			}
			if i := slices.IndexFunc(deliveries, func(d market.Delivery) bool { return d.Kind != x.Method.Reads() }); i >= 0 && !composite {
				return fmt.Errorf("%s is made from %s, and %s holds %s", x.ID, x.Method.Reads(), args[1+i], deliveries[i].Kind)
			}
			result, err := compute.Backtest(indices, x, deliveries, report != "", a.progress.show)
			if err != nil {
				return fmt.Errorf("%s: %w", x.ID, err)
			}
			for _, note := range result.Notes {
				a.err.printf("%s: %s\n", x.ID, note)
			}
			if report != "" {
				if err := writeReport(report, x, result); err != nil {
					return err
				}
			}
			decimals := x.Method.Decimals()
			if precise {
				decimals = feed.Unrounded
			}
			if a.json {
				return a.printJSON(map[string]any{
					"index": x.ID, "values": feed.Levels(result.Values, decimals), "notes": append([]string{}, result.Notes...), "figures": result.Report,
				})
			}
			a.out.printf("%s", feed.Values(result.Values, decimals))
			return nil
		},
	}
	c.Flags().BoolVar(&precise, "precise", false, "do not round the levels")
	c.Flags().StringArrayVar(&overrides, "set", nil, "override a `KEY=VALUE` of the definition, such as params.min_sales=50")
	c.Flags().StringVar(&report, "report", "", "also write the index's page, with measures of its quality, to one HTML `file`")
	a.mappingFlags(c)
	a.deploymentFlags(c)
	a.jsonFlag(c)
	return c
}
