package handler

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-sdk-go-v2/service/sns"
	"github.com/aws/aws-sdk-go-v2/service/sns/types"

	"lintel/internal/definition"
	"lintel/internal/deploy/aws/levels"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/public/feed"
	"lintel/internal/release/publish"
)

// Lead is how long before an embargo ends that publish is woken, to wait for the second. A schedule
// fires up to a minute after its time.
const Lead = 2 * time.Minute

// Publish commits an index's sealed release at the end of its embargo, writes the feed, and then
// passes the release on to the table of levels and to the topic.
func (h *Handlers) Publish(ctx context.Context, batch events.SQSEvent) (events.SQSEventResponse, error) {
	s := h.stack
	return h.eachIndex(ctx, s.PublishQueue, batch, func(x *definition.Index, wake stack.Wake) error {
		if wake.Restore {
			return s.RestoreFeed(ctx, x)
		}
		seal, sealed, err := s.Pending(ctx, x)
		if err != nil {
			return err
		}
		for wait := seal.Slot.Release.Sub(s.Now()); sealed && 0 < wait && wait <= Lead; wait = seal.Slot.Release.Sub(s.Now()) {
			select {
			case <-time.After(wait):
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		if sealed && !s.Now().Before(seal.Slot.Release) { // A composite's components are being published beside it.
			if _, err := stack.Poll(ctx, commitTimeout, func() (bool, error) {
				ahead, err := s.ComponentsDue(ctx, x)
				return len(ahead) == 0, err
			}); err != nil {
				return err
			}
		}
		published, err := s.Publish(ctx, x)
		if published == nil && (err != nil || !wake.Awaited) {
			err = cmp.Or(err, s.FlagOverdue(ctx, x))
		}
		if err != nil {
			return err
		}
		// A later period may be due at the same instant.
		wakeCompute := sync.OnceValue(func() error {
			if wake.Awaited {
				return nil
			}
			return s.Send(ctx, s.ComputeQueue, stack.Wake{Index: x.ID})
		})
		if published != nil {
			h.recordPublication(ctx, *published, seal.Slot.Release)
			if err := wakeCompute(); err != nil {
				return err
			}
		}
		return s.Relay(ctx, x, levels.Table{Client: s.DynamoDB, Name: s.LevelsTable}.Write, func(ctx context.Context, r publish.Release) error {
			if err := wakeCompute(); err != nil { // Whoever committed it may have died, or lost the reply.
				return err
			}
			return h.notify(ctx, r)
		})
	})
}

func (h *Handlers) recordPublication(ctx context.Context, p publish.Publication, embargo time.Time) {
	if p.Release == 0 {
		h.logger(ctx).Info("review published", "index", p.Index, "notices", p.Notices)
		return
	}
	m := metrics{Releases: 1}
	if !embargo.IsZero() { // It is, if the release was sealed just after publish looked.
		m[ReleaseLag] = h.stack.Now().Sub(embargo).Seconds()
	}
	h.record(ctx, slog.LevelInfo, "released", m, "index", p.Index, "release", p.Release, "period", p.Period)
}

// Notification is the message on the release topic.
type Notification struct {
	Format int `json:"format"`
	publish.Publication
	Manifest string `json:"manifest"` // a URL
}

func (h *Handlers) notify(ctx context.Context, r publish.Release) error {
	s := h.stack
	message, err := json.Marshal(Notification{
		Format: feed.Format, Publication: r.Publication(), Manifest: s.FeedAddress + "/" + feed.ReleasePath(r.Index, r.Release, feed.ManifestFile),
	})
	if err != nil {
		return err
	}
	_, err = sns.NewFromConfig(s.AWS).Publish(ctx, &sns.PublishInput{
		TopicArn: &s.ReleaseTopic, Subject: new(fmt.Sprintf("%s release %d", r.Index, r.Release)), Message: new(string(message)),
		MessageAttributes: map[string]types.MessageAttributeValue{"index": {DataType: new("String"), StringValue: &r.Index}},
	})
	if err != nil {
		return fmt.Errorf("announcing release %d: %w", r.Release, err)
	}
	return nil
}
