package ledger

import (
	"context"
	"time"
)

// A memo is a small fact that a stack keeps so that it need not do some work twice. No release depends on one.

// The starts of the names of the memos' partitions.
const (
	PlannedPrefix  = "planned/"  // why an index could not be released from some inputs
	IncidentPrefix = "incident/" // the incidents that the operators were told of
	LockedPrefix   = "locked/"   // how long the objects behind an index's releases are locked
)

// SaveMemo writes a memo, unless there is one under its key.
func (l Ledger) SaveMemo(ctx context.Context, partition, key string, memo any) error {
	return l.createIfAbsent(ctx, partition, key, memo)
}

// Memo reads a memo, and reports whether there is one.
func (l Ledger) Memo(ctx context.Context, partition, key string, memo any) (found bool, err error) {
	for item, err := range l.Driver.Scan(ctx, Range{Partition: partition, From: key}) {
		if err != nil || item.Key != key {
			return false, err
		}
		return true, decode(item, memo)
	}
	return false, nil
}

// Lock says that all the objects behind an index's releases, up to one of them, are locked until a time.
type Lock struct {
	Release int       `json:"release"`
	Until   time.Time `json:"until"`
}

// LastLock returns an index's latest lock, or zero.
func (l Ledger) LastLock(ctx context.Context, index string) (Lock, error) {
	locks, err := read[Lock](ctx, l, Range{Partition: LockedPrefix + index, Backward: true}, 1)
	if len(locks) == 0 {
		return Lock{}, err
	}
	return locks[0], nil
}

// RecordLock records a lock.
func (l Ledger) RecordLock(ctx context.Context, index string, lock Lock) error {
	return l.createIfAbsent(ctx, LockedPrefix+index, sequence(lock.Release), lock)
}
