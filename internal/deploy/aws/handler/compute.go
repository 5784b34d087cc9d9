package handler

import (
	"context"
	"errors"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"lintel/internal/build"
	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/release/plan"
	"lintel/internal/store/ledger"
)

// commitTimeout is how long compute waits for publish to commit an overdue release.
const commitTimeout = time.Minute

// Compute brings one index's next release as far as the clock allows, and wakes publish.
func (h *Handlers) Compute(ctx context.Context, batch events.SQSEvent) (events.SQSEventResponse, error) {
	s := h.stack
	return h.eachWake(ctx, s.ComputeQueue, batch, func(wake stack.Wake) error {
		switch {
		case wake.Restore:
			return s.Send(ctx, s.PublishQueue, wake)
		case wake.Probe != "":
			return s.Ledger.RecordAnswer(ctx, stack.ProbePrefix+wake.Probe, ledger.Answer{Program: build.Version()})
		}
		x, err := s.Catalog.Get(wake.Index)
		if err != nil {
			return err
		}
		if wake.Motion != "" {
			err = s.AnswerMotion(ctx, x, wake.Signer, wake.Motion)
		}
		// Lambda cuts a chain of invocations at about 16, so a backlog is worked off in this one.
		for more := true; more && err == nil; {
			more, err = h.computeOne(ctx, x, wake.Motion != "")
		}
		return h.report(ctx, x.ID, err)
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
	wake := stack.Wake{Index: x.ID, Awaited: await, NoWait: !status.Appended && hasSchedule(x, seal.Slot.Release)}
	if err := s.Send(ctx, s.PublishQueue, wake); err != nil {
		return false, err
	}
	if !await && status.Last != nil {
		failure = errors.Join(failure, s.ExtendLocks(ctx, x.ID, status.Last.Number))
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

// hasSchedule reports whether one of the stack's schedules wakes publish for a time. None does for most postponements.
func hasSchedule(x *definition.Index, embargo time.Time) bool {
	day := calendar.DateOf(embargo.In(x.Schedule.Zone()))
	return embargo.Equal(day.At(x.Definition.Schedule.Release, x.Schedule.Zone())) && day.Weekday() != time.Saturday && day.Weekday() != time.Sunday
}
