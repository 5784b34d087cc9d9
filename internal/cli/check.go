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
	var rows, guesses bool
	var contributor, excludedPath string
	c := &cobra.Command{
		Use:     "check FILE...",
		Short:   "Show the receipt that an upload would get",
		Example: "  lintel check sales.csv\n  lintel check --guess register.csv\n  lintel check --contributor pns sales.csv\n  lintel check --rows january.csv corrections.csv",
		Args:    needs("FILE..."),
		RunE: func(c *cobra.Command, paths []string) error {
			checkFiles := func(excluded io.Writer) error { return a.checkFiles(c.Context(), contributor, paths, excluded) }
			if guesses {
				checkFiles = func(excluded io.Writer) error {
					return a.withGuess(c.Context(), paths, func(g guessed) error { return a.checkGuessed(c.Context(), g, rows, excluded) })
				}
			} else if rows {
				return a.checkRows(c.Context(), contributor, paths)
			}
			if excludedPath == "" {
				return checkFiles(nil)
			}
			if len(paths) > 1 {
				return errors.New("--excluded takes the rows of one file")
			}
			// A slip must not overwrite the file that is checked.
			out, err := os.OpenFile(excludedPath, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if err != nil {
				return err
			}
			return errors.Join(checkFiles(out), out.Close())
		},
	}
	c.Flags().StringVar(&excludedPath, "excluded", "", "write the excluded rows to a new CSV `file`")
	a.mappingFlags(c)
	c.Flags().BoolVar(&guesses, "guess", false, "guess the layout, as calc does without a definition, and show how each column would be read")
	c.Flags().BoolVar(&rows, "rows", false, "print the records that stand after changes, deletions and overlaps, as canonical CSV")
	c.Flags().StringVar(&contributor, "contributor", "", "read by the mapping of this `name`, and show what the files hold for its indices")
	a.stateFlags(c)
	a.jsonFlag(c)
	c.MarkFlagsMutuallyExclusive("rows", "json")
	c.MarkFlagsMutuallyExclusive("guess", "contributor")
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
		return checkEach(files, func(n int) (ingest.Receipt, error) { return p.Check(ctx, contributor, files[n], mapping, excluded) }, a.printReceipts)
	})
}

// checkEach shows the receipts of all the files, and then fails for those that are refused.
func checkEach(files []ingest.File, check func(n int) (ingest.Receipt, error), show func([]ingest.Receipt) error) error {
	var receipts []ingest.Receipt
	var refusals []error
	for n := range files {
		receipt, err := check(n)
		if err != nil {
			return err
		}
		receipts, refusals = append(receipts, receipt), append(refusals, receipt.Err())
	}
	return errors.Join(append(refusals, show(receipts))...)
}

// checkGuessed shows the layouts and the receipts that they give, or else the rows.
func (a *app) checkGuessed(ctx context.Context, g guessed, rows bool, excluded io.Writer) error {
	if rows {
		var names []string
		for _, f := range g.files {
			names = append(names, f.Name)
		}
		deliveries, err := a.readGuessed(g)
		if err != nil {
			return err
		}
		return a.printRows(names, deliveries)
	}
	p, err := a.open(ctx)
	if err != nil {
		return err
	}
	return checkEach(g.files, func(n int) (ingest.Receipt, error) { return p.Check(ctx, "", g.files[n], g.mapping(n), excluded) }, func(receipts []ingest.Receipt) error {
		if a.json {
			return a.printJSON(map[string]any{"layouts": g.layouts, "receipts": receipts})
		}
		for _, l := range g.layouts {
			a.printColumns(g, l)
		}
		return a.printReceipts(receipts)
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

func (a *app) checkRows(ctx context.Context, contributor string, paths []string) error {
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
	return a.printRows(paths, deliveries)
}

func (a *app) printRows(paths []string, deliveries []market.Delivery) error {
	for i, d := range deliveries {
		if d.Kind != deliveries[0].Kind {
			return fmt.Errorf("%s holds %s and %s holds %s: give files of one kind", paths[0], deliveries[0].Kind, paths[i], d.Kind)
		}
	}
	current := market.Records{Kind: deliveries[0].Kind, Sales: *market.Reconcile(deliveries, market.SharedColumns).WithParcels()}
	series := market.ReconciledSeries(deliveries...)
	for _, name := range series.Names() {
		for _, p := range series.Get(name) {
			current.Observations = append(current.Observations, market.Observation{Series: name, Date: p.Date, Value: p.Value})
		}
	}
	return canonical.WriteCSV(a.out, &current)
}
