package pipeline

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"lintel/internal/blob"
	"lintel/internal/catalog"
	"lintel/internal/inbox"
	"lintel/internal/intake"
	"lintel/internal/ledger"
)

// Validate archives an upload, records its accepted rows and its receipt, and takes it out of the
// inbox. A refused file has a receipt too, and is no error. An upload that is already recorded only
// has its receipt returned. One from an unknown contributor is an error, and stays where it is.
func (p *Pipeline) Validate(ctx context.Context, u inbox.Upload) (Receipt, error) {
	recorded, err := p.Ledger.Receipt(ctx, u.ID())
	if err == nil && recorded == nil {
		recorded, err = p.record(ctx, u)
	}
	if errors.Is(err, inbox.ErrGone) { // Another process was quicker.
		if recorded, err = p.Ledger.Receipt(ctx, u.ID()); err == nil && recorded == nil {
			err = fmt.Errorf("%s/%s: %w without a receipt", u.Contributor, u.Name, inbox.ErrGone)
		}
	}
	if err != nil {
		return Receipt{}, err
	}
	var receipt Receipt
	var file bytes.Buffer
	if err := errors.Join(json.Unmarshal(recorded, &receipt), json.Indent(&file, append(recorded, '\n'), "", "  ")); err != nil {
		return Receipt{}, err
	}
	if err := p.Receipts.Put(ctx, receipt.key(), bytes.NewReader(file.Bytes()), ""); err != nil && !errors.Is(err, blob.ErrConflict) {
		return Receipt{}, err
	}
	return receipt, p.Inbox.Remove(ctx, u)
}

// record reads an upload into the archive, and then makes it count with one write to the ledger.
func (p *Pipeline) record(ctx context.Context, u inbox.Upload) (json.RawMessage, error) {
	indices, err := p.fedBy(u.Contributor)
	if err != nil {
		return nil, err
	}
	file, err := p.Inbox.Open(ctx, u)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	receipt := Receipt{Upload: u.ID(), Contributor: u.Contributor, File: u.Name, Received: u.Received.UTC()}
	if receipt.SHA256, err = p.originals().SaveBody(ctx, file); err != nil {
		return nil, err
	}
	receipt, records, err := p.inspect(receipt, file, indices)
	if err != nil {
		return nil, err
	}

	var submission *ledger.Submission
	if records != nil {
		submission = &ledger.Submission{
			Contributor: u.Contributor, Upload: receipt.Upload, Received: receipt.Received,
			Kind: records.Kind, Original: receipt.SHA256, Last: receipt.Last,
		}
		for _, x := range indices {
			submission.Indices = append(submission.Indices, x.ID)
			if !slices.ContainsFunc(receipt.Indices, func(f Fed) bool { return f.Index == x.ID && f.Records > 0 }) {
				definition, err := json.Marshal(x.Definition)
				if err != nil {
					return nil, err
				}
				submission.Idle = append(submission.Idle, digest(definition))
			}
		}
		rows, err := intake.EncodeParquet(records)
		if err != nil {
			return nil, err
		}
		if submission.Rows, err = p.rows().Save(ctx, rows); err != nil {
			return nil, err
		}
	}
	data, err := json.Marshal(receipt)
	if err != nil {
		return nil, err
	}
	return p.Ledger.Record(ctx, receipt.Upload, data, submission)
}

// fedBy returns a contributor's indices. If it has none, a faulty definition may be the cause.
func (p *Pipeline) fedBy(contributor string) ([]*catalog.Index, error) {
	indices, err := p.Catalog.FedBy(contributor)
	if err != nil {
		return nil, errors.Join(p.Catalog.Faults(), err)
	}
	return indices, nil
}

// Drain validates a contributor's waiting uploads, in order of receipt.
func (p *Pipeline) Drain(ctx context.Context, contributor string) ([]Receipt, error) {
	uploads, err := p.Inbox.Waiting(ctx, contributor)
	if err != nil {
		return nil, err
	}
	var receipts []Receipt
	for _, u := range uploads {
		receipt, err := p.Validate(ctx, u)
		if err != nil {
			return receipts, err
		}
		receipts = append(receipts, receipt)
	}
	return receipts, nil
}

// Submit uploads and validates files, in the order given. It checks them all first: if one would be
// refused, it returns that error and stores nothing.
func (p *Pipeline) Submit(ctx context.Context, contributor string, files ...File) ([]Receipt, error) {
	return p.SubmitTo(ctx, p.Validate, contributor, files...)
}

// SubmitTo is [Pipeline.Submit] with another way to each upload's receipt, such as to wait for it.
func (p *Pipeline) SubmitTo(
	ctx context.Context, validate func(context.Context, inbox.Upload) (Receipt, error), contributor string, files ...File,
) ([]Receipt, error) {
	if _, err := p.fedBy(contributor); err != nil {
		return nil, err
	}
	for _, f := range files {
		receipt, err := p.Check(contributor, f)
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
