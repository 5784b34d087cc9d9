package ingest

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"regexp"

	"lintel/internal/release"
	"lintel/internal/store/blob"
)

// An upload link lets a contributor without an account send files to one folder of its inbox. Such a contributor cannot
// list its receipts, so the latest one for that folder is also kept under a name that is known beforehand.

var linkFolder = regexp.MustCompile(`^(link-[A-Z2-7]{26})/`)

// NewLink returns the name of a new folder for uploads by link.
func NewLink() string { return "link-" + rand.Text()[:26] }

// LinkReceipt returns the key, among the receipts, of the latest one for a link's folder.
func LinkReceipt(contributor, folder string) string { return contributor + "/" + folder + ".json" }

func (p Step) putLinkReceipt(ctx context.Context, r Receipt, file []byte) error {
	folder := linkFolder.FindStringSubmatch(r.File)
	if folder == nil {
		return nil
	}
	key := LinkReceipt(r.Contributor, folder[1])
	return release.RetryOnConflict(ctx, func() error {
		current, err := blob.GetIfAny(ctx, p.Receipts, key)
		var shown Receipt
		if err != nil || json.Unmarshal(current.Data, &shown) == nil && (shown.Upload == r.Upload || shown.Received.After(r.Received)) {
			return err
		}
		return p.Receipts.Put(ctx, key, bytes.NewReader(file), current.Tag)
	})
}
