// Package release reads an index from the stores, for the packages below it:
//
//   - determination computes a release's values, and check compares them with the index's past;
//   - plan decides what is due;
//   - compute stages and seals a release, and publish commits it and writes the feed;
//   - status reports on an index, and recovery lets it go on after a restore.
package release

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"lintel/internal/definition"
	"lintel/internal/store/archive"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Env is the definitions, the stores and the clock that every step works with.
type Env struct {
	Catalog  *definition.Catalog
	Ledger   ledger.Ledger
	Archive  blob.Store // private, and never overwritten
	Feed     blob.Store // public
	Now      func() time.Time
	ClockSet bool // Now is not the real time
	// RemembersPlans has compute record in the ledger why an index cannot be released yet, so that the next run
	// need not read its files again to know.
	RemembersPlans bool
	// FeedChecked says that the caller has just run [Env.CheckFeed], so that each index checks only its own releases.
	FeedChecked bool
	// Progress, if not nil, is told what share of a long task is done.
	Progress func(task string, done float64)
	// Shared, if not nil, spares an index the reading of a file that the one before has read.
	Shared *archive.Shared
}

// ProgressOf returns the function that reports on one task, or nil if nobody listens.
func (p *Env) ProgressOf(task string) func(float64) {
	if p.Progress == nil {
		return nil
	}
	return func(done float64) { p.Progress(task, done) }
}

// RetryOnConflict repeats a step for as long as it loses races. Each loss is another writer's progress.
func RetryOnConflict(ctx context.Context, step func() error) error {
	const attempts = 100
	for attempt := 1; ; attempt++ {
		err := step()
		if attempt == attempts || !errors.Is(err, ledger.ErrConflict) && !errors.Is(err, blob.ErrConflict) {
			return err
		}
		select {
		case <-time.After(rand.N(time.Duration(attempt) * 5 * time.Millisecond)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Refusal is a failure that trying again will not fix: the data or the definition must change.
type Refusal string

func (b Refusal) Error() string { return string(b) }

// Refuse formats a [Refusal].
func Refuse(format string, args ...any) error { return Refusal(fmt.Sprintf(format, args...)) }

// ReadReceipt decodes the JSON of an upload's receipt, which must be on record.
func (p *Env) ReadReceipt(ctx context.Context, upload string, receipt any) error {
	recorded, err := p.Ledger.Receipt(ctx, upload)
	if err != nil {
		return err
	}
	if recorded == nil {
		return Refuse("the ledger has no receipt for the upload %s", upload)
	}
	return json.Unmarshal(recorded, receipt)
}

// FileOf returns the contributor and the name of the file that was sent as an upload.
func (p *Env) FileOf(ctx context.Context, upload string) (contributor, name string, err error) {
	var receipt struct{ Contributor, File string }
	err = p.ReadReceipt(ctx, upload, &receipt)
	return receipt.Contributor, receipt.File, err
}
