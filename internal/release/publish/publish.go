// Package publish is the step that commits a sealed release at its embargo, and writes the feed from the ledger.
package publish

import (
	"context"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/release"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Step publishes. [New] makes one.
type Step struct {
	*release.Env
	inParallel bool // the files that may be written in any order are written at once
	recent     *recent
}

// New returns the step.
func New(env *release.Env) Step { return Step{Env: env, recent: &recent{}} }

// index adds this package's writes to an open index.
type index struct{ *release.Index }

func open(ctx context.Context, env *release.Env, x *definition.Index, now time.Time) (index, error) {
	opened, err := env.Open(ctx, x, now)
	return index{opened}, err
}

// Publication is something that an index has made public: a release, or a review with its notices.
type Publication struct {
	Index      string          `json:"index"`
	Simulated  bool            `json:"simulated,omitempty"`
	Release    int             `json:"release,omitempty"` // 0 for a review
	Period     calendar.Period `json:"period,omitzero"`   // the latest that it has values for
	At         time.Time       `json:"at"`
	Delayed    bool            `json:"delayed,omitempty"` // it missed its scheduled cut-off
	Correction bool            `json:"correction,omitempty"`
	Judgment   bool            `json:"expert_judgment,omitempty"`
	Values     int             `json:"values,omitempty"`
	Headline   *feed.Row       `json:"headline,omitempty"`
	Notices    []string        `json:"notices,omitempty"`
}

// Publish commits an index's sealed determination if its embargo has ended, and then brings the feed
// up to the ledger. The publication is nil if nothing was committed.
func (p Step) Publish(ctx context.Context, x *definition.Index) (*Publication, error) {
	published, err := p.Republish(ctx, x, false)
	if err != nil {
		return published, err
	}
	return published, p.Supplement(ctx, x)
}

// Republish is [Step.Publish] for a caller that will call [Step.Supplement] later, and knows whether the feed is up to date.
// If it is, and the journal gains nothing, the feed is not read.
func (p Step) Republish(ctx context.Context, x *definition.Index, upToDate bool) (*Publication, error) {
	own := p.withFeedCached()
	published, appended, err := own.commitIfDue(ctx, x, p.Now())
	if err != nil || upToDate && !appended {
		return published, err
	}
	if appended {
		own = own.withFeedChecked()
	}
	entry, err := own.syncIndex(ctx, x, false)
	if err != nil || entry == nil {
		return published, err
	}
	return published, p.syncShared(ctx, false, *entry)
}

// withFeedCached returns the step for one commit and the index's own files. It reads each file once: a tag that was read
// for the commit is still from before the ledger is read again. It will not do for the files of all indices, since the catalog
// must be read after the front page's tag.
func (p Step) withFeedCached() Step {
	env := *p.Env
	env.Feed, p.Env = &blob.Cache{Store: p.Feed}, &env
	return p
}

// withFeedChecked returns the step for use just after a write to a journal, before which the feed was checked.
func (p Step) withFeedChecked() Step {
	env := *p.Env
	env.FeedChecked, p.Env = true, &env
	return p
}

// commitIfDue is the part of publishing that writes to the journal. It reports whether the journal gained any entry.
func (p Step) commitIfDue(ctx context.Context, x *definition.Index, now time.Time) (published *Publication, appended bool, err error) {
	err = release.RetryOnConflict(ctx, func() error {
		ix, err := open(ctx, p.Env, x, now)
		if err != nil {
			return err
		}
		entries := ix.Journal.Len()
		if err := ix.CheckClock(); err != nil {
			return err
		}
		if published == nil && ix.EmbargoEnded() {
			if published, err = ix.commitOrDelay(ctx); err != nil {
				return err
			}
		}
		if ix.Journal.Committed.Seq > entries {
			if ix, err = open(ctx, p.withFeedChecked().Env, x, now); err != nil {
				return err
			}
		}
		err = ix.AppendAll(ctx, ix.Announcement()...)
		appended = appended || published != nil || ix.Journal.Len() != entries
		return err
	})
	return published, appended, err
}

// Pending returns the basis of the sealed determination that an index will publish next, if it has one.
func (p Step) Pending(ctx context.Context, x *definition.Index) (seal ledger.Basis, ok bool, err error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil {
		return seal, false, err
	}
	seal, ok = ix.PendingSeal()
	return seal, ok, nil
}

// ComponentsDue returns the components that are about to be released, and must be before an index's sealed determination is.
func (p Step) ComponentsDue(ctx context.Context, x *definition.Index) ([]string, error) {
	if components, _ := p.Catalog.Components(x); len(components) == 0 {
		return nil, nil
	}
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil || len(ix.Unsigned) > 0 {
		return nil, err
	}
	return ix.Unreleased, nil
}
