package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
	"lintel/internal/definition/suggest"
	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/release/compute"
)

func (a *app) calc() *cobra.Command {
	var precise, guesses bool
	var overrides []string
	var report string
	c := &cobra.Command{
		Use:   "calc [INDEX] FILE...",
		Short: "Compute an index from files, with no state",
		Long: "Back-test an index on files, with no state, and print series,period,value,status as CSV.\n" +
			"Without INDEX, it guesses how to read the sales and which method suits them, and says what it chose.\n" +
			"INDEX is an id from 'lintel list' or the path of a definition. Later files correct earlier ones.\n" +
			"A composite's components are back-tested on the same files. CONTRIBUTOR=FILE says whose a file is.",
		Example: "  lintel calc sales.csv more.csv --report index.html\n  lintel calc sales.csv --set method=hedonic --read columns.price=Amount\n" +
			"  lintel calc parissqm --set base=2021-01-27 sales.parquet\n  lintel calc fund.yaml navs.csv rates.csv --precise",
		Args: func(c *cobra.Command, args []string) error {
			if guesses = len(args) == 0 || a.isData(c.Context(), args[0]); guesses {
				return needs("FILE...")(c, args)
			}
			return needs("INDEX", "FILE...")(c, args)
		},
		RunE: func(c *cobra.Command, args []string) error {
			backtest := a.backtest
			if guesses {
				backtest = a.backtestGuessed
			}
			x, result, err := backtest(c.Context(), args, overrides, report != "")
			if err != nil {
				return err
			}
			for _, note := range result.Notes {
				a.err.printf("%s: %s\n", x.ID, tabular.Printable(note))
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

// backtest computes the index that the first argument names from the files that the others do.
func (a *app) backtest(ctx context.Context, args, overrides []string, quality bool) (x *definition.Index, result method.Result, err error) {
	if x, err = a.index(ctx, args[0], overrides); err != nil {
		return nil, result, err
	}
	indices := &definition.Catalog{} // Only a composite looks into it.
	_, composite := x.Method.(method.Composite)
	if composite {
		s, err := a.open(ctx)
		if err != nil {
			return nil, result, err
		}
		indices = s.Catalog
	}
	deliveries, err := a.readNamed(ctx, indices.WithComponents(x), args[1:])
	if err != nil {
		if _, unmapped := errors.AsType[parse.ColumnsError](err); unmapped && len(x.Contributors) > 0 && a.mappingFile == "" && !strings.Contains(args[1], "=") {
			err = fmt.Errorf("%w\nto read it by a contributor's mapping, write %s=%s", advise(err), x.Contributors[0], args[1])
		}
		return nil, result, err
	}
	if i := slices.IndexFunc(deliveries, func(d market.Delivery) bool { return d.Kind != x.Method.Reads() }); i >= 0 && !composite {
		return nil, result, fmt.Errorf("%s is made from %s, and %s holds %s", x.ID, x.Method.Reads(), args[1+i], deliveries[i].Kind)
	}
	if result, err = compute.Backtest(indices, x, deliveries, quality, a.progress.show); err != nil {
		return nil, result, fmt.Errorf("%s: %w", x.ID, err)
	}
	return x, result, nil
}

// backtestGuessed computes the index that suits some files. It ends with the last period that has a level of its own.
func (a *app) backtestGuessed(ctx context.Context, paths, overrides []string, quality bool) (*definition.Index, method.Result, error) {
	if at := slices.IndexFunc(paths, definition.IsFileName); at >= 0 {
		return nil, method.Result{}, fmt.Errorf("%s is a definition, which must come before the files", paths[at])
	}
	var s suggested
	err := a.withGuess(ctx, paths, func(g guessed) (err error) {
		s, err = a.suggest(g, suggest.Request{ID: idFor(g.files[0].Name)}, overrides, quality)
		return err
	})
	if err != nil {
		return nil, method.Result{}, err
	}
	for _, v := range slices.Backward(s.result.Headline) {
		if v.Status != method.Disrupted {
			s.result.Values = slices.DeleteFunc(s.result.Values, func(other method.Value) bool { return v.Period.Before(other.Period) })
			break
		}
	}
	return s.index, s.result, nil
}
