package stack

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudformation"

	"lintel/internal/definition"
	"lintel/internal/ingest"
	"lintel/internal/ingest/inbox"
	"lintel/internal/pipeline"
	"lintel/internal/release/publish"
	"lintel/internal/release/status"
)

// commandTimeout is how long an operator's command waits for the functions: a little over one's time limit.
const commandTimeout = 16 * time.Minute

// Remote is a deployment as an operator sees it. It reads everything, and writes only uploads, motions
// and wake-ups: the functions do the work.
type Remote struct {
	*Stack
	Name string // by which it was found
}

// Find opens a deployment by the name of its CloudFormation stack.
func Find(ctx context.Context, cfg aws.Config, name string, getenv func(string) string) (Remote, error) {
	found, err := cloudformation.NewFromConfig(WithDeadlines(cfg, callStall)).DescribeStacks(ctx, &cloudformation.DescribeStacksInput{StackName: &name})
	if err != nil {
		return Remote{}, fmt.Errorf("looking for the stack %s in %s: %w", name, cfg.Region, err)
	}
	outputs := map[string]string{}
	for _, s := range found.Stacks {
		for _, o := range s.Outputs {
			outputs[aws.ToString(o.OutputKey)] = aws.ToString(o.OutputValue)
		}
	}
	s, err := open(ctx, cfg, func(output string) string { return outputs[output] }, getenv)
	if err != nil {
		return Remote{}, fmt.Errorf("the stack %s: %w", name, err)
	}
	return Remote{Stack: s, Name: name}, nil
}

// Submit checks and uploads files, and waits for each one's receipt.
func (r Remote) Submit(ctx context.Context, contributor string, files ...ingest.File) ([]ingest.Receipt, error) {
	return r.SubmitTo(ctx, r.awaitReceipt, contributor, files...)
}

func (r Remote) awaitReceipt(ctx context.Context, u inbox.Upload) (receipt ingest.Receipt, err error) {
	ok, err := Poll(ctx, commandTimeout, func() (bool, error) {
		recorded, err := r.Ledger.Receipt(ctx, u.ID())
		if recorded == nil {
			return false, err
		}
		return true, json.Unmarshal(recorded, &receipt)
	})
	if !ok && err == nil {
		err = fmt.Errorf("%s is uploaded, and has no receipt after %s: see the log of the validate function", u.Name, commandTimeout)
	}
	return receipt, err
}

// Run wakes every index in use, and waits until the functions have done what is due.
func (r Remote) Run(ctx context.Context) (pipeline.Summary, error) {
	summary := pipeline.Summary{Receipts: []ingest.Receipt{}, Published: []publish.Publication{}}
	inUse, err := r.InUse(ctx)
	if err = errors.Join(err, r.CheckFeed(ctx)); err != nil {
		return summary, err
	}
	before := map[string]int{}
	for _, id := range inUse { // All of them first, since a component wakes its composites.
		if before[id], err = r.Ledger.Relayed(ctx, id); err != nil {
			return summary, err
		}
	}
	for _, id := range inUse {
		if err := r.Send(ctx, r.ComputeQueue, Wake{Index: id}); err != nil {
			return summary, err
		}
	}
	failures := []error{r.Catalog.Faults(), r.UnknownContributors(ctx)}
	for _, x := range r.Catalog.InOrder() {
		status, err := r.awaitIdle(ctx, x)
		if summary.Indices = append(summary.Indices, status); err == nil {
			err = r.ReleasesAfter(ctx, x, before[x.ID], func(release publish.Release) error {
				summary.Published = append(summary.Published, release.Publication())
				return nil
			})
		}
		if status.Fault != "" && r.Catalog.Fault(x.ID) == nil {
			err = errors.Join(err, errors.New(status.Fault))
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", x.ID, err))
		}
	}
	return summary, errors.Join(failures...)
}

// awaitIdle waits until an index has no upload waiting, no release due, and none on its way to the feed.
func (r Remote) awaitIdle(ctx context.Context, x *definition.Index) (status status.Status, err error) {
	ok, err := Poll(ctx, commandTimeout, func() (bool, error) {
		if waiting, err := r.hasUnreadUploads(ctx, x); waiting || err != nil {
			return false, err
		}
		if status = r.Status(ctx, x); status.Due || status.Last == nil {
			return !status.Due, nil
		}
		relayed, err := r.Ledger.Relayed(ctx, x.ID)
		if err != nil || status.Err() != nil || relayed < status.Last.Number {
			return status.Err() != nil, err
		}
		return r.Supplemented(ctx, x.ID)
	})
	if !ok && err == nil {
		err = fmt.Errorf("work is still due after %s: see the functions' logs", commandTimeout)
	}
	return status, errors.Join(err, status.Err())
}

// hasUnreadUploads reports whether a contributor of an index has an upload without a receipt. Some that have one stay in the inbox.
func (r Remote) hasUnreadUploads(ctx context.Context, x *definition.Index) (bool, error) {
	contributors, err := r.WithUploads(ctx, x.Contributors)
	for i := 0; i < len(contributors) && err == nil; i++ {
		var uploads []inbox.Upload
		uploads, err = r.Inbox.Waiting(ctx, contributors[i])
		for _, u := range uploads {
			if receipt, err := r.Ledger.Receipt(ctx, u.ID()); receipt == nil {
				return true, err
			}
		}
	}
	return false, err
}
