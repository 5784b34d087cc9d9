// Package ingest is the step that turns an upload into archived rows, a submission in the ledger and a receipt. The
// packages below it do the reading: inbox finds uploads, tabular splits a file into cells, and parse and registers
// make records of the cells.
package ingest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"syscall"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/tabular"
	"lintel/internal/release"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
)

// Step validates uploads.
type Step struct {
	*release.Env
	Inbox    inbox.Inbox
	Receipts blob.Store // a folder for each contributor
	// OwnDisk says that nothing else uses the scratch disk, as in a Lambda function. A file that fills it is then refused.
	OwnDisk bool
}

// Validate archives an upload, records its accepted rows and its receipt, and takes it out of the
// inbox. A refused file has a receipt too, and is no error. An upload that is already recorded only
// has its receipt returned. An upload from an unknown contributor is an error, and stays where it is.
func (p Step) Validate(ctx context.Context, u inbox.Upload) (Receipt, error) {
	return p.validate(ctx, u, false)
}

// validate leaves the checks off the receipt if it is told to.
func (p Step) validate(ctx context.Context, u inbox.Upload, unchecked bool) (Receipt, error) {
	recorded, err := p.Ledger.Receipt(ctx, u.ID())
	if err == nil && recorded == nil {
		recorded, err = p.recordUpload(ctx, u, unchecked)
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
	if err := p.putReceipt(ctx, receipt, ".json", bytes.NewReader(file.Bytes())); err != nil {
		return Receipt{}, err
	}
	if err := p.putLinkReceipt(ctx, receipt, file.Bytes()); err != nil {
		return Receipt{}, err
	}
	if receipt.SHA256 == "" { // It is not in the archive, so it stays.
		return receipt, nil
	}
	return receipt, p.Inbox.Remove(ctx, u)
}

func (p Step) putReceipt(ctx context.Context, r Receipt, ending string, body blob.Body) error {
	if err := p.Receipts.Put(ctx, r.Contributor+"/"+r.name(ending), body, ""); !errors.Is(err, blob.ErrConflict) {
		return err
	}
	return nil
}

// recordUpload reads an upload into the archive, and then makes it count with one write to the ledger.
func (p Step) recordUpload(ctx context.Context, u inbox.Upload, unchecked bool) (_ json.RawMessage, err error) {
	in := &inspection{Receipt: Receipt{Upload: u.ID(), Contributor: u.Contributor, File: u.Name, Received: u.Received.UTC()}, unchecked: unchecked}
	if in.indices, err = p.indicesOf(u.Contributor); err != nil {
		return nil, err
	}
	if in.mapping, err = p.Catalog.Mapping(u.Contributor); err != nil {
		return nil, release.Refusal(err.Error())
	}
	in.Mapping = in.mapping.WithColumns(nil).Requiring(nil)
	var submission *ledger.Submission
	refusal := tabular.CheckSize(u.Size)
	if refusal == nil {
		submission, err = p.archiveUpload(ctx, u, in)
	}
	switch {
	case errors.Is(err, inbox.ErrUnreadable):
		refusal = err
	case p.OwnDisk && errors.Is(err, syscall.ENOSPC):
		refusal = errors.New("the file, unpacked and with its rows, needs more disk than there is to read it on: send it in parts")
	case err != nil:
		return nil, err
	}
	if refusal != nil {
		return p.recordRefusal(ctx, in.Receipt, refusal)
	}
	data, err := json.Marshal(in.Receipt)
	if err != nil {
		return nil, err
	}
	if submission != nil {
		if submission.Validated, err = p.validatedAt(ctx, in.indices); err != nil {
			return nil, err
		}
	}
	recorded, err := p.Ledger.RecordUpload(ctx, in.Upload, data, submission)
	if errors.Is(err, ledger.ErrTooLarge) {
		return p.recordRefusal(ctx, in.Receipt, fmt.Errorf("its receipt cannot be recorded (%w): send fewer series or kinds of faulty row in one file, or shorten the mapping", err))
	}
	return recorded, err
}

// recordRefusal records a receipt that has only the upload's identity and a cause, and so always fits the ledger.
func (p Step) recordRefusal(ctx context.Context, of Receipt, cause error) (json.RawMessage, error) {
	r := Receipt{Upload: of.Upload, Contributor: of.Contributor, File: of.File, Received: of.Received, SHA256: of.SHA256}
	if r.SHA256 == "" {
		cause = fmt.Errorf("%w; it stays in the inbox until the administrator removes it", cause)
	}
	r.refuse(cause)
	data, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	return p.Ledger.RecordUpload(ctx, r.Upload, data, nil)
}

// validatedAt returns the time at which a file enters the log. A clock that is set back cannot put that before
// a seal which is there already.
func (p Step) validatedAt(ctx context.Context, indices []*definition.Index) (time.Time, error) {
	at := p.Now().UTC()
	for i := 0; i < len(indices) && p.ClockSet; i++ {
		journal, err := p.Ledger.Journal(ctx, indices[i].ID)
		if err != nil {
			return at, err
		}
		at = calendar.Latest(at, journal.Latest)
	}
	return at, nil
}

// archiveUpload stores an upload as it was sent, its accepted rows and its excluded ones. It returns no
// submission for a file that is refused.
func (p Step) archiveUpload(ctx context.Context, u inbox.Upload, in *inspection) (*ledger.Submission, error) {
	file, err := p.Inbox.Open(ctx, u)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	archive := determination.In(p.Archive)
	if in.SHA256, err = archive.Originals.SaveBody(ctx, file); err != nil {
		return nil, err
	}
	excluded, err := tabular.NewScratch()
	if err != nil {
		return nil, err
	}
	defer io.Closer(excluded).Close()
	in.excluded = &capped{excluded}
	s, err := p.inspectAndCheck(ctx, in, file, archive.Rows.SaveBody)
	if err != nil {
		return nil, err
	}
	if excluded.Size() > 0 {
		const ending = "-excluded.csv"
		if in.ExcludedRows = in.name(ending); excluded.Size() > excludedBytes {
			in.Warnings = append(in.Warnings, "the file of excluded rows is cut short, at a gigabyte")
		}
		if err := p.putReceipt(ctx, in.Receipt, ending, excluded); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// inspectAndCheck is inspect, and then the checks. It passes the accepted rows to keep, which returns their
// hash. It returns no submission for a file that is refused.
func (p Step) inspectAndCheck(ctx context.Context, in *inspection, file blob.Body, keep func(context.Context, blob.Body) (string, error)) (*ledger.Submission, error) {
	rows, err := tabular.NewScratch()
	if err != nil {
		return nil, err
	}
	defer io.Closer(rows).Close()
	in.rows = &canonical.Archiver{Encoder: canonical.Encoder{Out: rows}}
	if err := p.inspect(ctx, in, file); err != nil || in.Refusal != "" {
		return nil, err
	}
	s, err := in.submission()
	if err = errors.Join(err, in.rows.Close()); err != nil {
		return nil, err
	}
	s.Bytes = rows.Size()
	if s.Rows, err = keep(ctx, rows); err == nil && !in.unchecked {
		p.addFindings(ctx, in, *s, rows)
	}
	return s, err
}

const excludedBytes = 1e9

// capped drops what is written past excludedBytes.
type capped struct{ *tabular.Scratch }

func (c *capped) Write(p []byte) (int, error) {
	if c.Size() > excludedBytes {
		return len(p), nil
	}
	return c.Scratch.Write(p)
}

func (in *inspection) submission() (*ledger.Submission, error) {
	s := &ledger.Submission{
		Contributor: in.Contributor, Upload: in.Upload, Received: in.Received, Kind: in.Kind, Original: in.SHA256, Last: in.Last, Profile: in.survey.Profile(),
		Read: in.Accepted + in.Faulty(), Faulty: in.Faulty(),
	}
	s.Columns = in.columns.Further().Keys()
	for _, x := range in.indices {
		s.Indices = append(s.Indices, x.ID)
		if !slices.ContainsFunc(in.Indices, func(f IndexUse) bool { return f.Index == x.ID && f.Records > 0 }) && !slices.ContainsFunc(x.Named.Further(), in.lacks) {
			definition, err := json.Marshal(x.Definition)
			if err != nil {
				return nil, err
			}
			s.NothingFor = append(s.NothingFor, release.Digest(definition))
		}
	}
	return s, nil
}

// indicesOf returns a contributor's indices. If it has none, a faulty definition may be the cause.
func (p Step) indicesOf(contributor string) ([]*definition.Index, error) {
	indices, err := p.Catalog.IndicesOf(contributor)
	if err != nil {
		return nil, errors.Join(p.Catalog.Faults(), err)
	}
	return indices, nil
}
