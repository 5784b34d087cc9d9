package cli

import (
	"github.com/spf13/cobra"

	"lintel/internal/governance"
)

func (a *app) sign() *cobra.Command {
	var by governance.Person
	c := &cobra.Command{
		Use:   "sign INDEX HASH",
		Short: "Sign a sealed release off",
		Long: "Sign off the sealed determination that 'lintel preview' shows, for an index with governance: {sign_off: true}.\n" +
			"It goes out at its embargo, or at once if that has passed. A new seal needs a new signature.",
		Example: "  lintel sign parissqm 3f9a1c07be42 --by alice",
		Args:    needs("INDEX", "HASH"),
		RunE: func(c *cobra.Command, args []string) error {
			ctx := c.Context()
			s, x, err := a.openIndex(ctx, args[0])
			if err == nil {
				by, err = s.person(ctx, by.Name)
			}
			if err != nil {
				return err
			}
			signature, err := s.worker.Sign(ctx, x, args[1], by)
			if err != nil {
				return err
			}
			if a.json {
				err = a.printJSON(map[string]any{"index": x.ID, "determination": signature.Determination, "by": signature.By, "at": signature.At})
			} else {
				a.out.printf("%s has signed the determination %s.\n", signature.By.Name, signature.Determination)
			}
			a.advance(ctx, s, x)
			return err
		},
	}
	c.Flags().StringVar(&by.Name, "by", "", "`who` signs, in a home (default the user's name); on AWS it is the caller")
	a.stateFlags(c)
	a.jsonFlag(c)
	c.MarkFlagsMutuallyExclusive("by", "stack")
	return c
}
