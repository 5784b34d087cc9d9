package ledger

import (
	"context"
	"fmt"
	"time"
)

const noticePartition = "notices"

// Notice is a public announcement. [Ledger.Append] sets its ID, Index and At.
type Notice struct {
	ID    string    `json:"id"`
	Index string    `json:"index"`
	At    time.Time `json:"at"`
	Kind  string    `json:"kind"`
	Title string    `json:"title"`
	Text  string    `json:"text"`
}

func (n Notice) item(seq, i int) (Item, error) {
	return encode(noticePartition, fmt.Sprintf("%s/%s/%s/%02d", n.At.UTC().Format(time.RFC3339), n.Index, sequence(seq), i), n)
}

// Notices returns the notices of all indices, the latest first.
func (l Ledger) Notices(ctx context.Context) ([]Notice, error) {
	return read[Notice](ctx, l, Range{Partition: noticePartition, Backward: true}, 0)
}
