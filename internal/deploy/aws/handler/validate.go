package handler

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/ingest"
	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/inbox/s3inbox"
)

// burst is the gap between two files below which they count as sent together.
const burst = time.Minute

// Validate takes S3's notifications from a queue. For each it validates all that the contributor has
// waiting, in order of receipt, and wakes that contributor's indices.
func (h *Handlers) Validate(ctx context.Context, batch events.SQSEvent) (events.SQSEventResponse, error) {
	for _, message := range batch.Records { // First, since validating one file lists them all.
		h.recordCompletions(ctx, message.Body)
	}
	return h.each(ctx, h.stack.UploadQueue, batch, func(body []byte) error {
		var notification struct {
			events.S3Event
			Event string
		}
		if err := json.Unmarshal(body, &notification); err != nil {
			return fmt.Errorf("the message is not a notification from S3: %w", err)
		}
		if len(notification.Records) == 0 && notification.Event != "s3:TestEvent" {
			return errors.New("the message is not a notification from S3: it has no records")
		}
		for _, record := range notification.Records {
			if err := h.arrived(ctx, record.S3.Object.URLDecodedKey); err != nil {
				return err
			}
		}
		return nil
	})
}

// recordCompletions records when each upload in parts was complete. S3 dates such an object from its start, and gives
// the time of its completion only in the notification. Without that, the upload is dated from when it is first listed.
func (h *Handlers) recordCompletions(ctx context.Context, body string) {
	var notification events.S3Event
	if json.Unmarshal([]byte(body), &notification) != nil {
		return // The message fails in its turn.
	}
	for _, r := range notification.Records {
		contributor, name, isUpload := s3inbox.Split(r.S3.Object.URLDecodedKey)
		if !isUpload || !strings.HasSuffix(r.EventName, "CompleteMultipartUpload") {
			continue
		}
		id := inbox.Upload{Contributor: contributor, Name: name, Version: r.S3.Object.VersionID}.ID()
		if _, err := h.stack.Ledger.RecordCompletion(ctx, id, r.EventTime.Add(h.stack.Shift)); err != nil {
			h.record(ctx, slog.LevelError, "completion not recorded", metrics{Failures: 1}, "file", name, "error", err)
		}
	}
}

func (h *Handlers) arrived(ctx context.Context, key string) error {
	contributor, _, isUpload := s3inbox.Split(key)
	if !isUpload {
		h.logger(ctx).Info("not an upload", "key", key)
		return nil
	}
	indices, unknown := h.stack.Catalog.IndicesOf(contributor)
	if unknown != nil {
		h.record(ctx, slog.LevelWarn, "file left in the inbox", metrics{FilesRefused: 1}, "key", key, "refusal", unknown.Error())
		return nil
	}
	receipts, err := h.stack.ValidateWaiting(ctx, contributor)
	h.recordReceipts(ctx, receipts)
	if err != nil {
		return err
	}
	// Only the first file of a burst wakes its indices. The next sweep or cut-off takes in the rest at once.
	latest, err := h.stack.Ledger.LatestSubmissions(ctx, contributor, 2)
	if err != nil || len(latest) == 2 && latest[0].Received.Sub(latest[1].Received).Abs() < burst {
		return err
	}
	// Even if nothing was waiting: an earlier attempt may have died just before this.
	for _, x := range indices {
		if err := h.stack.Send(ctx, h.stack.ComputeQueue, stack.Wake{Index: x.ID}); err != nil {
			return err
		}
	}
	return nil
}

func (h *Handlers) recordReceipts(ctx context.Context, receipts []ingest.Receipt) {
	for _, r := range receipts {
		about := []any{"contributor", r.Contributor, "file", r.File, "upload", r.Upload, "received", r.Received}
		if r.Refusal != "" {
			h.record(ctx, slog.LevelWarn, "file refused", metrics{FilesRefused: 1}, append(about, "refusal", r.Refusal)...)
			advice := "Ask for the file again."
			if r.SHA256 == "" {
				advice += fmt.Sprintf(" Then run 'lintel set-aside --stack %s --contributor %s --upload %.8s --why TEXT'.", h.stack.StackName, r.Contributor, r.Upload)
			}
			h.tell(ctx, incident{subject: r.Contributor, key: "refused/" + r.Upload, title: "sent a file that is refused", text: r.Err().Error() + "\n" + advice})
		} else {
			h.record(ctx, slog.LevelInfo, "file accepted", metrics{FilesAccepted: 1}, append(about, "rows_read", r.Read, "rows_accepted", r.Accepted)...)
		}
	}
}
