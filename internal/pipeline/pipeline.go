// Package pipeline takes a contributor's file to the public feed in four steps: [Pipeline.Validate],
// [Pipeline.Compute], [Pipeline.Publish], and [Pipeline.Run], which keeps the schedule.
//
// Each step looks at the ledger and the clock and does what is due, so any of them may be repeated,
// run late, run at the same time as another, or die between two writes. The pipeline knows its
// stores by their interfaces and no method by name.
package pipeline

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"lintel/internal/definition"
	"lintel/internal/ingest/inbox"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Pipeline is the steps, and the places that they work on.
type Pipeline struct {
	Catalog  *definition.Catalog
	Inbox    inbox.Inbox
	Ledger   ledger.Ledger
	Archive  blob.Store // private, and never overwritten
	Receipts blob.Store // a folder for each contributor
	Feed     blob.Store // public
	Now      func() time.Time
	ClockSet bool // Now is not the real time
	// Progress, if not nil, hears what share of a long task is done.
	Progress func(task string, done float64)
}

// format is the version of the receipts that this program writes.
const format = 1

func (p *Pipeline) progress(task string) func(float64) {
	if p.Progress == nil {
		return nil
	}
	return func(done float64) { p.Progress(task, done) }
}

// contend repeats a step for as long as it loses races. Each loss is another writer's progress.
func contend(ctx context.Context, step func() error) error {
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
