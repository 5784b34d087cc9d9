package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/audit"
	"lintel/internal/store/blob"
)

func (a *app) verify() *cobra.Command {
	var address string
	c := &cobra.Command{
		Use:   "verify [INDEX...]",
		Short: "Compute every release again from the archive, and check ledger and feed against it",
		Long: "Compute every release again from its sealed inputs, and check the ledger, the archive and the feed against it.\n" +
			"It names each index's first difference, and exits with 1 if there is any. Where another processor or\n" +
			"version of Go made a release, its unrounded values are compared within 1e-7, and it says so.\n" +
			"With --feed it needs nothing but the feed, and checks its chain of hashes.",
		Example: "  lintel verify\n  lintel verify parissqm --feed https://indices.example.com",
		RunE: func(c *cobra.Command, ids []string) (err error) {
			var verdicts []audit.Verdict
			switch {
			case strings.Contains(address, "://"):
				verdicts, err = audit.VerifyFeed(c.Context(), blob.Web(address), ids...)
			case address != "":
				verdicts, err = audit.VerifyFeed(c.Context(), blob.Folder{Dir: address}, ids...)
			default:
				var s deployment
				if s, err = a.open(c.Context()); err == nil {
					verdicts = audit.Verify(c.Context(), s.Pipeline, ids...)
				}
			}
			if err != nil {
				return err
			}
			return a.printVerdicts(verdicts)
		},
	}
	c.Flags().StringVar(&address, "feed", "", "check only the feed at a `URL` or in a folder")
	a.stateFlags(c)
	a.jsonFlag(c)
	c.MarkFlagsMutuallyExclusive("feed", "home", "stack")
	return c
}

func (a *app) printVerdicts(verdicts []audit.Verdict) error {
	var failures []error
	if len(verdicts) == 0 {
		return errors.New("there is no release to verify")
	}
	for _, v := range verdicts {
		name := cmp.Or(v.Index, "all indices")
		switch {
		case v.Problem != "":
			failures = append(failures, fmt.Errorf("%s: %s", name, v.Problem))
		case v.Index != "" && v.Releases == 0:
			failures = append(failures, fmt.Errorf("%s has had no release", name))
		case v.Index != "" && !a.json:
			a.out.printf("%s: in order through release %d, with %d values\n", name, v.Releases, v.Values)
		}
		for _, difference := range slices.Concat(v.OtherVersion, v.Notes) {
			a.err.printf("%s: %s\n", name, difference)
		}
	}
	if a.json {
		failures = append(failures, a.printJSON(verdicts))
	}
	return errors.Join(failures...)
}
