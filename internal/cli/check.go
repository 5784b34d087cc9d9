package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/store/canonical"
)

func (a *app) check() *cobra.Command {
	var rows bool
	var contributor, excludedPath string
	c := &cobra.Command{
		Use:     "check FILE...",
		Short:   "Show the receipt that an upload would get",
		Example: "  lintel check sales.csv\n  lintel check --contributor pns sales.csv\n  lintel check --rows january.csv corrections.csv",
		Args:    needs("FILE..."),
		RunE: func(c *cobra.Command, paths []string) error {
			if rows {
				return a.printRows(c.Context(), contributor, paths)
			}
			if excludedPath == "" {
				return a.checkFiles(c.Context(), contributor, paths, nil)
			}
			if len(paths) > 1 {
				return errors.New("--excluded takes the rows of one file")
			}
			// A slip must not overwrite the file that is checked.
			out, err := os.OpenFile(excludedPath, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if err != nil {
				return err
			}
			return errors.Join(a.checkFiles(c.Context(), contributor, paths, out), out.Close())
		},
	}
	c.Flags().StringVar(&excludedPath, "excluded", "", "write the excluded rows to a new CSV `file`")
	a.mappingFlags(c)
	c.Flags().BoolVar(&rows, "rows", false, "print the records that stand after changes, deletions and overlaps, as canonical CSV")
	c.Flags().StringVar(&contributor, "contributor", "", "read by the mapping of this `name`, and show what the files hold for its indices")
	a.stateFlags(c)
	a.jsonFlag(c)
	c.MarkFlagsMutuallyExclusive("rows", "json")
	c.MarkFlagsMutuallyExclusive("rows", "excluded")
	return c
}

func (a *app) checkFiles(ctx context.Context, contributor string, paths []string, excluded io.Writer) error {
	p, err := a.open(ctx)
	if err != nil {
		return err
	}
	indices, _ := p.Catalog.IndicesOf(contributor) // Check reports an unknown one.
	mapping, err := a.mapping(ctx, contributor, indices)
	if err != nil {
		return err
	}
	return withFiles(paths, func(files []ingest.File) error {
		var receipts []ingest.Receipt
		var refusals []error
		for _, f := range files {
			receipt, err := p.Check(ctx, contributor, f, mapping, excluded)
			if err != nil {
				return err
			}
			receipts, refusals = append(receipts, receipt), append(refusals, receipt.Err())
		}
		return errors.Join(append(refusals, a.printReceipts(receipts))...)
	})
}

func (a *app) printReceipts(receipts []ingest.Receipt) error {
	if a.json {
		return a.printJSON(receipts)
	}
	for _, r := range receipts {
		a.out.receipt(r)
	}
	return nil
}

func (a *app) printRows(ctx context.Context, contributor string, paths []string) error {
	var indices []*definition.Index
	if contributor != "" {
		s, err := a.open(ctx)
		if err != nil {
			return err
		}
		indices, _ = s.Catalog.IndicesOf(contributor) // A mapping needs no index.
	}
	deliveries, err := a.read(ctx, contributor, indices, paths...)
	if err != nil {
		return err
	}
	for i, d := range deliveries {
		if d.Kind != deliveries[0].Kind {
			return fmt.Errorf("%s holds %s and %s holds %s: give files of one kind", paths[0], deliveries[0].Kind, paths[i], d.Kind)
		}
	}
	current := market.Records{Kind: deliveries[0].Kind, Sales: *market.ReconciledSales(deliveries)}
	series := market.ReconciledSeries(deliveries...)
	for _, name := range series.Names() {
		for _, p := range series.Get(name) {
			current.Observations = append(current.Observations, market.Observation{Series: name, Date: p.Date, Value: p.Value})
		}
	}
	return canonical.WriteCSV(a.out, &current)
}
