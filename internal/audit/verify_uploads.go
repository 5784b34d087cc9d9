package audit

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// inputs checks that each input is what its contributor's log has, and came by the cut-off.
func (v *verifier) inputs(ctx context.Context, job determination.Job, closed ledger.Entry) error {
	for _, s := range slices.Concat(job.Inputs.Submissions, job.Inputs.Amendments) {
		log, err := v.log(ctx, s.Contributor)
		if err != nil {
			return err
		}
		if s.Seq < 1 || s.Seq > len(log) || !reflect.DeepEqual(log[s.Seq-1].AsInput(), s) {
			return fmt.Errorf("submission %d of %s is not in the ledger as it was used", s.Seq, s.Contributor)
		}
		if job.Basis.Correction == 0 && s.Received.After(job.Basis.Slot.Cutoff) {
			return fmt.Errorf("submission %d of %s came after the cut-off", s.Seq, s.Contributor)
		}
	}
	if job.Basis.Correction != 0 {
		return nil
	}
	return v.complete(ctx, job, closed)
}

// complete checks that the inputs have each file that was accepted by the cut-off, but for those that the
// method had done with. One that entered the log only after the seal is for the next release.
func (v *verifier) complete(ctx context.Context, job determination.Job, closed ledger.Entry) error {
	record, err := v.archive.Record(ctx, job.Basis.Previous)
	if err != nil {
		return err
	}
	before, err := v.archive.Inputs(ctx, record.Basis)
	if err != nil {
		return err
	}
	used, carried := uploadsOf(job.Inputs), uploadsOf(before.From(record.Horizon))
	for _, contributor := range job.Index.Contributors {
		log, err := v.log(ctx, contributor)
		if err != nil {
			return err
		}
		inLog := false // by the seal, as a later one that was seen shows
		for _, s := range slices.Backward(log) {
			inLog = inLog || job.Inputs.Includes(s) || !s.Validated.IsZero() && s.Validated.Before(closed.At)
			due := carried[s.Upload] || inLog && !before.Includes(s) && !s.Received.After(job.Basis.Slot.Cutoff)
			if due && !used[s.Upload] && s.Kind == job.Index.Method.Reads() && !slices.Contains(v.aside, s.Upload) {
				return fmt.Errorf("submission %d of %s was accepted by the cut-off, and is not among the inputs", s.Seq, contributor)
			}
		}
	}
	return nil
}

func uploadsOf(in determination.Inputs) map[string]bool {
	uploads := map[string]bool{}
	for _, s := range in.Submissions {
		uploads[s.Upload] = true
	}
	return uploads
}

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
