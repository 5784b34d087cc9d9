// Package ledger is the record of what was received and what was released. It only ever grows: the
// one write that it has creates items that must not exist yet, which is also how racing writers are
// told apart.
package ledger

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"

	"lintel/internal/store/blob"
)

// ErrConflict means that another writer got there first. Read again, and decide again.
var ErrConflict = errors.New("the ledger changed meanwhile")

// ErrTooLarge means that an item is larger than the database allows.
var ErrTooLarge = errors.New("the item is too large for the ledger")

// Item is a JSON document at a place in the ledger.
type Item struct {
	Partition, Key string
	Data           []byte
}

// Range is part of a partition, in the order of its keys' bytes.
type Range struct {
	Partition string
	From      string // the lowest key wanted
	Backward  bool   // start at the highest key
}

// Driver is a database that can contain a ledger. Its reads see every write that has returned.
type Driver interface {
	// Create writes all the items, or, if any of them exists, none and returns ErrConflict.
	Create(ctx context.Context, items ...Item) error
	// Scan yields the items in a range. It stops after an error.
	Scan(ctx context.Context, r Range) iter.Seq2[Item, error]
}

// Ledger gives a database's items their meaning.
type Ledger struct{ Driver Driver }

// format is the version of the items that this program writes, and the highest that it reads.
const format = 2

type envelope struct {
	Format int             `json:"format"`
	Record json.RawMessage `json:"record"`
}

func encode(partition, key string, record any) (Item, error) {
	data, err := json.Marshal(record)
	return wrap(format, partition, key, data), err
}

// wrap adds the format, and a checksum that covers the item's place too, and from format 2 on its format.
func wrap(version int, partition, key string, record []byte) Item {
	summed := fmt.Appendf(nil, "%s\n%s\n%s", partition, key, record)
	if version != 1 {
		summed = fmt.Appendf(summed, "\n%d", version)
	}
	return Item{Partition: partition, Key: key, Data: fmt.Appendf(nil, `{"format":%d,"record":%s,"sum":%q}`, version, record, blob.Hash(summed))}
}

func decode(item Item, record any) error {
	var e envelope
	err := json.Unmarshal(item.Data, &e)
	switch {
	case err != nil:
	case e.Format > format:
		err = fmt.Errorf("it has format %d: a later version of Lintel wrote it", e.Format)
	case !bytes.Equal(item.Data, wrap(e.Format, item.Partition, item.Key, e.Record).Data):
		err = errors.New("it does not match its checksum: restore the ledger from a backup")
	default:
		err = json.Unmarshal(e.Record, record)
	}
	if err != nil {
		return fmt.Errorf("ledger item %s %s: %w", item.Partition, item.Key, err)
	}
	return nil
}

// createIfAbsent writes an item, unless its place is taken.
func (l Ledger) createIfAbsent(ctx context.Context, partition, key string, record any) error {
	item, err := encode(partition, key, record)
	if err == nil {
		err = l.Driver.Create(ctx, item)
	}
	if errors.Is(err, ErrConflict) {
		return nil
	}
	return err
}

// read returns the records in a range: at most limit of them, or all if limit is 0.
func read[T any](ctx context.Context, l Ledger, r Range, limit int) ([]T, error) {
	var records []T
	for item, err := range l.Driver.Scan(ctx, r) {
		var record T
		if err == nil {
			err = decode(item, &record)
		}
		if err != nil {
			return nil, err
		}
		if records = append(records, record); len(records) == limit {
			break
		}
	}
	return records, nil
}

// sequence returns a key that sorts as n does.
func sequence(n int) string { return fmt.Sprintf("%012d", n) }
