package ledger

import (
	"context"
	"fmt"
	"time"
)

func relayedPartition(index string) string { return "relayed/" + index }

// Relayed returns the number of an index's latest release of which subscribers have been told, or 0.
func (l Ledger) Relayed(ctx context.Context, index string) (int, error) {
	latest, err := read[int](ctx, l, Range{Partition: relayedPartition(index), Backward: true}, 1)
	if len(latest) == 0 {
		return 0, err
	}
	return latest[0], nil
}

type claim struct {
	Attempt int       `json:"attempt"`
	At      time.Time `json:"at"`
}

// ClaimRelay takes the turn to tell subscribers of a release. It returns ErrConflict while another's
// claim is younger than the lease.
func (l Ledger) ClaimRelay(ctx context.Context, index string, release int, now time.Time, lease time.Duration) error {
	partition := fmt.Sprintf("%s/%d", relayedPartition(index), release)
	latest, err := read[claim](ctx, l, Range{Partition: partition, Backward: true}, 1)
	if err != nil {
		return err
	}
	next := claim{Attempt: 1, At: now}
	if len(latest) > 0 {
		if now.Sub(latest[0].At).Abs() < lease {
			return ErrConflict
		}
		next.Attempt = latest[0].Attempt + 1
	}
	item, err := encode(partition, sequence(next.Attempt), next)
	if err != nil {
		return err
	}
	return l.Driver.Create(ctx, item)
}

// MarkRelayed records that subscribers have been told of a release. Marking it twice is harmless.
func (l Ledger) MarkRelayed(ctx context.Context, index string, release int) error {
	return l.createIfAbsent(ctx, relayedPartition(index), sequence(release), release)
}
