package publish

import (
	"context"
	"fmt"
	"time"

	"lintel/internal/public/feed"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// commitOrDelay carries out the plan for a sealed determination whose embargo has ended.
func (ix index) commitOrDelay(ctx context.Context) (*Publication, error) {
	record, err := ix.Store.Record(ctx, ix.Journal.Staged.Determination)
	if err != nil {
		return nil, err
	}
	actions := ix.AfterEmbargo(record)
	if len(actions) == 1 && actions[0].Kind == ledger.Committed {
		return ix.commit(ctx, record)
	}
	return nil, ix.AppendAll(ctx, actions...)
}

// commit makes the sealed determination public, with one conditional write to the ledger.
func (ix index) commit(ctx context.Context, record determination.Record) (*Publication, error) {
	staged, basis := ix.Journal.Staged.Determination, ix.Journal.Sealed.Basis
	if record.Index != ix.Rules.ID || record.Basis != basis || basis.Previous != ix.Journal.Committed.Determination || basis.Decisions != ix.Journal.Decisions {
		return nil, fmt.Errorf("the staged determination %s was not made from the sealed inputs and the decisions", staged)
	}
	at := ix.At.Truncate(time.Second)
	published := &Publication{Index: ix.Rules.ID, Simulated: ix.Rules.Simulated, At: at}
	head := ix.Head
	if basis.Review || basis.Previous == "" {
		head.Reviewed = basis.Slot.Cutoff
	}
	if !ix.Journal.Live() {
		head.Launch = ledger.Launch{At: at, Period: basis.Period, Definition: basis.Definition}
	}
	if !basis.Review {
		if err := ix.saveManifest(ctx, record, &head, published); err != nil {
			return nil, err
		}
	}
	var notices []ledger.Notice
	for _, n := range record.Notices {
		notices = append(notices, ledger.Notice{Kind: n.Kind, Title: n.Title, Text: n.Text})
		published.Notices = append(published.Notices, n.Title)
	}
	entry := ix.Journal.Sealed
	entry.Kind, entry.At, entry.Determination, entry.Head = ledger.Committed, at, staged, head
	entry.DefinitionFile, entry.ClockSet = ix.Journal.DefinitionFile, ix.clockWasSet()
	if head.Period == ix.Head.Period { // The next release is still the same one.
		entry.Announced, entry.Delayed = ix.Journal.Announced, ix.Journal.Delayed.Basis
	}
	if err := ix.Append(ctx, entry, notices...); err != nil {
		return nil, err
	}
	return published, nil
}

// saveManifest archives the manifest of the next release, and moves head on to it.
func (ix index) saveManifest(ctx context.Context, record determination.Record, head *ledger.Head, published *Publication) error {
	basis := record.Basis
	manifest := feed.Manifest{
		Index: ix.Rules.ID, Simulated: ix.Rules.Simulated, Release: head.Release + 1, Period: basis.Period,
		Cutoff: basis.Slot.Cutoff, Embargo: basis.Slot.Release, ReleasedAt: published.At, SignedAt: ix.Journal.Signed.At.Truncate(time.Second),
		ClockSet: ix.clockWasSet(), Program: basis.Program, Platform: basis.Platform, Revision: basis.Revision, Definition: basis.Definition, Inputs: basis.Inputs, Determination: ix.Journal.Staged.Determination,
		Decisions: basis.Decisions, Correction: basis.Correction != 0, Judgment: record.Judgment,
		Files: record.Files, Previous: head.Manifest,
	}
	h, err := ix.History(ctx, ix.FeedCopy(ctx))
	if err != nil {
		return err
	}
	before := len(h.Vintages)
	if h, err = ix.ExtendHistory(ctx, h, manifest); err != nil {
		return err
	}
	file, err := manifest.JSON()
	if err != nil {
		return err
	}
	if head.Manifest, err = ix.Store.Records.Save(ctx, file); err != nil {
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
		head.Slot, published.Delayed = basis.Slot, ix.Journal.Delayed.Basis.Period == basis.Period
	}
	return nil
}

func (ix index) clockWasSet() bool { return ix.ClockSet || ix.Journal.Sealed.ClockSet }
