package release

import (
	"context"
	"fmt"
	"time"

	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Two mistakes leave the record at odds with the world: a clock that was once ahead, and a ledger that was
// restored from an old copy. Either stops all writing until a recovery has run.

// skew is how far the clocks of two machines may differ.
const skew = 5 * time.Minute

// IsAhead reports whether a recorded time is later than any sound clock could have given.
func IsAhead(t, now time.Time) bool { return t.Sub(now) > skew }

func clockBehind(now, recorded time.Time, what string) error {
	return Refuse("the clock is behind the record: it says %s, and %s at %s. If the clock is wrong, set it. If it was wrong then, run 'lintel recover --why TEXT'",
		now.UTC().Format(time.RFC3339), what, recorded.UTC().Format(time.RFC3339))
}

// CheckClock reads the clock anew, since another process may have written during a long step.
func (ix *Index) CheckClock() error {
	if now := ix.Now(); IsAhead(ix.Journal.Latest, now) {
		return clockBehind(now, ix.Journal.Latest, "the journal has an entry")
	}
	return nil
}

func ledgerBehind(lacks string) error {
	return Refuse("the ledger is behind the feed, as after restoring an old copy: it lacks %s. Nothing is written until the later ledger is back, "+
		"or 'lintel recover --why TEXT' has taken in what was published", lacks)
}

// CheckFeed refuses a ledger that lacks a release or a notice of the feed.
func (p *Env) CheckFeed(ctx context.Context) error {
	public, known, err := p.ReadSharedFiles(ctx)
	if err != nil || known {
		return err
	}
	for _, id := range public.Indices {
		if err := p.CheckReleases(ctx, id, 0); err != nil {
			return err
		}
	}
	notices, err := p.Ledger.Notices(ctx)
	if lacks := len(public.Notices) - len(notices); err == nil && lacks > 0 {
		return ledgerBehind(fmt.Sprintf("%d of the notices", lacks))
	}
	return err
}

// SharedFiles is what the feed's files of all indices tell. A damaged one tells nothing.
type SharedFiles struct {
	Indices []string
	Notices []ledger.Notice
}

// ReadSharedFiles reports too whether both files are as the ledger last had them written. It does not parse them then.
func (p *Env) ReadSharedFiles(ctx context.Context) (public SharedFiles, known bool, err error) {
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
		public.Indices = append(public.Indices, entry.ID)
	}
	public.Notices, _ = feed.ParseNotices(files[feed.NoticesPath])
	return public, false, nil
}

// PublicIndices returns the ids in the feed's catalog, unless the ledger has written that and so knows them all.
func (p *Env) PublicIndices(ctx context.Context) ([]string, error) {
	public, _, err := p.ReadSharedFiles(ctx)
	return public.Indices, err
}

// CheckReleases refuses a ledger that lacks a release of an index, given one that it is known to have. The
// journal is read after the feed, since another process may be publishing.
func (p *Env) CheckReleases(ctx context.Context, id string, known int) error {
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

// CheckFeedOnce refuses a ledger that is behind the feed. Once it has passed, it reads nothing more.
func (ix *Index) CheckFeedOnce(ctx context.Context) error {
	if ix.releasesChecked {
		return nil
	}
	if err := ix.CheckReleases(ctx, ix.Rules.ID, ix.Head.Release); err != nil {
		return err
	}
	var err error
	if !ix.FeedChecked {
		err = ix.CheckFeed(ctx)
	}
	ix.releasesChecked = err == nil
	return err
}
