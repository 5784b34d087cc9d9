package handler

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/sns"
	"github.com/aws/aws-sdk-go-v2/service/sns/types"

	"lintel/internal/calendar"
	"lintel/internal/deploy/aws/levels"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/public/feed"
	"lintel/internal/release/publish"
)

// passOn tells of each release that nobody has been told of. That includes one whose publisher died, or lost the reply to
// its commit, so the log's line and the metrics of a release are written here too.
func (h *Handlers) passOn(ctx context.Context, o publish.Outcome, inFeed time.Time, awaited bool) error {
	s, x := h.stack, o.Index
	// A later period may be due at the same instant.
	wakeCompute := sync.OnceValue(func() error {
		if awaited {
			return nil
		}
		due, err := s.NextCutoffPassed(ctx, x.ID)
		if err == nil && (due || o.Published != nil) {
			err = s.Send(ctx, s.ComputeQueue, stack.Wake{Index: x.ID})
		}
		return err
	})
	if o.Published != nil {
		if o.Published.Release == 0 {
			h.logger(ctx).Info("review published", "index", x.ID, "notices", o.Published.Notices)
		}
		if err := wakeCompute(); err != nil {
			return err
		}
	}
	return s.Relay(ctx, x, levels.Table{Client: s.DynamoDB, Name: s.LevelsTable}.Write, func(ctx context.Context, r publish.Release) error {
		if err := wakeCompute(); err != nil {
			return err
		}
		m := metrics{Releases: 1, ReleaseLag: calendar.Latest(inFeed, r.ReleasedAt).Sub(r.Embargo).Seconds()}
		h.record(ctx, slog.LevelInfo, "released", m, "index", r.Index, "release", r.Release, "period", r.Publication().Period)
		return h.notify(ctx, r)
	})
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
