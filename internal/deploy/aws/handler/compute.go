package handler

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"lintel/internal/definition"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/release/plan"
	"lintel/internal/release/status"
)

// commitTimeout is how long compute waits for publish to commit an overdue release.
const commitTimeout = time.Minute

// Compute brings one index's next release as far as the clock allows, and wakes publish.
func (h *Handlers) Compute(ctx context.Context, batch events.SQSEvent) (events.SQSEventResponse, error) {
	return h.eachIndex(ctx, h.stack.ComputeQueue, batch, func(x *definition.Index, wake stack.Wake) error {
		if wake.Restore {
			return h.stack.Send(ctx, h.stack.PublishQueue, wake)
		}
		if wake.Motion != "" {
			if err := h.stack.AnswerMotion(ctx, x, wake.Signer, wake.Motion); err != nil {
				return err
			}
		}
		// Lambda cuts a chain of invocations at about 16, so a backlog is worked off in this one.
		for {
			if more, err := h.computeOne(ctx, x, wake.Motion != ""); !more || err != nil {
				return err
			}
		}
	})
}

// computeOne reports whether a determination was overdue and is now committed, so that another may be.
// Moved says that a motion may have changed the journal.
func (h *Handlers) computeOne(ctx context.Context, x *definition.Index, moved bool) (more bool, err error) {
	s := h.stack
	status, receipts, failure := s.Compute(ctx, x)
	h.recordReceipts(ctx, receipts)
	h.recordStatus(ctx, status)
	if status.State == plan.Dormant {
		return false, nil
	}
	if moved || status.Appended {
		for _, composite := range s.Catalog.Composites(x.ID) {
			if err := s.Send(ctx, s.ComputeQueue, stack.Wake{Index: composite}); err != nil {
				return false, err
			}
		}
	}
	seal, sealed, err := s.Pending(ctx, x)
	if err != nil {
		return false, err
	}
	deadline, limited := ctx.Deadline()
	await := sealed && status.State != plan.Stopped && !s.Now().Before(seal.Slot.Release) && (!limited || time.Until(deadline) > 2*commitTimeout)
	// Even an index that cannot be computed may have a notice to give, or a feed to repair.
	if err := s.Send(ctx, s.PublishQueue, stack.Wake{Index: x.ID, Awaited: await}); err != nil {
		return false, err
	}
	if failure != nil || !await {
		return false, failure
	}
	committed, err := stack.Poll(ctx, commitTimeout, func() (bool, error) {
		now, _, err := s.Pending(ctx, x)
		return now != seal, err
	})
	if !committed && err == nil {
		err = errors.New("publish has not committed the release that is due")
	}
	return committed, err
}

func (h *Handlers) recordStatus(ctx context.Context, s status.Status) {
	level, m := slog.LevelInfo, metrics{Checks: 1}
	if s.State == plan.Late && s.WaitsFor != "" {
		level, m[LateContributors] = slog.LevelWarn, 1
	}
	if s.State == plan.Stopped {
		level, m[StoppedReleases] = slog.LevelWarn, 1
	}
	if s.Due && h.stack.Now().Sub(s.Next.Release) > plan.Grace || s.State == plan.Held && s.Last != nil && h.stack.Now().After(s.Next.Release) {
		level, m[MissedReleases] = slog.LevelWarn, 1
	}
	if s.Fault != "" {
		level, m[FaultyDefinitions] = slog.LevelError, 1
	}
	var tripped []string // The findings themselves may tell of a level, which no log may.
	for _, f := range s.Findings {
		tripped = append(tripped, f.Check)
	}
	s.Findings = nil
	h.record(ctx, level, "index checked", m, "index", s.Index, "status", s, "tripped", slices.Compact(slices.Sorted(slices.Values(tripped))))
}
