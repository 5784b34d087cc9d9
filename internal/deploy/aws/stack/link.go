package stack

import (
	"context"
	"fmt"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"lintel/internal/ingest"
	"lintel/internal/ingest/inbox/s3inbox"
	"lintel/internal/ingest/tabular"
)

// MaxLinkLife is the longest that a presigned request can be valid.
const MaxLinkLife = 7 * 24 * time.Hour

// UploadLink lets a contributor without an AWS account send files, and read the latest one's receipt.
type UploadLink struct {
	Contributor string    `json:"contributor"`
	Expires     time.Time `json:"expires"`
	// A file is sent by a form POST to URL, with these fields and then the field "file".
	URL     string            `json:"url"`
	Fields  map[string]string `json:"fields"`
	Receipt string            `json:"receipt"` // a URL
}

// NewUploadLink signs a link with the caller's credentials. It ends with them if they are temporary.
func (r Remote) NewUploadLink(ctx context.Context, contributor string, life time.Duration) (UploadLink, error) {
	if _, err := r.Catalog.IndicesOf(contributor); err != nil {
		return UploadLink{}, err
	}
	if life < time.Minute || life > MaxLinkLife {
		return UploadLink{}, fmt.Errorf("a link can be valid for a minute to %.0f hours", MaxLinkLife.Hours())
	}
	credentials, err := r.AWS.Credentials.Retrieve(ctx)
	if err != nil {
		return UploadLink{}, err
	}
	if credentials.CanExpire {
		life = min(life, time.Until(credentials.Expires))
	}
	folder, signer := ingest.NewLink(), s3.NewPresignClient(r.S3)
	prefix := s3inbox.Prefix + contributor + "/" + folder + "/"
	post, err := signer.PresignPostObject(ctx, &s3.PutObjectInput{Bucket: &r.InboxBucket, Key: new(prefix + "${filename}")}, func(o *s3.PresignPostOptions) {
		o.Expires, o.Conditions = life, []any{[]any{"starts-with", "$key", prefix}, []any{"content-length-range", 1, tabular.MaxBytes}}
	})
	if err != nil {
		return UploadLink{}, err
	}
	receipt, err := signer.PresignGetObject(ctx, &s3.GetObjectInput{Bucket: &r.InboxBucket, Key: new(ReceiptPrefix + ingest.LinkReceipt(contributor, folder))}, s3.WithPresignExpires(life))
	if err != nil {
		return UploadLink{}, err
	}
	return UploadLink{Contributor: contributor, Expires: time.Now().Add(life).UTC().Truncate(time.Second), URL: post.URL, Fields: post.Values, Receipt: receipt.URL}, nil
}
