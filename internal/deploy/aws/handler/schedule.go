package handler

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"lintel/internal/deploy/aws/stack"
)

// The occasions for which a schedule fires.
const (
	AtCutoff      = "cutoff"
	BeforeRelease = "release"
	Sweep         = "sweep"
)

// Tick is the payload of a schedule. It fires on every day that could matter, and the calendar decides.
type Tick struct {
	Occasion string   `json:"occasion"`
	Indices  []string `json:"indices,omitempty"` // all, if there are none
}

// Schedule wakes compute for each of a tick's indices that is in use, and before a release time wakes publish once
// for all of them. It returns their number.
func (h *Handlers) Schedule(ctx context.Context, tick Tick) (int, error) {
	s := h.stack
	switch tick.Occasion {
	case AtCutoff, BeforeRelease, Sweep:
	default:
		return 0, fmt.Errorf("unknown occasion %q: the occasions are %s, %s and %s", tick.Occasion, AtCutoff, BeforeRelease, Sweep)
	}
	inUse, err := s.InUse(ctx)
	if err != nil {
		return 0, err
	}
	named := tick.Indices
	tick.Indices = slices.DeleteFunc(inUse, func(id string) bool { return len(named) > 0 && !slices.Contains(named, id) })
	if tick.Occasion == Sweep && len(tick.Indices) == 0 { // Some check must show that the deployment is alive.
		tick.Indices = []string{s.Catalog.Indices()[0].ID}
	}
	var failures []error
	if tick.Occasion == BeforeRelease && len(tick.Indices) > 0 { // A sealed release must not depend on compute.
		failures = append(failures, s.Send(ctx, s.PublishQueue, stack.Wake{Indices: tick.Indices}))
	}
	for _, index := range tick.Indices {
		failures = append(failures, s.Send(ctx, s.ComputeQueue, stack.Wake{Index: index}))
		if tick.Occasion == Sweep { // The flag on an overdue release must not depend on compute either.
			overdue, err := s.Overdue(ctx, index)
			if overdue {
				err = s.Send(ctx, s.PublishQueue, stack.Wake{Index: index})
			}
			failures = append(failures, err)
		}
	}
	if faults := s.Catalog.Faults(); faults != nil {
		h.record(ctx, slog.LevelError, "faulty definitions", metrics{FaultyDefinitions: 1}, "problem", faults.Error())
	}
	h.logger(ctx).Info("tick", "occasion", tick.Occasion, "indices", tick.Indices)
	return len(tick.Indices), errors.Join(failures...)
}
