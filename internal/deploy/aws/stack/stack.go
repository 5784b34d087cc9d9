// Package stack is the deployment on AWS: the pipeline on S3 and DynamoDB, and the queues that wake it.
package stack

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/sqs"

	"lintel/internal/definition"
	"lintel/internal/ingest/inbox/s3inbox"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/release"
	"lintel/internal/store/archive"
	"lintel/internal/store/blob"
	"lintel/internal/store/blob/s3blob"
	"lintel/internal/store/ledger"
	"lintel/internal/store/ledger/dynamo"
)

// Stack is an open deployment.
type Stack struct {
	Settings
	*pipeline.Pipeline
	AWS      aws.Config
	DynamoDB *dynamodb.Client
	SQS      *sqs.Client
	S3       *s3.Client
	// Shift is how far an emulator's clock is moved. It is zero on AWS.
	Shift time.Duration

	getenv func(string) string
}

// Config loads the AWS configuration in the usual way.
func Config(ctx context.Context) (aws.Config, error) {
	cfg, err := config.LoadDefaultConfig(ctx)
	if err == nil && cfg.Region == "" {
		err = errors.New("no AWS region is set: set AWS_REGION, or a region in your AWS profile")
	}
	return cfg, err
}

// FromEnvironment opens the deployment that a function belongs to.
func FromEnvironment(ctx context.Context, cfg aws.Config, getenv func(string) string) (*Stack, error) {
	return open(ctx, cfg, func(output string) string { return getenv(Variable(output)) }, getenv)
}

func open(ctx context.Context, cfg aws.Config, output, getenv func(string) string) (*Stack, error) {
	settings, err := readSettings(output)
	if err != nil {
		return nil, err
	}
	shift, err := clockShift(getenv(ShiftVariable), cfg.BaseEndpoint)
	if err != nil {
		return nil, err
	}
	// An embargo is met in seconds, so throttling is retried often and soon.
	cfg.Retryer = func() aws.Retryer {
		return retry.NewStandard(func(o *retry.StandardOptions) {
			o.MaxAttempts, o.RateLimiter = 8, ratelimit.None
			o.Backoff = retry.BackoffDelayerFunc(backoff)
		})
	}
	files := S3Client(WithDeadlines(cfg, objectStall))
	cfg = WithDeadlines(cfg, callStall)
	s := &Stack{Settings: settings, AWS: cfg, DynamoDB: dynamodb.NewFromConfig(cfg), SQS: sqs.NewFromConfig(cfg), S3: files, Shift: shift, getenv: getenv}
	indices, err := readCatalog(ctx, s3blob.Store{Client: files, Bucket: s.DefinitionsBucket}, s.DefinitionsKey)
	if err != nil {
		return nil, fmt.Errorf("the stack's definitions: %w", err)
	}
	env := &release.Env{
		Shared:         &archive.Shared{},
		Catalog:        indices,
		Ledger:         ledger.Ledger{Driver: dynamo.Driver{Client: s.DynamoDB, Table: s.LedgerTable}},
		Archive:        s3blob.Store{Client: files, Bucket: s.ArchiveBucket},
		Feed:           s3blob.Store{Client: files, Bucket: s.FeedBucket, Headers: feed.Headers},
		Now:            func() time.Time { return time.Now().Add(shift).UTC() },
		ClockSet:       shift != 0,
		RemembersPlans: true,
	}
	uploads := s3inbox.Inbox{Client: files, Bucket: s.InboxBucket, Shift: shift}
	s.Pipeline = pipeline.New(env, uploads, s3blob.Store{Client: files, Bucket: s.InboxBucket, Prefix: ReceiptPrefix, Headers: receiptHeaders})
	s.OwnDisk = true
	// One index's damaged record must not keep the functions from starting for the others.
	s.Catalog.AddFault(s.Reinstate(ctx))
	return s, nil
}

// backoff waits a random time up to a bound that doubles from 50 ms.
func backoff(attempt int, _ error) (time.Duration, error) {
	return rand.N(25 * time.Millisecond << attempt), nil
}

func receiptHeaders(key string) (contentType, cacheControl string) {
	contentType, _ = feed.Headers(key)
	return contentType, "no-cache"
}

// S3Client returns a client that also works on an emulator, where a bucket has no host name.
func S3Client(cfg aws.Config) *s3.Client {
	return s3.NewFromConfig(cfg, func(o *s3.Options) {
		o.UsePathStyle = o.BaseEndpoint != nil
		o.DisableLogOutputChecksumValidationSkipped = true
	})
}

func readCatalog(ctx context.Context, store blob.Store, key string) (*definition.Catalog, error) {
	object, err := store.Get(ctx, key)
	if err != nil {
		return nil, err
	}
	var files []definition.File
	if err := json.Unmarshal(object.Data, &files); err != nil {
		return nil, err
	}
	return definition.New(files...), nil
}

// Wake is a message on the compute or publish queue. It names an index, and the function finds out from the ledger what is due.
type Wake struct {
	Index string `json:"index,omitempty"`
	// Indices, in place of Index, has publish take several together: those that are due, or with Restore all of them.
	Indices []string `json:"indices,omitempty"`
	// NoWait tells publish not to wait for an embargo, since a schedule will wake it for that.
	NoWait bool `json:"no_wait,omitempty"`
	// Probe, in place of an index, asks compute to record its version as the answer with this id.
	Probe string `json:"probe,omitempty"`
	// Awaited tells publish that the sender goes on computing after the commit, and needs no waking.
	Awaited bool `json:"awaited,omitempty"`
	// Signer and Motion point to a decision that waits in the ledger.
	Signer string `json:"signer,omitempty"`
	Motion string `json:"motion,omitempty"`
	// Restore asks for all of the index's public files to be checked, and written again if need be.
	Restore bool `json:"restore,omitempty"`
}

// ProbePrefix starts the id of the answer to a probe, so that it cannot be taken for that of a motion.
const ProbePrefix = "probe/"

// Send puts a Wake on a queue.
func (s *Stack) Send(ctx context.Context, queue string, wake Wake) error {
	body, err := json.Marshal(wake)
	if err == nil {
		_, err = s.SQS.SendMessage(ctx, &sqs.SendMessageInput{QueueUrl: &queue, MessageBody: new(string(body))})
	}
	if err != nil {
		return fmt.Errorf("waking %s: %w", cmp.Or(wake.Index, "a function"), err)
	}
	return nil
}

// Poll calls done, less and less often, until it is true. It returns false once patience runs out.
func Poll(ctx context.Context, patience time.Duration, done func() (bool, error)) (bool, error) {
	giveUp := time.After(patience)
	for pause := 50 * time.Millisecond; ; pause = min(pause*5/4, 2*time.Second) {
		if ok, err := done(); ok || err != nil {
			return ok, err
		}
		select {
		case <-time.After(pause):
		case <-giveUp:
			return false, nil
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
}
