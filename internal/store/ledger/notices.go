package ledger

import (
	"context"
	"fmt"
	"strings"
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

const adoptedMark = "/adopted"

// AdoptNotice takes back a notice that the feed has and the ledger has lost. It is safe to repeat.
func (l Ledger) AdoptNotice(ctx context.Context, n Notice) error {
	return l.createIfAbsent(ctx, noticePartition, n.At.UTC().Format(time.RFC3339)+"/"+n.ID+adoptedMark, n)
}

// CountNotices counts, by index, the notices that were written with a journal entry.
func (l Ledger) CountNotices(ctx context.Context) (map[string]int, error) {
	given := map[string]int{}
	for item, err := range l.Driver.Scan(ctx, Range{Partition: noticePartition}) {
		var n Notice
		if err == nil {
			err = decode(item, &n)
		}
		if err != nil {
			return nil, err
		}
		if !strings.HasSuffix(item.Key, adoptedMark) {
			given[n.Index]++
		}
	}
	return given, nil
}
