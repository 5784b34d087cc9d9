package cli

import (
	"maps"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"lintel/internal/demo"
	"lintel/internal/deploy/local"
	"lintel/internal/method"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
)

func (a *app) demo() *cobra.Command {
	var noServe bool
	var addr, register string
	c := &cobra.Command{
		Use:   "demo",
		Short: "Run simulated markets through the real pipeline, and serve the feed",
		Long: "Simulate markets into a home, run the real pipeline through their past releases, and serve the feed.\n" +
			"Run again on the same home, it goes on from where it stopped.",
		Example: "  lintel demo\n  lintel demo --home trial --no-serve",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			if register != "" {
				return a.writeRegister(register)
			}
			h := local.Home(a.home)
			summary, err := demo.Play(c.Context(), h, a.clock(), a.progress.show)
			if err != nil {
				return err
			}
			a.printDemo(summary)
			a.out.printf("\nThe site starts at %s, and the feed at %s\n", h.Path("feed", feed.FrontPath), h.Path("feed", feed.CatalogPath))
			if noServe {
				return nil
			}
			s, err := a.open(c.Context())
			if err != nil {
				return err
			}
			return a.serveFeed(c.Context(), addr, s.Feed, idle)
		},
	}
	c.Flags().BoolVar(&noServe, "no-serve", false, "stop before serving")
	c.Flags().StringVar(&register, "register", "", "only write the tutorial's simulated files of sales into a `folder`")
	addrFlag(c, &addr)
	a.homeFlag(c)
	a.nowFlag(c)
	return c
}

func (a *app) writeRegister(folder string) error {
	files := demo.Register()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := create(filepath.Join(folder, name), files[name]); err != nil {
			return err
		}
		a.out.printf("Wrote %s, of SIMULATED sales.\n", filepath.Join(folder, name))
	}
	return nil
}

// printDemo shows each index's first and latest releases, and those between that have something to tell.
func (a *app) printDemo(s pipeline.Summary) {
	a.out.printf("All data here is SIMULATED and describes no real market. %d files went through the pipeline.\n", len(s.Receipts))
	for _, status := range s.Indices {
		if status.Last == nil {
			continue
		}
		a.out.printf("\n%s has had %d releases.\n", status.Index, status.Last.Number)
		for _, p := range s.Published {
			fallback := p.Headline != nil && p.Headline.Status != string(method.Live)
			notable := p.Release == 1 || p.Release > status.Last.Number-2 || len(p.Notices) > 0 || p.Delayed || fallback
			if p.Index == status.Index && notable {
				a.out.publication(p)
			}
		}
		a.out.printf("%s\n", nextStep(status))
	}
}
