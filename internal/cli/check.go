package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"lintel/internal/intake"
	"lintel/internal/market"
	"lintel/internal/pipeline"
)

func (a *app) check() *cobra.Command {
	var rows bool
	var contributor string
	c := &cobra.Command{
		Use:     "check FILE...",
		Short:   "Show the receipt that an upload would get",
		Example: "  lintel check sales.csv\n  lintel check --contributor pns sales.csv\n  lintel check --rows january.csv corrections.csv",
		Args:    needs("FILE..."),
		RunE: func(c *cobra.Command, paths []string) error {
			if rows {
				return a.printRows(paths)
			}
			p, err := a.open(c.Context())
			if err != nil {
				return err
			}
			return withFiles(paths, func(files []pipeline.File) error {
				var receipts []pipeline.Receipt
				var refusals []error
				for _, f := range files {
					receipt, err := p.Check(contributor, f)
					if err != nil {
						return err
					}
					receipts, refusals = append(receipts, receipt), append(refusals, receipt.Err())
				}
				return errors.Join(append(refusals, a.printReceipts(receipts))...)
			})
		},
	}
	c.Flags().BoolVar(&rows, "rows", false, "print the records that stand after changes, deletions and overlaps, as canonical CSV")
	c.Flags().StringVar(&contributor, "contributor", "", "also show what the files hold for the indices of this `name`")
	a.stateFlags(c)
	a.jsonFlag(c)
	c.MarkFlagsMutuallyExclusive("rows", "json")
	return c
}

func (a *app) printReceipts(receipts []pipeline.Receipt) error {
	if a.json {
		return a.printJSON(receipts)
	}
	for _, r := range receipts {
		a.out.receipt(r)
	}
	return nil
}

func (a *app) printRows(paths []string) error {
	deliveries, err := a.read(paths)
	if err != nil {
		return err
	}
	for i, d := range deliveries {
		if d.Kind != deliveries[0].Kind {
			return fmt.Errorf("%s holds %s and %s holds %s: give files of one kind", paths[0], deliveries[0].Kind, paths[i], d.Kind)
		}
	}
	standing := market.Records{Kind: deliveries[0].Kind, Sales: *market.StandingSales(deliveries)}
	series := market.StandingSeries(deliveries...)
	for _, name := range series.Names() {
		for _, p := range series.Get(name) {
			standing.Observations = append(standing.Observations, market.Observation{Series: name, Date: p.Date, Value: p.Value})
		}
	}
	return intake.WriteCSV(a.out, &standing)
}
