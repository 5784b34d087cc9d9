package pipeline_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"lintel/internal/ingest/inbox"
	"lintel/internal/pipeline"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

// tap stands between a pipeline and each of its writes.
type tap func(write func() error) error

type tappedStore struct {
	blob.Store
	tap tap
}

func (s tappedStore) Put(ctx context.Context, key string, body blob.Body, tag string) error {
	return s.tap(func() error { return s.Store.Put(ctx, key, body, tag) })
}

type tappedLedger struct {
	ledger.Driver
	tap tap
}

func (l tappedLedger) Create(ctx context.Context, items ...ledger.Item) error {
	return l.tap(func() error { return l.Driver.Create(ctx, items...) })
}

type tappedInbox struct {
	inbox.Inbox
	tap tap
}

func (i tappedInbox) Remove(ctx context.Context, u inbox.Upload) error {
	return i.tap(func() error { return i.Inbox.Remove(ctx, u) })
}

func (r *rig) tapped(t tap) *pipeline.Pipeline {
	p := r.open()
	p.Archive, p.Receipts, p.Feed = tappedStore{p.Archive, t}, tappedStore{p.Receipts, t}, tappedStore{p.Feed, t}
	p.Ledger.Driver, p.Inbox = tappedLedger{p.Ledger.Driver, t}, tappedInbox{p.Inbox, t}
	return p
}

// backlog returns a home in which one run has every kind of work: uploads, a late release with its
// notice, a review, a release under new strata, and another index's first release.
func backlog(t *testing.T) *rig {
	r := newRig(t, cityYAML, fundYAML)
	r.at("2018-03-01 09:00").submit(sales("2017-09-28", "2018-01-17"))
	r.at("2018-03-02 17:30").releases("2018-01-17")
	r.at("2018-03-16 14:00").upload(sales("2018-01-18", "2018-01-31"))
	r.at("2018-04-03 09:00").upload(sales("2018-02-01", "2018-02-14"))
	r.upload(prices("2017-11-01", "2018-04-03"))
	return r.at("2018-04-03 20:30")
}

func TestAFailureAtAnyWriteIsHealedByTheNextRun(t *testing.T) {
	start := backlog(t)
	clean, writes := start.clone(t), 0
	summary, err := clean.tapped(func(write func() error) error { writes++; return write() }).Run(t.Context())
	if err != nil || len(summary.Published) != 4 {
		t.Fatalf("%+v, %v", summary.Published, err)
	}
	t.Log(writes, "writes")
	failure := errors.New("the power failed")
	for at := 1; at <= writes; at++ {
		// Either the process dies before the write, or the write lands and only its reply is lost.
		for _, dies := range []bool{true, false} {
			t.Run(fmt.Sprintf("write %d dies %v", at, dies), func(t *testing.T) {
				t.Parallel()
				r, n := start.clone(t), 0
				_, err := r.tapped(func(write func() error) error {
					if n++; dies && n >= at {
						return failure
					}
					if err := write(); n != at {
						return err
					}
					return failure
				}).Run(t.Context())
				if err == nil {
					t.Fatalf("the failure went unreported: %v", err)
				}
				r.pointsToNothingMissing(r.open().Feed)
				r.run()
				for _, dir := range []string{"feed", "receipts", "inbox"} {
					r.same(dir, clean.tree(dir), r.tree(dir))
				}
			})
		}
	}
}

func TestRacingRunsPublishEachReleaseOnce(t *testing.T) {
	r := backlog(t)
	clean := r.clone(t)
	clean.run()
	summaries := make([]pipeline.Summary, 4)
	var group sync.WaitGroup
	for i := range summaries {
		group.Go(func() {
			var err error
			if summaries[i], err = r.open().Run(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	published := 0
	for _, s := range summaries {
		published += len(s.Published)
	}
	if published != 4 {
		t.Errorf("%d publications", published)
	}
	r.same("the feed", clean.tree("feed"), r.tree("feed"))
}

// One publisher stalls before each of its writes in turn, while another takes the index two days on.
func TestAStalledPublisherMovesNoPointerBack(t *testing.T) {
	start := liveFund(t)
	if _, _, err := start.at("2018-02-06 20:30").open().Compute(t.Context(), start.index("fund")); err != nil {
		t.Fatal(err)
	}
	for at, stalled := 1, true; stalled; at++ {
		r, n := start.clone(t), 0
		var want map[string]string
		p := r.tapped(func(write func() error) error {
			if n++; n == at {
				r.at("2018-02-08 20:30").run()
				want = r.tree("feed")
			}
			return write()
		})
		p.Now = func() time.Time { return r.now }
		testenv.Must(p.Publish(t.Context(), r.index("fund")))
		if stalled = n >= at; stalled {
			r.same(fmt.Sprint("stalled at write ", at), want, r.tree("feed"))
		} else if at < 10 {
			t.Errorf("only %d writes", n)
		}
	}
}
