package cli

import (
	"github.com/spf13/cobra"

	"lintel/internal/deploy/local"
	"lintel/internal/public/feed"
)

func (a *app) backup() *cobra.Command {
	c := &cobra.Command{
		Use:   "backup FOLDER",
		Short: "Make a consistent, checked copy of a home",
		Long: "Copy a home's ledger, archive, definitions, receipts and waiting files into a folder, and check every byte.\n" +
			"It may run beside 'lintel serve'. Into the same folder again, it copies only what is new.\n" +
			"The copy holds values that are under embargo.",
		Example: "  lintel backup /mnt/backup/lintel",
		Args:    needs("FOLDER"),
		RunE: func(c *cobra.Command, args []string) error {
			done, err := local.Home(a.home).Backup(c.Context(), args[0], a.clock())
			if err != nil {
				return err
			}
			return a.printCopy(done, "is backed up in "+args[0])
		},
	}
	a.homeFlag(c)
	a.nowFlag(c)
	a.jsonFlag(c)
	return c
}

func (a *app) restore() *cobra.Command {
	var replace bool
	c := &cobra.Command{
		Use:   "restore FOLDER",
		Short: "Check a backup, and copy it into a home",
		Long: "Check a backup, and copy into a home whatever is missing or damaged there. It destroys nothing, and leaves the feed alone.\n" +
			"If the feed has gone further than the backup, 'lintel recover' is the next step.",
		Example: "  lintel restore /mnt/backup/lintel --home .lintel",
		Args:    needs("FOLDER"),
		RunE: func(c *cobra.Command, args []string) error {
			done, err := local.Home(a.home).Restore(c.Context(), args[0], replace)
			if err != nil {
				return err
			}
			s, err := a.open(c.Context())
			if err != nil {
				return err
			}
			next := "if anything was published since the backup, put the feed back in " + local.Home(a.home).Path("feed") + " before the next run, which otherwise writes it as it was then"
			if behind := s.CheckFeed(c.Context()); behind != nil {
				done.Notes = append(done.Notes, behind.Error())
			} else if _, absent := s.Feed.Get(c.Context(), feed.CatalogPath); absent != nil {
				done.Notes = append(done.Notes, next)
			}
			return a.printCopy(done, "is restored from "+args[0])
		},
	}
	c.Flags().BoolVar(&replace, "replace", false, "go back to the backup's ledger even if the home's is sound and later; that is kept under another name")
	a.homeFlag(c)
	a.nowFlag(c)
	a.jsonFlag(c)
	return c
}

func (a *app) printCopy(done local.Copy, what string) error {
	if a.json {
		return a.printJSON(done)
	}
	a.out.printf("%s %s, as of %s: %d files are checked, of which %d were copied.\n", a.home, what, stamp(done.At), done.Files, done.Copied)
	for _, note := range done.Notes {
		a.err.printf("Note: %s.\n", note)
	}
	return nil
}
