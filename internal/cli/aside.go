package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/store/ledger"
)

func (a *app) setAside() *cobra.Command {
	var d ledger.Dismissal
	c := &cobra.Command{
		Use:   "set-aside --contributor NAME --upload FILE --why TEXT",
		Short: "Set aside an upload that is stuck in the inbox",
		Long: "Record that an upload in the inbox is never to be read, so that it delays no release and raises no more alarms.\n" +
			"Its contributor gets a receipt with the reason. For a file that was accepted, use 'lintel decide withdraw'.",
		Example: `  lintel set-aside --stack lintel --contributor pns --upload march.zip --why "It is damaged, and will be sent again"`,
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			ctx := c.Context()
			s, err := a.open(ctx)
			if err == nil {
				d.By, err = s.person(ctx, d.By.Name)
			}
			if err != nil {
				return err
			}
			u, err := findUpload(ctx, s, d.Contributor, d.Upload)
			if err != nil {
				return err
			}
			d.Upload = u.ID()
			if err := s.worker.SetAside(ctx, d); err != nil {
				return err
			}
			if a.json {
				return a.printJSON(d)
			}
			a.out.printf("%s/%s is set aside.\n", u.Contributor, tabular.Printable(u.Name))
			return nil
		},
	}
	c.Flags().StringVar(&d.Contributor, "contributor", "", "the contributor's `name`")
	c.Flags().StringVar(&d.Upload, "upload", "", "the file's name, or the start of its upload's `ID`")
	c.Flags().StringVar(&d.Why, "why", "", "the `reason`, which the contributor is told")
	c.Flags().BoolVar(&d.Delete, "delete", false, "also delete the file, which is in no archive")
	c.Flags().StringVar(&d.By.Name, "by", "", "`who` sets it aside, in a home (default the user's name); on AWS it is the caller")
	for _, name := range []string{"contributor", "upload", "why"} {
		_ = c.MarkFlagRequired(name) // It was just added.
	}
	a.stateFlags(c)
	a.jsonFlag(c)
	c.MarkFlagsMutuallyExclusive("by", "stack")
	return c
}

// findUpload returns the one waiting upload that has a name, or whose id starts so.
func findUpload(ctx context.Context, s deployment, contributor, name string) (inbox.Upload, error) {
	const shortest = 8
	if !filepath.IsLocal(contributor) {
		return inbox.Upload{}, fmt.Errorf("%q is no contributor's name", contributor)
	}
	uploads, err := s.Inbox.Waiting(ctx, contributor)
	if err != nil {
		return inbox.Upload{}, err
	}
	var all []string
	var matches []inbox.Upload
	for _, u := range uploads {
		all = append(all, fmt.Sprintf("%.*s (%q)", shortest, u.ID(), u.Name))
		if u.Name == name || len(name) >= shortest && strings.HasPrefix(u.ID(), name) {
			matches = append(matches, u)
		}
	}
	if len(matches) != 1 {
		return inbox.Upload{}, fmt.Errorf("%q must be the name or the id of one upload in the inbox of %s, which has: %s", name, contributor, market.ListSome(all))
	}
	return matches[0], nil
}
