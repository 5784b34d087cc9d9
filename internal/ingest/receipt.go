package ingest

import (
	"context"
	"fmt"
	"path"
	"strings"
	"time"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/method"
)

// format is the version of the receipts that this program writes.
const format = 1

// Receipt tells a contributor what became of a file.
type Receipt struct {
	Format      int       `json:"format"`
	Upload      string    `json:"upload,omitempty"`
	Contributor string    `json:"contributor,omitempty"`
	File        string    `json:"file"`
	SHA256      string    `json:"sha256,omitempty"`
	Received    time.Time `json:"received"`
	Refusal     string    `json:"refusal,omitempty"` // why none of the file counts
	parse.Receipt
	// ExcludedRows names the CSV of them, in the folder of this receipt.
	ExcludedRows string `json:"excluded_rows_file,omitempty"`
	// Mapping is the contributor's, by which the file was read.
	Mapping parse.Mapping `json:"mapping,omitzero"`
	Indices []IndexUse    `json:"indices,omitempty"`
	// Findings are what the checks would find if nothing more came. The file counts all the same.
	Findings []ReceiptFinding `json:"findings,omitempty"`
}

// IndexUse is what a file contains for one of its contributor's indices.
type IndexUse struct {
	Index string `json:"index"`
	method.Use
}

// Err returns the file's refusal as an error, or nil if it was accepted.
func (r Receipt) Err() error {
	if r.Refusal == "" {
		return nil
	}
	return fmt.Errorf("%s is refused: %s", tabular.Printable(path.Join(r.Contributor, r.File)), r.Refusal)
}

// name returns the name of a file in the contributor's folder of receipts.
func (r Receipt) name(ending string) string {
	name := strings.Map(func(c rune) rune {
		if c < 0x80 && (c == '.' || c == '-' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z') {
			return c
		}
		return '_'
	}, path.Base(r.File))
	return fmt.Sprintf("%s-%s-%s%s", r.Received.Format("20060102T150405Z"), name[:min(len(name), 100)], r.Upload[:8], ending)
}

// Receipt returns the receipt of an upload that is on record.
func (p Step) Receipt(ctx context.Context, upload string) (receipt Receipt, err error) {
	err = p.ReadReceipt(ctx, upload, &receipt)
	return receipt, err
}
