package pipeline

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// desk is one look at an index: its journal at one instant, and whatever has been fetched since.
type desk struct {
	*Pipeline
	archive *determination.Archive
	now     time.Time
	journal *ledger.Journal
	head    ledger.Head
	docket  governance.Decisions
	rulings governance.InForce

	file       *definition.Index   // as the catalog has it
	accepted   *definition.Index   // the file, but for what it may not change
	fault      error               // what it may not
	defined    []byte              // what the record keeps of it
	versions   []*definition.Index // of a live index: the one that it was launched with, and one for each ruling on its rules
	index      *definition.Index   // under the rules for its next period
	definition []byte              // of that, as it is archived

	feedChecked bool // the ledger has been seen not to be behind it

	// These are a composite's.
	components, contributed []string
	unsealed                bool     // a component's seal has gone since its own was made
	ahead                   []string // the components that must be committed before it is
	unsignedAhead           []string // those of them that wait for a signature

	// These are set by fetch.
	previous       determination.Outcome
	given, carried determination.Inputs // the last determination's, and what it hands on
	closed         determination.Inputs // those of the journal's last seal
	fresh          []ledger.Submission  // received by now, and seen by no determination
}

// open reads an index's journal and decisions.
func (p *Pipeline) open(ctx context.Context, x *definition.Index, now time.Time) (*desk, error) {
	journal, err := p.Ledger.Journal(ctx, x.ID)
	if err != nil {
		return nil, err
	}
	d := &desk{Pipeline: p, archive: determination.In(p.Archive), file: x, now: now.UTC(), journal: journal, head: journal.Committed.Head}
	d.archive.Known = journal.Committed.Snapshots
	docket, err := d.archive.Decisions(ctx, journal.Decisions)
	if err == nil {
		err = d.takeUp(ctx, docket)
	}
	if err != nil {
		return nil, err
	}
	return d, d.checkSeal(ctx)
}

// append adds an entry to the journal, unless the ledger is behind the feed.
func (d *desk) append(ctx context.Context, e ledger.Entry, notices ...ledger.Notice) error {
	if err := d.checkFeedOnce(ctx); err != nil {
		return err
	}
	return d.Ledger.Append(ctx, d.journal, e, notices...)
}

// takeUp takes a docket as the index's own, and finds the rules for its next period.
func (d *desk) takeUp(ctx context.Context, docket governance.Decisions) (err error) {
	d.docket, d.rulings, d.index = docket, docket.InForce(), d.file
	if d.journal.Live() {
		if d.versions, err = d.readVersions(ctx); err != nil {
			return err
		}
		if err = d.acceptFile(ctx); err != nil {
			return err
		}
		if d.index, err = d.rulesFor(d.head.Period); err == nil {
			d.index, err = d.rulesFor(d.next())
		}
		if err != nil {
			return err
		}
	}
	d.components, d.contributed = d.Catalog.Components(d.index)
	d.definition, err = json.Marshal(d.index.Definition)
	return err
}

// next returns the period of a live index's next regular release.
func (d *desk) next() calendar.Period { return d.rulings.Next(d.index.Schedule, d.head.Period) }

// correction returns the first correction that is decided and not yet out.
func (d *desk) correction() (governance.Enacted, bool) {
	all := d.rulings.Of(governance.Correct)
	return all[min(d.head.Corrections, len(all)):min(d.head.Corrections+1, len(all))].Last()
}

// stopped returns the state of an index whose next regular release a decision has stopped, or "".
func (d *desk) stopped() State {
	if end, ok := d.rulings.Of(governance.Cease).Last(); ok && end.Period.Before(d.next()) {
		return Ceased
	}
	if stop, ok := d.rulings.Suspension(); ok && !d.next().Before(stop.Period) {
		return Suspended
	}
	return ""
}

// halted returns the state of an index that may publish nothing now, or "". Even a ceased one may be corrected.
func (d *desk) halted() State {
	if _, correcting := d.correction(); !correcting && d.stopped() != "" {
		return d.stopped()
	}
	if d.index.Hold {
		return Held
	}
	return ""
}

// sealed reports whether the next determination is final. Until its first release an index's definition may
// still change, and a seal holds only for the definition that it was made with. After that, a closed day may
// take its period away, or move it on.
func (d *desk) sealed() bool {
	switch seal := d.journal.Sealed.Basis; {
	case d.journal.Sealed.Kind != ledger.Sealed || d.unsealed:
		return false
	case !d.journal.Live():
		return seal.Definition == blob.Hash(d.definition)
	case seal.Review || seal.Correction != 0:
		return true
	default:
		return seal.Period == d.next() && !seal.Slot.Release.Before(d.asAnnounced(seal.Period, d.rulings.Slot(d.index.Schedule, seal.Period)).Release)
	}
}

// fetch reads what the last determination left, and lists the submissions since.
func (d *desk) fetch(ctx context.Context) error {
	record, err := d.archive.Record(ctx, d.journal.Committed.Determination)
	if err == nil {
		d.previous, err = d.archive.Carried(ctx, record)
	}
	if err == nil {
		d.given, err = d.archive.Inputs(ctx, record.Basis)
	}
	if err == nil {
		d.closed, err = d.archive.Inputs(ctx, d.journal.LastSeal.Basis)
	}
	if err != nil {
		return err
	}
	d.carried, d.fresh = d.given.From(record.Horizon), nil
	from := d.carried
	linking := d.journal.Live() && determination.NeedsLink(record.Carry, d.rulings, d.next())
	if linking {
		from, d.carried.Submissions = determination.Inputs{}, nil
	}
	log, err := d.logs(ctx, from)
	for _, s := range log {
		switch seen := d.carried.Includes(s); {
		case !seen && isAhead(s.Received, d.Now()):
			return clockBehind(d.now, s.Received, "a file of "+s.Contributor+" was received")
		case !seen && !s.Received.After(d.now):
			d.fresh = append(d.fresh, s)
		case seen && linking && s.Kind == d.index.Method.Reads():
			d.carried.Submissions = append(d.carried.Submissions, s.AsInput())
		}
	}
	return err
}

// logs returns the contributors' submissions in order of receipt, but for a run that some inputs have seen.
// One that is set aside has no kind, so that it is seen and never used.
func (d *desk) logs(ctx context.Context, after determination.Inputs) (all []ledger.Submission, err error) {
	for _, contributor := range slices.Compact(slices.Sorted(slices.Values(d.index.Contributors))) {
		log, err := d.Ledger.Submissions(ctx, contributor, after.Taken[contributor].Through)
		if err != nil {
			return nil, err
		}
		all = append(all, log...)
	}
	if len(all) == 0 {
		return nil, nil
	}
	aside, err := d.Ledger.UploadsSetAside(ctx)
	for i, s := range all {
		if slices.Contains(aside, s.Upload) {
			all[i].Kind, all[i].Received = "", time.Time{}
		}
	}
	slices.SortFunc(all, determination.ByReceipt)
	return all, err
}

// inputsBy returns the inputs of a determination with the given cut-off. Once they have been sealed
// for it they stay as they were, however often decisions call for the determination anew.
func (d *desk) inputsBy(cutoff time.Time) determination.Inputs {
	in, seal := d.carried.From(0), d.journal.LastSeal.Basis
	closed := seal.Correction == 0 && seal.Slot.Cutoff.Equal(cutoff) && seal.Definition == blob.Hash(d.definition)
	for _, s := range d.fresh {
		if s.Received.After(cutoff) || closed && !d.closed.Includes(s) {
			continue
		}
		if in.Add(s); s.Kind == d.index.Method.Reads() {
			in.Submissions = append(in.Submissions, s.AsInput())
		}
	}
	slices.SortFunc(in.Submissions, determination.ByReceipt)
	in.Adopted = d.head.Adopted
	return in
}
