package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Recovery is what it took to bring the record in line with the clock and the feed.
type Recovery struct {
	Indices []Recovered `json:"indices"`
	// SetAside names the files that a wrong clock dated. They count for nothing, and must be sent again.
	SetAside []string `json:"set_aside,omitempty"`
}

// Recovered is one index's part of a recovery.
type Recovered struct {
	Index string `json:"index"`
	// Since is the time of the last entry of its journal that stands. What came later must be done again.
	Since time.Time `json:"since,omitzero"`
	// Releases stay as they were published, though no determination stands behind them now.
	Releases []int `json:"releases,omitempty"`
	// Notices are the titles of those since then, which tell of any decisions that are lost.
	Notices []string `json:"notices,omitempty"`
}

// Recover lets the indices go on after the ledger was restored from an old copy, or a clock was ahead. Each
// goes back to its last sound commit, and keeps all that the feed has.
func (p *Pipeline) Recover(ctx context.Context, by governance.Person, why string) (Recovery, error) {
	if blank(by.Name) || blank(why) {
		return Recovery{}, Refusal("a recovery must say who makes it, and why")
	}
	return p.recover(ctx, &recovery{by: by, why: why})
}

// TryRecovery says what [Pipeline.Recover] would do, and writes nothing.
func (p *Pipeline) TryRecovery(ctx context.Context) (Recovery, error) {
	return p.recover(ctx, &recovery{dryRun: true})
}

func (p *Pipeline) recover(ctx context.Context, r *recovery) (Recovery, error) {
	r.Pipeline, r.Indices, r.now = p, []Recovered{}, p.Now().UTC()
	public, _, err := p.readShared(ctx)
	if err == nil {
		r.notices, err = p.Ledger.Notices(ctx)
	}
	if err != nil {
		return r.Recovery, err
	}
	for _, id := range public.indices {
		if _, err := p.Catalog.Get(id); err != nil {
			return r.Recovery, refuse("the feed has releases of %s, so its definition is needed first: %v", id, err)
		}
	}
	r.lost = slices.DeleteFunc(public.notices, func(n ledger.Notice) bool {
		return slices.ContainsFunc(r.notices, func(known ledger.Notice) bool { return known.ID == n.ID })
	})
	if err := r.setAside(ctx); err != nil {
		return r.Recovery, err
	}
	for _, x := range p.Catalog.InOrder() {
		if err := contend(ctx, func() error { return r.index(ctx, x) }); err != nil {
			return r.Recovery, fmt.Errorf("%s: %w", x.ID, err)
		}
	}
	return r.Recovery, nil
}

// recovery is one under way.
type recovery struct {
	*Pipeline
	Recovery
	by            governance.Person
	why           string
	dryRun        bool
	now           time.Time
	notices, lost []ledger.Notice // the ledger's, and those that only the feed has
}

func (r *recovery) setAside(ctx context.Context) error {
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
			if !isAhead(s.Received, r.now) || slices.Contains(aside, s.Upload) {
				continue
			}
			receipt, err := r.Receipt(ctx, s.Upload)
			if r.SetAside = append(r.SetAside, name+"/"+receipt.File); err == nil && !r.dryRun {
				err = r.Ledger.SetAside(ctx, s.Upload)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// sound returns a journal as it stood before the clock went ahead, and whether it did.
func sound(entries []ledger.Entry, now time.Time) (j ledger.Journal, ahead bool) {
	for _, e := range entries {
		if ahead = isAhead(e.At, now) || ahead && e.Kind != ledger.Committed && e.Kind != ledger.Recovered; !ahead {
			j.Replay(e)
		}
	}
	return j, ahead
}

func (r *recovery) index(ctx context.Context, x *definition.Index) error {
	entries, err := r.Ledger.Entries(ctx, x.ID)
	if err != nil {
		return err
	}
	d, err := r.open(ctx, x, r.now)
	if err != nil {
		return err
	}
	back, ahead := sound(entries, r.now)
	adopted, err := d.manifestsBack(ctx, func(release int) (bool, error) { return release <= back.Committed.Head.Release, nil })
	if err != nil {
		return err
	}
	more, err := d.takeFromFeed(ctx, r.dryRun)
	if err != nil {
		return err
	}
	done := Recovered{Index: x.ID, Since: back.Latest}
	for _, m := range slices.Concat(adopted, more) {
		done.Releases = append(done.Releases, m.Release)
	}
	lost := slices.DeleteFunc(slices.Clone(r.lost), func(n ledger.Notice) bool { return n.Index != x.ID })
	for _, n := range slices.Backward(slices.Concat(lost, r.notices)) {
		if n.Index == x.ID && (ahead && isAhead(n.At, r.now) || slices.Contains(lost, n)) {
			done.Notices = append(done.Notices, n.Title)
		}
	}
	if !ahead && len(more)+len(lost) == 0 {
		return nil
	}
	if !r.dryRun {
		err = r.write(ctx, d, &back, slices.Concat(adopted, more), lost)
	}
	if err == nil {
		r.Indices = append(r.Indices, done)
	}
	return err
}

// write appends the entry that takes a journal back, and then takes in the notices. Until they are in, the
// ledger still counts as behind.
func (r *recovery) write(ctx context.Context, d *desk, back *ledger.Journal, adopted []archivedManifest, lost []ledger.Notice) (err error) {
	was := back.Committed
	e := ledger.Entry{Kind: ledger.Recovered, At: r.now, By: r.by, Basis: was.Basis, Determination: was.Determination, Snapshots: was.Snapshots, DefinitionFile: back.DefinitionFile}
	e.Basis.Decisions, e.Announced, e.Delayed = back.Decisions, back.Announced, back.Delayed.Basis
	if e.Head, err = d.headAfter(ctx, was.Head, adopted); err != nil {
		return err
	}
	if e.Head.Release == 0 {
		if err := r.Ledger.Append(ctx, d.journal, e); err != nil || back.Held.Kind == "" {
			return err
		}
		return r.Ledger.Append(ctx, d.journal, ledger.Entry{Kind: ledger.Held, At: back.Held.At})
	}
	if e.DefinitionFile == "" { // Even its first release is lost, so its file is all there is to go by.
		if e.DefinitionFile, err = d.archive.Records.Save(ctx, d.definition); err != nil {
			return err
		}
		e.Head.Launch = ledger.Launch{At: adopted[0].ReleasedAt, Period: adopted[0].Period, Definition: e.DefinitionFile}
	}
	if len(adopted) > 0 {
		e.Announced, e.Delayed = ledger.Basis{}, ledger.Basis{}
	}
	if !isAhead(d.journal.Latest, r.now) { // What the feed has announced still binds.
		pointer, err := blob.GetIfAny(ctx, r.Feed, feed.Path(d.index.ID, feed.LatestFile))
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
	err = r.Ledger.Append(ctx, d.journal, e, ledger.Notice{
		Kind: "recovery", Title: "The administrator's record was recovered", Text: r.why + "\nEvery value that was published stands.",
	})
	for i := 0; i < len(lost) && err == nil; i++ {
		err = r.Ledger.AdoptNotice(ctx, lost[i])
	}
	return err
}

// takeFromFeed checks the releases that only the feed has, and copies them into the archive.
func (d *desk) takeFromFeed(ctx context.Context, dryRun bool) (taken []archivedManifest, err error) {
	take := func(release int, name, hash string) ([]byte, error) {
		path := feed.ReleasePath(d.index.ID, release, name)
		object, err := d.Feed.Get(ctx, path)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", path, err)
		case hash != "" && blob.Hash(object.Data) != hash:
			return nil, refuse("%s does not match its hash: put back a copy from a vendor or a cache", path)
		case !dryRun:
			_, err = d.archive.Records.Save(ctx, object.Data)
		}
		return object.Data, err
	}
	for release, previous := d.head.Release+1, d.head.Manifest; ; release++ {
		file, err := take(release, feed.ManifestFile, "")
		if errors.Is(err, blob.ErrNotFound) {
			return taken, nil
		} else if err != nil {
			return nil, err
		}
		m, err := feed.ParseManifest(file)
		if err != nil || m.Index != d.index.ID || m.Release != release || m.Previous != previous {
			return nil, refuse("release %d in the feed does not follow from the ledger's: is the feed another home's?", release)
		}
		for _, name := range slices.Sorted(maps.Keys(m.Files)) {
			if _, err := take(release, name, m.Files[name]); err != nil {
				return nil, err
			}
		}
		previous = blob.Hash(file)
		taken = append(taken, archivedManifest{m, previous})
	}
}

// headAfter returns an earlier head, moved on in public by some releases. The last of them must be the desk's own, or later.
func (d *desk) headAfter(ctx context.Context, head ledger.Head, adopted []archivedManifest) (ledger.Head, error) {
	h, err := d.history(ctx, d.inFeed(ctx))
	head.Recoveries, head.Adopted = d.head.Recoveries+1, slices.Clone(head.Adopted)
	for i := 0; i < len(adopted) && err == nil; i++ {
		m := adopted[i]
		if m.Release > d.head.Release {
			h, err = d.extend(ctx, h, m.Manifest)
		}
		head.Release, head.ReleasedAt, head.Manifest, head.Adopted = m.Release, m.ReleasedAt, m.hash, append(head.Adopted, m.hash)
		if !m.Correction && !isAhead(m.Embargo, d.now) {
			head.Slot = calendar.Slot{Cutoff: m.Cutoff, Release: m.Embargo}
		}
	}
	if len(adopted) > 0 && err == nil {
		head.Period = Release{Manifest: adopted[0].Manifest, Values: h.Vintages.Latest()}.Publication().Period
		head.Vintages, head.Statistics = blob.Hash(h.Vintages.CSV()), blob.Hash(h.Statistics.CSV())
	}
	return head, err
}
