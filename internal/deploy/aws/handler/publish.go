package handler

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"golang.org/x/sync/errgroup"

	"lintel/internal/definition"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/release/publish"
)

// Lead is how long before an embargo ends that publish is woken, to wait for the second. A schedule
// fires up to a minute after its time.
const Lead = 2 * time.Minute

// prefetchLead is how long before an embargo a batch reads what it will need.
const prefetchLead = 15 * time.Second

// Publish commits sealed releases at the end of their embargo, writes the feed, and then passes each release on to the
// table of levels and to the topic. The supplements come last. The indices of one release time come in one message, so that one function waits for all.
func (h *Handlers) Publish(ctx context.Context, batch events.SQSEvent) (events.SQSEventResponse, error) {
	s := h.stack
	return h.eachWake(ctx, s.PublishQueue, batch, func(wake stack.Wake) error {
		ids := wake.Indices
		if len(ids) == 0 {
			ids = []string{wake.Index}
		}
		var indices []*definition.Index
		var failures []error
		for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
			x, err := s.Catalog.Get(id)
			if failures = append(failures, err); err == nil {
				indices = append(indices, x)
			}
		}
		if wake.Restore {
			return errors.Join(append(failures, h.report(ctx, "feed", s.SideBySide().RestoreFeed(ctx, indices...)), s.InvalidateFeed(ctx))...)
		}
		byEmbargo, err := h.byEmbargo(ctx, indices, wake)
		var inFeed []*definition.Index
		for _, embargo := range slices.SortedFunc(maps.Keys(byEmbargo), time.Time.Compare) {
			written, err := h.publishAt(ctx, embargo, byEmbargo[embargo], wake)
			inFeed, failures = append(inFeed, written...), append(failures, err)
		}
		if len(inFeed) > 0 {
			failures = append(failures, h.report(ctx, "feed", s.SideBySide().Supplement(ctx, inFeed...)))
		}
		return errors.Join(append(failures, err)...)
	})
}

// byEmbargo groups indices by the embargo to wait for. Under the zero time are those to publish at once: the ones that
// are due, and an index that was woken alone, whose feed may need a notice or a repair.
func (h *Handlers) byEmbargo(ctx context.Context, indices []*definition.Index, wake stack.Wake) (map[time.Time][]*definition.Index, error) {
	var mu sync.Mutex
	groups := map[time.Time][]*definition.Index{}
	err := sideBySide(indices, func(x *definition.Index) error {
		seal, sealed, err := h.stack.Pending(ctx, x)
		if err != nil {
			return h.report(ctx, x.ID, err)
		}
		mu.Lock()
		defer mu.Unlock()
		switch wait := seal.Slot.Release.Sub(h.stack.Now()); {
		case sealed && 0 < wait && wait <= Lead && !wake.NoWait:
			groups[seal.Slot.Release.UTC()] = append(groups[seal.Slot.Release.UTC()], x)
		case sealed && wait <= 0, len(wake.Indices) == 0:
			groups[time.Time{}] = append(groups[time.Time{}], x)
		}
		return nil
	})
	return groups, err
}

// sideBySide does some work for each item, and joins the errors.
func sideBySide[T any](items []T, work func(T) error) error {
	const width = 16
	var group errgroup.Group
	group.SetLimit(width)
	failures := make([]error, len(items))
	for n, item := range items {
		group.Go(func() error {
			failures[n] = work(item)
			return nil
		})
	}
	return errors.Join(group.Wait(), errors.Join(failures...))
}

func (h *Handlers) sleepUntil(ctx context.Context, t time.Time) error {
	for wait := t.Sub(h.stack.Now()); wait > 0; wait = t.Sub(h.stack.Now()) {
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// publishAt publishes some indices together, once a time has come. It returns those whose files are up to date.
func (h *Handlers) publishAt(ctx context.Context, embargo time.Time, indices []*definition.Index, wake stack.Wake) (written []*definition.Index, err error) {
	s := h.stack
	batch := s.NewBatch(indices...)
	if !embargo.IsZero() {
		if err := h.sleepUntil(ctx, embargo.Add(-prefetchLead)); err != nil {
			return nil, err
		}
		batch.Prefetch(ctx)
		if err := h.sleepUntil(ctx, embargo); err != nil {
			return nil, err
		}
	}
	outcomes, err := batch.Publish(ctx)
	if err != nil {
		return nil, h.report(ctx, "feed", err)
	}
	inFeed := s.Now()
	for _, o := range outcomes {
		if o.Err == nil {
			written = append(written, o.Index)
		}
	}
	return written, sideBySide(outcomes, func(o publish.Outcome) error {
		if o.Published == nil && o.Err == nil {
			o.Published, o.Err = h.publishAfterComponents(ctx, o.Index)
		}
		if o.Published == nil && o.Err == nil && !wake.Awaited {
			o.Err = s.FlagOverdue(ctx, o.Index)
		} else if o.Published == nil && o.Err != nil {
			_ = s.FlagOverdue(ctx, o.Index) // It may well fail for the same cause.
		}
		if o.Err == nil {
			o.Err = h.passOn(ctx, o, inFeed, wake.Awaited)
		}
		return h.report(ctx, o.Index.ID, o.Err)
	})
}

// publishAfterComponents publishes a composite that is due, and whose components another function is publishing.
func (h *Handlers) publishAfterComponents(ctx context.Context, x *definition.Index) (*publish.Publication, error) {
	s := h.stack
	if components, _ := s.Catalog.Components(x); len(components) == 0 {
		return nil, nil
	}
	if seal, sealed, err := s.Pending(ctx, x); err != nil || !sealed || s.Now().Before(seal.Slot.Release) {
		return nil, err
	}
	if _, err := stack.Poll(ctx, commitTimeout, func() (bool, error) {
		due, err := s.ComponentsDue(ctx, x)
		return len(due) == 0, err
	}); err != nil {
		return nil, err
	}
	return s.Republish(ctx, x, false)
}
