package audit

import (
	"context"
	"errors"
	"fmt"

	"lintel/internal/determination"
	"lintel/internal/ledger"
)

// log returns a contributor's submissions. The first call checks each one's receipt, and the file both
// as it was sent and as it was read.
func (v *verifier) log(ctx context.Context, contributor string) ([]ledger.Submission, error) {
	if log, checked := v.logs[contributor]; checked {
		return log, nil
	}
	log, err := v.Ledger.Submissions(ctx, contributor, 0)
	for i := 0; i < len(log) && err == nil; i++ {
		s := log[i]
		var original string
		if original, err = v.original(ctx, s.Upload); err == nil {
			err = v.archive.Rows.Check(ctx, s.Rows)
		}
		if err == nil && (s.Seq != i+1 || original != s.Original) {
			err = errors.New("it does not fit its place in the log, or its receipt")
		}
		if err != nil {
			err = fmt.Errorf("submission %d of %s: %w", s.Seq, contributor, err)
		}
	}
	if err == nil {
		v.logs[contributor] = log
	}
	return log, err
}

// original checks an upload's file as it was sent, and returns its hash.
func (v *verifier) original(ctx context.Context, upload string) (string, error) {
	receipt, err := v.Receipt(ctx, upload)
	if err != nil || receipt.SHA256 == "" {
		return "", err
	}
	return receipt.SHA256, v.archive.Originals.Check(ctx, receipt.SHA256)
}

// uploads checks all that has been received, whether or not it was of use.
func (v *verifier) uploads(ctx context.Context) error {
	v.archive = determination.In(v.Archive)
	for _, x := range v.Catalog.Indices() {
		for _, contributor := range x.Contributors {
			if _, err := v.log(ctx, contributor); err != nil {
				return err
			}
		}
	}
	refused, err := v.Ledger.Refusals(ctx)
	for i := 0; i < len(refused) && err == nil; i++ {
		_, err = v.original(ctx, refused[i])
	}
	return err
}
