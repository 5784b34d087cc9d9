// Package dynamo is a [ledger.Driver] on DynamoDB.
package dynamo

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"lintel/internal/store/ledger"
)

// The attributes of an item in DynamoDB. All are strings.
const (
	PartitionAttribute = "pk"
	KeyAttribute       = "sk"
	dataAttribute      = "doc"
)

// maxItemBytes is DynamoDB's limit, which counts the attributes' names too.
const maxItemBytes = 400 << 10

// Driver keeps the ledger in a table.
type Driver struct {
	Client *dynamodb.Client
	Table  string
}

func text(s string) types.AttributeValue { return &types.AttributeValueMemberS{Value: s} }

// Create implements [ledger.Driver]. A write whose reply was lost may be retried and conflict with itself,
// which is harmless: the caller reads again and finds its work done.
func (d Driver) Create(ctx context.Context, items ...ledger.Item) (err error) {
	absent := new("attribute_not_exists(" + PartitionAttribute + ")")
	puts := make([]types.TransactWriteItem, len(items))
	for i, item := range items {
		if size := len(PartitionAttribute+KeyAttribute+dataAttribute) + len(item.Partition) + len(item.Key) + len(item.Data); size > maxItemBytes {
			return fmt.Errorf("%w: it has %d bytes, and DynamoDB allows %d", ledger.ErrTooLarge, size, maxItemBytes)
		}
		puts[i].Put = &types.Put{TableName: &d.Table, ConditionExpression: absent, Item: map[string]types.AttributeValue{
			PartitionAttribute: text(item.Partition), KeyAttribute: text(item.Key), dataAttribute: text(string(item.Data)),
		}}
	}
	if len(puts) == 1 {
		_, err = d.Client.PutItem(ctx, &dynamodb.PutItemInput{TableName: &d.Table, ConditionExpression: absent, Item: puts[0].Put.Item})
	} else {
		_, err = d.Client.TransactWriteItems(ctx, &dynamodb.TransactWriteItemsInput{TransactItems: puts})
	}
	switch {
	case err == nil:
		return nil
	case lostRace(err):
		return ledger.ErrConflict
	}
	return fmt.Errorf("writing to the ledger: %w", err)
}

func lostRace(err error) bool {
	if cancelled, ok := errors.AsType[*types.TransactionCanceledException](err); ok {
		for _, reason := range cancelled.CancellationReasons {
			if code := aws.ToString(reason.Code); code == "ConditionalCheckFailed" || code == "TransactionConflict" {
				return true
			}
		}
	}
	_, exists := errors.AsType[*types.ConditionalCheckFailedException](err)
	_, busy := errors.AsType[*types.TransactionConflictException](err)
	return exists || busy
}

// Scan implements [ledger.Driver].
func (d Driver) Scan(ctx context.Context, r ledger.Range) iter.Seq2[ledger.Item, error] {
	return func(yield func(ledger.Item, error) bool) {
		query := &dynamodb.QueryInput{
			TableName: &d.Table, ConsistentRead: new(true), ScanIndexForward: new(!r.Backward),
			KeyConditionExpression:    new(PartitionAttribute + " = :partition"),
			ExpressionAttributeValues: map[string]types.AttributeValue{":partition": text(r.Partition)},
		}
		if r.From != "" {
			*query.KeyConditionExpression += " AND " + KeyAttribute + " >= :from"
			query.ExpressionAttributeValues[":from"] = text(r.From)
		}
		// Most scans stop after a few items, and each item read is paid for, so pages start small.
		for limit := int32(4); ; limit = min(8*limit, 2048) {
			query.Limit = &limit
			page, err := d.Client.Query(ctx, query)
			if err != nil {
				yield(ledger.Item{}, fmt.Errorf("reading the ledger: %w", err))
				return
			}
			for _, attributes := range page.Items {
				item, err := itemOf(r.Partition, attributes)
				if !yield(item, err) || err != nil {
					return
				}
			}
			// Only the lack of a next key ends a scan: a page may be empty and have one.
			if query.ExclusiveStartKey = page.LastEvaluatedKey; len(page.LastEvaluatedKey) == 0 {
				return
			}
		}
	}
}

func itemOf(partition string, attributes map[string]types.AttributeValue) (ledger.Item, error) {
	key, hasKey := attributes[KeyAttribute].(*types.AttributeValueMemberS)
	data, hasData := attributes[dataAttribute].(*types.AttributeValueMemberS)
	if !hasKey || !hasData {
		return ledger.Item{}, fmt.Errorf("an item of the ledger's partition %s was not written by Lintel", partition)
	}
	return ledger.Item{Partition: partition, Key: key.Value, Data: []byte(data.Value)}, nil
}
