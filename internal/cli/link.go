package cli

import (
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"
)

func (a *app) uploadLink() *cobra.Command {
	var contributor string
	var life time.Duration
	c := &cobra.Command{
		Use:   "upload-link --stack NAME --contributor NAME",
		Short: "Let a contributor without an AWS account upload, and read its receipt",
		Long: "Print the commands with which a contributor can upload to its own folder, and read the latest file's receipt.\n" +
			"Whoever has them can send files as that contributor until they expire. They are signed with your credentials, and end with those.",
		Example: "  lintel upload-link --stack lintel --contributor pns --valid 48h",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			remote, err := a.openStack(c.Context())
			if err != nil {
				return err
			}
			link, err := remote.NewUploadLink(c.Context(), contributor, life)
			if err != nil {
				return err
			}
			if a.json {
				return a.printJSON(link)
			}
			a.out.printf("# Until %s, this sends sales.csv as %s:\ncurl --fail-with-body", stamp(link.Expires), contributor)
			for _, name := range slices.Sorted(maps.Keys(link.Fields)) {
				a.out.printf(" \\\n  --form-string '%s=%s'", name, link.Fields[name])
			}
			a.out.printf(" \\\n  --form file=@sales.csv '%s'\n\n", link.URL)
			a.out.printf("# This shows the latest file's receipt. It answers 403 until there is one.\ncurl --fail '%s'\n", link.Receipt)
			return nil
		},
	}
	c.Flags().StringVar(&contributor, "contributor", "", "the contributor's `name`")
	c.Flags().DurationVar(&life, "valid", 24*time.Hour, "how long the link works; at most 168h")
	_ = c.MarkFlagRequired("contributor") // It was just added.
	a.stackFlag(c)
	a.jsonFlag(c)
	return c
}
