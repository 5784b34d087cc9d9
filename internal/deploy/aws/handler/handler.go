// Package handler is the four Lambda functions. An event only wakes the pipeline: none is trusted to
// say what happened, so it may come twice, late, out of order or not at all.
package handler

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strconv"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-lambda-go/lambda"
	"github.com/aws/aws-lambda-go/lambdacontext"
	"github.com/aws/aws-sdk-go-v2/service/sqs"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/release"
)

// Handlers contains what the functions share.
type Handlers struct {
	stack *stack.Stack
	log   *slog.Logger
}

// New returns the handlers of a deployment, which log to w.
func New(s *stack.Stack, w io.Writer) *Handlers {
	return &Handlers{stack: s, log: slog.New(slog.NewJSONHandler(w, nil))}
}

// Main runs one of the handlers as a Lambda function.
func Main[In, Out any](handle func(*Handlers, context.Context, In) (Out, error)) {
	ctx := context.Background()
	cfg, err := stack.Config(ctx)
	var s *stack.Stack
	if err == nil {
		s, err = stack.FromEnvironment(ctx, cfg, os.Getenv)
	}
	if err != nil {
		slog.New(slog.NewJSONHandler(os.Stdout, nil)).Error("cannot start", "error", err)
		os.Exit(1)
	}
	h := New(s, os.Stdout)
	lambda.Start(func(ctx context.Context, in In) (Out, error) { return handle(h, ctx, in) })
}

// logger returns the log, with the id of the invocation.
func (h *Handlers) logger(ctx context.Context) *slog.Logger {
	if invocation, ok := lambdacontext.FromContext(ctx); ok {
		return h.log.With("request", invocation.AwsRequestID)
	}
	return h.log
}

// each handles the messages of a batch one by one, and reports those that failed.
func (h *Handlers) each(ctx context.Context, queue string, batch events.SQSEvent, handle func(body []byte) error) (events.SQSEventResponse, error) {
	response := events.SQSEventResponse{BatchItemFailures: []events.SQSBatchItemFailure{}}
	for _, message := range batch.Records {
		err := handle([]byte(message.Body))
		if err == nil {
			continue
		}
		response.BatchItemFailures = append(response.BatchItemFailures, events.SQSBatchItemFailure{ItemIdentifier: message.MessageId})
		// A queue hides a message for six times its function's time limit, which is too long to wait.
		attempt, _ := strconv.Atoi(message.Attributes["ApproximateReceiveCount"])
		_, slow := h.stack.SQS.ChangeMessageVisibility(ctx, &sqs.ChangeMessageVisibilityInput{
			QueueUrl: &queue, ReceiptHandle: &message.ReceiptHandle, VisibilityTimeout: int32(attempt * attempt),
		})
		h.record(ctx, slog.LevelError, "message failed", metrics{Failures: 1}, "message", message.MessageId, "error", errors.Join(err, slow))
	}
	return response, nil
}

// eachWake is each for the messages on the compute and publish queues.
func (h *Handlers) eachWake(ctx context.Context, queue string, batch events.SQSEvent, handle func(stack.Wake) error) (events.SQSEventResponse, error) {
	return h.each(ctx, queue, batch, func(body []byte) error {
		var wake stack.Wake
		if err := json.Unmarshal(body, &wake); err != nil {
			return fmt.Errorf("the message is not a wake-up: %w", err)
		}
		return handle(wake)
	})
}

// report deals with the error of one index. It logs a refusal and tells the operators, since trying again will not help.
// It returns any other error, so that the message comes again.
func (h *Handlers) report(ctx context.Context, index string, err error) error {
	if refusal, ok := errors.AsType[release.Refusal](err); ok {
		h.record(ctx, slog.LevelError, "index failed", metrics{MissedReleases: 1}, "index", index, "problem", refusal.Error())
		h.tell(ctx, incident{
			subject: index, key: "failed/" + h.stack.Now().Format(time.DateOnly), title: "has failed",
			text: refusal.Error() + "\nRun 'lintel status'. Have the file corrected, or withdraw it.",
		})
		return nil
	}
	if err != nil {
		return fmt.Errorf("%s: %w", index, err)
	}
	return nil
}
