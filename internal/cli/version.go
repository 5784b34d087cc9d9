package cli

import (
	"cmp"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/build"
	"lintel/internal/public/feed"
	"lintel/internal/store/archive"
	"lintel/internal/store/canonical"
)

func (a *app) version() *cobra.Command {
	c := &cobra.Command{
		Use:     "version",
		Short:   "Show the program's revision, its version of Go and the formats that it stores",
		Example: "  lintel version --json",
		Args:    needs(),
		RunE: func(*cobra.Command, []string) error {
			_, revision, _ := strings.Cut(build.Version(), "+")
			v := struct {
				Version      string `json:"version"`
				Revision     string `json:"revision,omitempty"`
				Go           string `json:"go"`
				System       string `json:"system"`
				StoredFormat int    `json:"stored_format"`
				FeedFormat   int    `json:"feed_format"`
			}{build.Version(), revision, runtime.Version(), runtime.GOOS + "-" + runtime.GOARCH, max(archive.Format, canonical.Format), feed.Format}
			if a.json {
				return a.printJSON(v)
			}
			a.out.printf("lintel %s\nrevision       %s\nbuilt with     %s, for %s\nstored format  %d, and it opens every earlier one\nfeed format    %d\n",
				v.Version, cmp.Or(v.Revision, "not recorded"), v.Go, v.System, v.StoredFormat, v.FeedFormat)
			return nil
		},
	}
	a.jsonFlag(c)
	return c
}
