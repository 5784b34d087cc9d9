// Package levels keeps a copy of the released values in a DynamoDB table, for those who query them.
//
// The copy follows the ledger's commit, and is only ever added to. An item's key ends with its
// release, so a late or repeated writer overwrites nothing but an identical item. Once all of a release's
// values are there, an item under MarkerPrefix says so.
package levels

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"golang.org/x/sync/errgroup"

	"lintel/internal/release/publish"
)

// The table's keys. The partition is the index's id, and the sort key SERIES#PERIOD#RELEASE.
const (
	PartitionAttribute = "pk"
	KeyAttribute       = "sk"
	MarkerPrefix       = "#release#"
)

// Table is the table.
type Table struct {
	Client *dynamodb.Client
	Name   string
}

type item = map[string]types.AttributeValue

func text(s string) types.AttributeValue   { return &types.AttributeValueMemberS{Value: s} }
func number(s string) types.AttributeValue { return &types.AttributeValueMemberN{Value: s} }

// Write copies a release into the table.
func (t Table) Write(ctx context.Context, r publish.Release) error {
	request := func(key string, attributes item) types.WriteRequest {
		attributes[PartitionAttribute], attributes[KeyAttribute] = text(r.Index), text(fmt.Sprintf("%s%06d", key, r.Release))
		attributes["release"], attributes["released_at"] = number(strconv.Itoa(r.Release)), text(r.ReleasedAt.UTC().Format(time.RFC3339))
		return types.WriteRequest{PutRequest: &types.PutRequest{Item: attributes}}
	}
	var requests []types.WriteRequest
	for _, v := range r.Values {
		requests = append(requests, request(v.Series+"#"+v.Period+"#", item{
			"series": text(v.Series), "period": text(v.Period), "status": text(v.Status),
			// DynamoDB drops the zeros at the end of a number.
			"value": number(string(v.Value)), "published": text(string(v.Value)),
		}))
	}
	const batchLimit, writers = 25, 4
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(writers)
	for batch := range slices.Chunk(requests, batchLimit) {
		group.Go(func() error { return t.writeBatch(groupCtx, batch) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return t.writeBatch(ctx, []types.WriteRequest{request(MarkerPrefix, item{"count": number(strconv.Itoa(len(r.Values)))})})
}

// writeBatch resends what DynamoDB leaves unprocessed, for as long as the context allows.
func (t Table) writeBatch(ctx context.Context, batch []types.WriteRequest) error {
	for pause := 25 * time.Millisecond; ; pause = min(2*pause, 2*time.Second) {
		out, err := t.Client.BatchWriteItem(ctx, &dynamodb.BatchWriteItemInput{RequestItems: map[string][]types.WriteRequest{t.Name: batch}})
		if err != nil {
			return fmt.Errorf("writing levels to DynamoDB: %w", err)
		}
		if batch = out.UnprocessedItems[t.Name]; len(batch) == 0 {
			return nil
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
