package pipeline

import (
	"context"
	"fmt"
	"time"

	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Two mistakes leave the record at odds with the world: a clock that was once ahead, and a ledger that was
// restored from an old copy. Either stops all writing until [Pipeline.Recover] has been through it.

// skew is how far the clocks of two machines may differ.
const skew = 5 * time.Minute

func isAhead(t, now time.Time) bool { return t.Sub(now) > skew }

func clockBehind(now, recorded time.Time, what string) error {
	return refuse("the clock is behind the record: it says %s, and %s at %s. If the clock is wrong, set it. If it was wrong then, run 'lintel recover --why TEXT'",
		now.UTC().Format(time.RFC3339), what, recorded.UTC().Format(time.RFC3339))
}

// checkClock reads the clock anew, since another process may have written during a long step.
func (d *desk) checkClock() error {
	if now := d.Now(); isAhead(d.journal.Latest, now) {
		return clockBehind(now, d.journal.Latest, "the journal has an entry")
	}
	return nil
}

func ledgerBehind(lacks string) error {
	return refuse("the ledger is behind the feed, as after restoring an old copy: it lacks %s. Nothing is written until the later ledger is back, "+
		"or 'lintel recover --why TEXT' has taken in what was published", lacks)
}

// CheckFeed refuses a ledger that lacks a release or a notice of the feed.
func (p *Pipeline) CheckFeed(ctx context.Context) error {
	public, known, err := p.readShared(ctx)
	if err != nil || known {
		return err
	}
	for _, id := range public.indices {
		if err := p.checkReleases(ctx, id, 0); err != nil {
			return err
		}
	}
	notices, err := p.Ledger.Notices(ctx)
	if lacks := len(public.notices) - len(notices); err == nil && lacks > 0 {
		return ledgerBehind(fmt.Sprintf("%d of the notices", lacks))
	}
	return err
}

// shared is what the feed's files of all indices tell. A damaged one tells nothing.
type shared struct {
	indices []string
	notices []ledger.Notice
}

// readShared reports too whether both files are as the ledger last had them written. It does not parse them then.
func (p *Pipeline) readShared(ctx context.Context) (public shared, known bool, err error) {
	files := map[string][]byte{}
	known = true
	for _, path := range []string{feed.CatalogPath, feed.NoticesPath} {
		object, err := blob.GetIfAny(ctx, p.Feed, path)
		if err != nil {
			return public, false, err
		}
		written, err := p.Ledger.LastFeedFile(ctx, path)
		if err != nil {
			return public, false, err
		}
		files[path], known = object.Data, known && written.Hash == blob.Hash(object.Data)
	}
	if known {
		return public, true, nil
	}
	catalog, _ := feed.ParseCatalog(files[feed.CatalogPath])
	for _, entry := range catalog.Indices {
		public.indices = append(public.indices, entry.ID)
	}
	public.notices, _ = feed.ParseNotices(files[feed.NoticesPath])
	return public, false, nil
}

// PublicIndices returns the ids in the feed's catalog, unless the ledger has written that and so knows them all.
func (p *Pipeline) PublicIndices(ctx context.Context) ([]string, error) {
	public, _, err := p.readShared(ctx)
	return public.indices, err
}

// checkReleases refuses a ledger that lacks a release of an index, given one that it is known to have. The
// journal is read after the feed, since another process may be publishing.
func (p *Pipeline) checkReleases(ctx context.Context, id string, known int) error {
	for {
		object, err := blob.GetIfAny(ctx, p.Feed, feed.ReleasePath(id, known+1, feed.ManifestFile))
		if err != nil || object.Tag == "" {
			return err
		}
		journal, err := p.Ledger.Journal(ctx, id)
		if err != nil {
			return err
		}
		if journal.Committed.Head.Release <= known {
			return ledgerBehind(fmt.Sprintf("release %d of %s", known+1, id))
		}
		known = journal.Committed.Head.Release
	}
}

func (d *desk) checkFeedOnce(ctx context.Context) error {
	if d.feedChecked {
		return nil
	}
	if err := d.checkReleases(ctx, d.index.ID, d.head.Release); err != nil {
		return err
	}
	err := d.CheckFeed(ctx)
	d.feedChecked = err == nil
	return err
}
