package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"lintel/internal/ingest"
	"lintel/internal/release/status"
)

func (a *app) submit() *cobra.Command {
	var contributor string
	c := &cobra.Command{
		Use:     "submit --contributor NAME FILE...",
		Short:   "Upload files, and show their receipts",
		Long:    "Upload files, and show their receipts. If any of them would be refused, none is uploaded.",
		Example: "  lintel submit --contributor pns sales.parquet",
		Args:    needs("FILE..."),
		PreRunE: func(*cobra.Command, []string) error {
			if contributor == "" {
				return errors.New("--contributor is missing")
			}
			return nil
		},
		RunE: func(c *cobra.Command, paths []string) error {
			p, err := a.open(c.Context())
			if err != nil {
				return err
			}
			return withFiles(paths, func(files []ingest.File) error {
				receipts, err := p.worker.Submit(c.Context(), contributor, files...)
				if len(receipts) > 0 {
					err = errors.Join(err, a.printReceipts(receipts))
				}
				if err != nil {
					return err
				}
				// The files are in. Whatever is wrong from here on is the administrator's to repair, and a note.
				if faults := p.Catalog.Faults(); faults != nil {
					a.printError(faults)
				}
				a.printNextSteps(c.Context(), p, contributor)
				return nil
			})
		},
	}
	c.Flags().StringVar(&contributor, "contributor", "", "the `name` of the sender, as definitions list it")
	a.stateFlags(c)
	a.jsonFlag(c)
	return c
}

// printOutlooks says what each of a contributor's indices does next. In a home it stages them too; a
// stack's functions do that themselves.
func (a *app) printNextSteps(ctx context.Context, p deployment, contributor string) {
	indices, _ := p.Catalog.IndicesOf(contributor)
	for _, x := range indices {
		var status status.Status
		var others []ingest.Receipt
		if a.stack != "" {
			status = p.Status(ctx, x)
		} else {
			status, others, _ = p.Compute(ctx, x)
		}
		for _, receipt := range others {
			if refusal := receipt.Err(); refusal != nil {
				a.printError(fmt.Errorf("in the inbox, %w", refusal))
			}
		}
		if !unused(x, status) || len(indices) == 1 {
			a.err.printf("%s\n", nextStep(status))
		}
	}
}
