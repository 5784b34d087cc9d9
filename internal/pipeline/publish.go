package pipeline

import (
	"context"
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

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
func (p *Pipeline) Publish(ctx context.Context, x *definition.Index) (*Publication, error) {
	return p.publish(ctx, x, false)
}

// publish leaves the feed alone if it is known to be up to date, and nothing is committed.
func (p *Pipeline) publish(ctx context.Context, x *definition.Index, upToDate bool) (published *Publication, err error) {
	now := p.Now()
	err = contend(ctx, func() error {
		d, err := p.open(ctx, x, now)
		if err != nil {
			return err
		}
		entries := d.journal.Len()
		if err := d.checkClock(); err != nil {
			return err
		}
		if seal, ok := d.pending(); ok && published == nil && !now.Before(seal.Slot.Release) {
			if published, err = d.commitOrDelay(ctx); err != nil {
				return err
			}
		}
		if d.journal.Committed.Seq > entries {
			if d, err = p.open(ctx, x, now); err != nil {
				return err
			}
		}
		err = d.announce(ctx)
		upToDate = upToDate && d.journal.Len() == entries
		return err
	})
	if err != nil || upToDate && published == nil {
		return published, err
	}
	return published, p.syncFeed(ctx, x, false)
}

// Pending returns the basis of the sealed determination that an index will publish next, if it has one.
func (p *Pipeline) Pending(ctx context.Context, x *definition.Index) (seal ledger.Basis, ok bool, err error) {
	d, err := p.open(ctx, x, p.Now())
	if err != nil {
		return seal, false, err
	}
	seal, ok = d.pending()
	return seal, ok, nil
}

// ComponentsDue returns the components that are about to be released, and must be before an index's sealed determination is.
func (p *Pipeline) ComponentsDue(ctx context.Context, x *definition.Index) ([]string, error) {
	if components, _ := p.Catalog.Components(x); len(components) == 0 {
		return nil, nil
	}
	d, err := p.open(ctx, x, p.Now())
	if err != nil || len(d.unsignedAhead) > 0 {
		return nil, err
	}
	return d.ahead, nil
}

func (d *desk) pending() (ledger.Basis, bool) {
	return d.journal.Sealed.Basis, d.sealed() && d.halted() == ""
}

// commitOrDelay commits the sealed determination if it may go out. If it waits for a person, that is a delay.
func (d *desk) commitOrDelay(ctx context.Context) (*Publication, error) {
	seal, err := d.readSeal(ctx)
	if err != nil {
		return nil, err
	}
	why := unsigned
	switch obstacle := seal.Obstacle(d.now); {
	case obstacle == "" && len(d.ahead) == 0:
		return d.commit(ctx, seal.Record)
	case obstacle == determination.Uncleared:
		why = findings
	case len(d.unsignedAhead) > 0:
		why = lateComponents(d.unsignedAhead)
	case obstacle != determination.Unsigned:
		return nil, nil
	}
	if !d.journal.Live() || seal.Basis.Correction != 0 { // No time was announced for it.
		return nil, nil
	}
	return nil, d.recordDelay(ctx, ledger.Basis{Period: seal.Basis.Period}, why)
}

// commit makes the sealed determination public, with one conditional write to the ledger.
func (d *desk) commit(ctx context.Context, record determination.Record) (*Publication, error) {
	staged, basis := d.journal.Staged.Determination, d.journal.Sealed.Basis
	if record.Index != d.index.ID || record.Basis != basis || basis.Previous != d.journal.Committed.Determination || basis.Decisions != d.journal.Decisions {
		return nil, fmt.Errorf("the staged determination %s was not made from the sealed inputs and the decisions", staged)
	}
	at := d.now.Truncate(time.Second)
	published := &Publication{Index: d.index.ID, Simulated: d.index.Simulated, At: at}
	head := d.head
	if basis.Review || basis.Previous == "" {
		head.Reviewed = basis.Slot.Cutoff
	}
	if !d.journal.Live() {
		head.Launch = ledger.Launch{At: at, Period: basis.Period, Definition: basis.Definition}
	}
	if !basis.Review {
		if err := d.release(ctx, record, &head, published); err != nil {
			return nil, err
		}
	}
	var notices []ledger.Notice
	for _, n := range record.Notices {
		notices = append(notices, ledger.Notice{Kind: n.Kind, Title: n.Title, Text: n.Text})
		published.Notices = append(published.Notices, n.Title)
	}
	entry := d.journal.Sealed
	entry.Kind, entry.At, entry.Determination, entry.Head = ledger.Committed, at, staged, head
	entry.DefinitionFile, entry.ClockSet = d.journal.DefinitionFile, d.clockWasSet()
	if head.Period == d.head.Period { // The next release is still the same one.
		entry.Announced, entry.Delayed = d.journal.Announced, d.journal.Delayed.Basis
	}
	if err := d.append(ctx, entry, notices...); err != nil {
		return nil, err
	}
	return published, nil
}

// release archives the manifest of the next release, and moves head on to it.
func (d *desk) release(ctx context.Context, record determination.Record, head *ledger.Head, published *Publication) error {
	basis := record.Basis
	manifest := feed.Manifest{
		Index: d.index.ID, Simulated: d.index.Simulated, Release: head.Release + 1, Period: basis.Period,
		Cutoff: basis.Slot.Cutoff, Embargo: basis.Slot.Release, ReleasedAt: published.At, SignedAt: d.journal.Signed.At.Truncate(time.Second),
		ClockSet: d.clockWasSet(), Program: basis.Program, Platform: basis.Platform, Revision: basis.Revision, Definition: basis.Definition, Inputs: basis.Inputs, Determination: d.journal.Staged.Determination,
		Decisions: basis.Decisions, Correction: basis.Correction != 0, Judgment: record.Judgment,
		Files: record.Files, Previous: head.Manifest,
	}
	h, err := d.history(ctx, d.inFeed(ctx))
	if err != nil {
		return err
	}
	before := len(h.Vintages)
	if h, err = d.extend(ctx, h, manifest); err != nil {
		return err
	}
	file, err := manifest.JSON()
	if err != nil {
		return err
	}
	if head.Manifest, err = d.archive.Records.Save(ctx, file); err != nil {
		return err
	}
	if head.Release, head.ReleasedAt = manifest.Release, published.At; head.Period.Before(record.Last) {
		head.Period = record.Last
	}
	if !manifest.Correction {
		head.Adopted = nil
	}
	head.Vintages, head.Statistics = blob.Hash(h.Vintages.CSV()), blob.Hash(h.Statistics.CSV())
	*published = Release{Manifest: manifest, Values: h.Vintages[before:]}.Publication()
	if manifest.Correction {
		head.Corrections++
	} else {
		head.Slot, published.Delayed = basis.Slot, d.journal.Delayed.Basis.Period == basis.Period
	}
	return nil
}

func (d *desk) clockWasSet() bool { return d.ClockSet || d.journal.Sealed.ClockSet }
