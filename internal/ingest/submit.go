package ingest

import (
	"context"
	"errors"

	"lintel/internal/ingest/inbox"
)

// Submit uploads and validates files, in the order given. It checks them all first: if one would be
// refused, it returns that error and stores nothing.
func (p Step) Submit(ctx context.Context, contributor string, files ...File) ([]Receipt, error) {
	return p.SubmitTo(ctx, p.Validate, contributor, files...)
}

// SubmitTo is [Step.Submit] with another way to each upload's receipt, such as to wait for it.
func (p Step) SubmitTo(
	ctx context.Context, validate func(context.Context, inbox.Upload) (Receipt, error), contributor string, files ...File,
) ([]Receipt, error) {
	mapping, err := p.Catalog.Mapping(contributor)
	if err != nil {
		return nil, err
	}
	for _, f := range files {
		receipt, err := p.check(ctx, contributor, f, inspection{mapping: mapping, unchecked: true})
		if err = errors.Join(err, receipt.Err()); err != nil {
			return nil, err
		}
	}
	var receipts []Receipt
	for _, f := range files {
		u, err := p.Inbox.Put(ctx, contributor, f.Name, f.Body)
		if err != nil {
			return receipts, err
		}
		receipt, err := validate(ctx, u)
		if err != nil {
			return receipts, err
		}
		receipts = append(receipts, receipt)
	}
	return receipts, nil
}
