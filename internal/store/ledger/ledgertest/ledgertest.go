// Package ledgertest is the conformance suite that every [ledger.Driver] passes.
package ledgertest

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"lintel/internal/store/ledger"
)

// Run tests an empty database.
func Run(t *testing.T, d ledger.Driver) {
	t.Run("a write is all or nothing", func(t *testing.T) { atomic(t, d) })
	t.Run("scans cross pages in order", func(t *testing.T) { scans(t, d) })
	t.Run("racing entries form one chain", func(t *testing.T) { entries(t, ledger.Ledger{Driver: d}) })
	t.Run("an upload is recorded once", func(t *testing.T) { uploads(t, ledger.Ledger{Driver: d}) })
}

func keys(t *testing.T, d ledger.Driver, r ledger.Range) (keys []string) {
	for item, err := range d.Scan(t.Context(), r) {
		if err != nil {
			t.Fatal(err)
		}
		keys = append(keys, item.Key)
	}
	return keys
}

func atomic(t *testing.T, d ledger.Driver) {
	item := func(partition, data string) ledger.Item {
		return ledger.Item{Partition: partition, Key: "k", Data: []byte(data)}
	}
	if got := keys(t, d, ledger.Range{Partition: "a"}); got != nil {
		t.Fatalf("an empty ledger has %v", got)
	}
	if err := d.Create(t.Context(), item("a", "1")); err != nil {
		t.Fatal(err)
	}
	for _, items := range [][]ledger.Item{{item("a", "2")}, {item("b", "2"), item("a", "2")}} {
		if err := d.Create(t.Context(), items...); !errors.Is(err, ledger.ErrConflict) {
			t.Errorf("got %v", err)
		}
	}
	if got := keys(t, d, ledger.Range{Partition: "b"}); got != nil {
		t.Errorf("half a write landed: %v", got)
	}
}

// scans writes more than a page of either database: over 64 items, and over a megabyte.
func scans(t *testing.T, d ledger.Driver) {
	var all []string
	for batch := range 15 {
		var items []ledger.Item
		for i := range 10 {
			all = append(all, fmt.Sprintf("%03d", 10*batch+i))
			items = append(items, ledger.Item{Partition: "long", Key: all[len(all)-1], Data: []byte(strings.Repeat("1", 10_000))})
		}
		if err := d.Create(t.Context(), items...); err != nil {
			t.Fatal(err)
		}
	}
	for _, from := range []int{0, 22, 149} {
		r := ledger.Range{Partition: "long"}
		if from > 0 {
			r.From = all[from]
		}
		forward := keys(t, d, r)
		r.Backward = true
		backward := keys(t, d, r)
		slices.Reverse(backward)
		if !slices.Equal(forward, all[from:]) || !slices.Equal(backward, all[from:]) {
			t.Errorf("from %d: forward %v, backward %v", from, forward, backward)
		}
	}
}

func entries(t *testing.T, l ledger.Ledger) {
	const writers, each = 4, 4
	var group sync.WaitGroup
	for i := range writers {
		group.Go(func() {
			for done := 0; done < each; {
				j, err := l.Journal(t.Context(), "x")
				if err == nil {
					err = l.Append(t.Context(), j, ledger.Entry{Kind: ledger.Staged, Determination: fmt.Sprint(i)}, ledger.Notice{Title: "n"})
				}
				if err == nil {
					done++
				} else if !errors.Is(err, ledger.ErrConflict) {
					t.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
	j, err := l.Journal(t.Context(), "x")
	if err != nil {
		t.Fatal(err)
	}
	if notices, err := l.Notices(t.Context()); err != nil || j.Staged.Seq != writers*each || len(notices) != writers*each {
		t.Errorf("%d entries and %d notices, %v", j.Staged.Seq, len(notices), err)
	}
}

func uploads(t *testing.T, l ledger.Ledger) {
	const files, repeats = 3, 3
	var group sync.WaitGroup
	receipts := make([]string, files*repeats)
	for i := range receipts {
		group.Go(func() {
			id := fmt.Sprint(i % files)
			receipt, err := l.RecordUpload(t.Context(), id, json.RawMessage(fmt.Sprint(i)), &ledger.Submission{Contributor: "c", Upload: id})
			if receipts[i] = string(receipt); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	for i, receipt := range receipts {
		if receipt != receipts[i%files] {
			t.Errorf("one upload has several receipts: %v", receipts)
		}
	}
	if log, err := l.Submissions(t.Context(), "c", 1); err != nil || len(log) != files-1 || log[len(log)-1].Seq != files {
		t.Errorf("%+v, %v", log, err)
	}
}
