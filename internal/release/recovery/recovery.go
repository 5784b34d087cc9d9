// Package recovery lets the indices go on after an old ledger was restored, or a clock was ahead.
package recovery

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/public/feed"
	"lintel/internal/release"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Step recovers.
type Step struct{ *release.Env }

// index adds this package's reading of the feed to an open index.
type index struct{ *release.Index }

func open(ctx context.Context, env *release.Env, x *definition.Index, now time.Time) (index, error) {
	opened, err := env.Open(ctx, x, now)
	return index{opened}, err
}

// Recovery is what it took to bring the record in line with the clock and the feed.
type Recovery struct {
	Indices []Recovered `json:"indices"`
	// SetAside names the files that a wrong clock dated. They count for nothing, and must be sent again.
	SetAside []string `json:"set_aside,omitempty"`
}

// Recovered is one index's part of a recovery.
type Recovered struct {
	Index string `json:"index"`
	// Since is the time of the last entry of its journal that is kept. What came later must be done again.
	Since time.Time `json:"since,omitzero"`
	// Releases stay as they were published, though the ledger has no determination for them now.
	Releases []int `json:"releases,omitempty"`
	// Notices are the titles of those since then, which tell of any decisions that are lost.
	Notices []string `json:"notices,omitempty"`
}

// Recover lets the indices go on after the ledger was restored from an old copy, or a clock was ahead. Each
// goes back to its last sound commit, and keeps all that the feed has.
func (p Step) Recover(ctx context.Context, by governance.Person, why string) (Recovery, error) {
	if governance.IsBlank(by.Name) || governance.IsBlank(why) {
		return Recovery{}, release.Refusal("a recovery must say who makes it, and why")
	}
	return p.recover(ctx, &run{by: by, why: why})
}

// TryRecovery says what [Step.Recover] would do, and writes nothing.
func (p Step) TryRecovery(ctx context.Context) (Recovery, error) {
	return p.recover(ctx, &run{dryRun: true})
}

func (p Step) recover(ctx context.Context, r *run) (Recovery, error) {
	r.Env, r.Indices, r.now = p.Env, []Recovered{}, p.Now().UTC()
	public, _, err := p.ReadSharedFiles(ctx)
	if err == nil {
		r.notices, err = p.Ledger.Notices(ctx)
	}
	if err != nil {
		return r.Recovery, err
	}
	for _, id := range public.Indices {
		if _, err := p.Catalog.Get(id); err != nil {
			return r.Recovery, release.Refuse("the feed has releases of %s, so its definition is needed first: %v", id, err)
		}
	}
	r.lost = slices.DeleteFunc(public.Notices, func(n ledger.Notice) bool {
		return slices.ContainsFunc(r.notices, func(known ledger.Notice) bool { return known.ID == n.ID })
	})
	if err := r.setAside(ctx); err != nil {
		return r.Recovery, err
	}
	for _, x := range p.Catalog.InOrder() {
		if err := release.RetryOnConflict(ctx, func() error { return r.recoverIndex(ctx, x) }); err != nil {
			return r.Recovery, fmt.Errorf("%s: %w", x.ID, err)
		}
	}
	return r.Recovery, nil
}

// run is one recovery under way.
type run struct {
	*release.Env
	Recovery
	by            governance.Person
	why           string
	dryRun        bool
	now           time.Time
	notices, lost []ledger.Notice // the ledger's, and those that only the feed has
}

func (r *run) setAside(ctx context.Context) error {
	contributors := map[string]bool{}
	for _, x := range r.Catalog.Indices() {
		for _, name := range x.Contributors {
			contributors[name] = true
		}
	}
	aside, err := r.Ledger.UploadsSetAside(ctx)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(contributors)) {
		log, err := r.Ledger.Submissions(ctx, name, 0)
		if err != nil {
			return err
		}
		for _, s := range log {
			if !release.IsAhead(s.Received, r.now) || slices.Contains(aside, s.Upload) {
				continue
			}
			_, file, err := r.FileOf(ctx, s.Upload)
			if r.SetAside = append(r.SetAside, name+"/"+file); err == nil && !r.dryRun {
				err = r.Ledger.SetAside(ctx, s.Upload)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// beforeWrongClock returns a journal as it stood before the clock went ahead, and whether it did.
func beforeWrongClock(entries []ledger.Entry, now time.Time) (j ledger.Journal, ahead bool) {
	for _, e := range entries {
		if ahead = release.IsAhead(e.At, now) || ahead && e.Kind != ledger.Committed && e.Kind != ledger.Recovered; !ahead {
			j.Replay(e)
		}
	}
	return j, ahead
}

func (r *run) recoverIndex(ctx context.Context, x *definition.Index) error {
	entries, err := r.Ledger.Entries(ctx, x.ID)
	if err != nil {
		return err
	}
	ix, err := open(ctx, r.Env, x, r.now)
	if err != nil {
		return err
	}
	back, ahead := beforeWrongClock(entries, r.now)
	adopted, err := ix.UnknownManifests(ctx, func(release int) (bool, error) { return release <= back.Committed.Head.Release, nil })
	if err != nil {
		return err
	}
	more, err := ix.copyFromFeed(ctx, r.dryRun)
	if err != nil {
		return err
	}
	done := Recovered{Index: x.ID, Since: back.Latest}
	for _, m := range slices.Concat(adopted, more) {
		done.Releases = append(done.Releases, m.Release)
	}
	lost := slices.DeleteFunc(slices.Clone(r.lost), func(n ledger.Notice) bool { return n.Index != x.ID })
	for _, n := range slices.Backward(slices.Concat(lost, r.notices)) {
		if n.Index == x.ID && (ahead && release.IsAhead(n.At, r.now) || slices.Contains(lost, n)) {
			done.Notices = append(done.Notices, n.Title)
		}
	}
	if !ahead && len(more)+len(lost) == 0 {
		return nil
	}
	if !r.dryRun {
		err = r.recordRecovery(ctx, ix, &back, slices.Concat(adopted, more), lost)
	}
	if err == nil {
		r.Indices = append(r.Indices, done)
	}
	return err
}

// recordRecovery appends the entry that takes a journal back, and then takes in the notices. Until they are in, the
// ledger still counts as behind.
func (r *run) recordRecovery(ctx context.Context, ix index, back *ledger.Journal, adopted []release.Manifest, lost []ledger.Notice) (err error) {
	was := back.Committed
	e := ledger.Entry{Kind: ledger.Recovered, At: r.now, By: r.by, Basis: was.Basis, Determination: was.Determination, Snapshots: was.Snapshots, DefinitionFile: back.DefinitionFile}
	e.Basis.Decisions, e.Announced, e.Delayed = back.Decisions, back.Announced, back.Delayed.Basis
	if e.Head, err = ix.headAfter(ctx, was.Head, adopted); err != nil {
		return err
	}
	if e.Head.Release == 0 {
		if err := r.Ledger.Append(ctx, ix.Journal, e); err != nil || back.Held.Kind == "" {
			return err
		}
		return r.Ledger.Append(ctx, ix.Journal, ledger.Entry{Kind: ledger.Held, At: back.Held.At})
	}
	if e.DefinitionFile == "" { // Even its first release is lost, so its file is all there is to go by.
		if e.DefinitionFile, err = ix.Store.Records.Save(ctx, ix.RulesJSON); err != nil {
			return err
		}
		e.Head.Launch = ledger.Launch{At: adopted[0].ReleasedAt, Period: adopted[0].Period, Definition: e.DefinitionFile}
	}
	if len(adopted) > 0 {
		e.Announced, e.Delayed = ledger.Basis{}, ledger.Basis{}
	}
	if !release.IsAhead(ix.Journal.Latest, r.now) { // What the feed has announced still binds.
		pointer, err := blob.GetIfAny(ctx, r.Feed, feed.Path(ix.Rules.ID, feed.LatestFile))
		if err != nil {
			return err
		}
		if latest, damaged := feed.ParseLatest(pointer.Data); damaged == nil && latest.Release == e.Head.Release {
			if latest.Next.At != nil {
				e.Announced = ledger.Basis{Period: latest.Next.Period, Slot: calendar.Slot{Release: *latest.Next.At}}
			}
			if latest.Next.Delayed {
				e.Delayed = ledger.Basis{Period: latest.Next.Period}
			}
		}
	}
	err = r.Ledger.Append(ctx, ix.Journal, e, ledger.Notice{
		Kind: "recovery", Title: "The administrator's record was recovered", Text: r.why + "\nEvery value that was published stands.",
	})
	for i := 0; i < len(lost) && err == nil; i++ {
		err = r.Ledger.AdoptNotice(ctx, lost[i])
	}
	return err
}
