package ledger

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"lintel/internal/blob"
	"lintel/internal/calendar"
	"lintel/internal/governance"
)

// Kind says what a journal entry records.
type Kind string

// The kinds of entry.
const (
	Held      Kind = "held"      // the first release must wait for a cut-off after this entry
	Delayed   Kind = "delayed"   // a period missed its cut-off
	Decided   Kind = "decided"   // the docket has gained a decision
	Staged    Kind = "staged"    // a determination is in the archive, in private
	Sealed    Kind = "sealed"    // its inputs are final
	Signed    Kind = "signed"    // a person has signed it off
	Committed Kind = "committed" // it is public
)

// Entry is one step in the life of an index. No entry holds a level.
type Entry struct {
	Seq           int               `json:"seq"`
	Previous      string            `json:"previous,omitempty"` // hash of the entry before
	At            time.Time         `json:"at"`
	Kind          Kind              `json:"kind"`
	Basis         Basis             `json:"basis,omitzero"`          // of a delay, the period and any slot; of a decision, the docket
	Determination string            `json:"determination,omitempty"` // hash; staged, signed and committed
	Head          Head              `json:"head,omitzero"`           // committed
	By            governance.Person `json:"by,omitzero"`             // signed
	// Composites are the indices that had this one as a component when it was sealed.
	Composites []string `json:"composites,omitempty"`
	// Snapshots hold the rows that the next determination will need again; sealed and committed.
	Snapshots []Snapshot `json:"snapshots,omitempty"`
	Notices   int        `json:"notices,omitempty"` // how many were written with it
}

// Snapshot is one object in the archive with the rows of many submissions, received between two times.
type Snapshot struct {
	Hash  string    `json:"hash"`
	Bytes int       `json:"bytes"`
	From  time.Time `json:"from"`
	To    time.Time `json:"to"`
}

// Basis names everything on which a determination depends.
type Basis struct {
	Review     bool            `json:"review,omitempty"`     // a method's own fixing, in place of a release
	Correction int             `json:"correction,omitempty"` // the number of the decision that this release carries out
	Period     calendar.Period `json:"period,omitzero"`
	Slot       calendar.Slot   `json:"slot,omitzero"`
	Program    string          `json:"program,omitempty"`
	Revision   int             `json:"revision,omitempty"`   // of the method
	Definition string          `json:"definition,omitempty"` // hash
	Inputs     string          `json:"inputs,omitempty"`     // hash of the list of submissions
	Decisions  string          `json:"decisions,omitempty"`  // hash of the docket
	Previous   string          `json:"previous,omitempty"`   // hash of the determination before
}

// Head is where an index stands in public.
type Head struct {
	Release     int             `json:"release"` // the number of the latest, from 1
	Period      calendar.Period `json:"period"`  // the latest that has values
	Slot        calendar.Slot   `json:"slot"`    // of the release that first had that period
	ReleasedAt  time.Time       `json:"released_at"`
	Manifest    string          `json:"manifest"`              // hash
	Vintages    string          `json:"vintages"`              // hash of every value published so far
	Statistics  string          `json:"statistics"`            // hash of those that stand
	Reviewed    time.Time       `json:"reviewed"`              // the reviews up to this cut-off are made
	Corrections int             `json:"corrections,omitempty"` // how many of the releases were
	Launch      Launch          `json:"launch"`
}

// Launch is an index's first release.
type Launch struct {
	At         time.Time       `json:"at"`
	Period     calendar.Period `json:"period"`
	Definition string          `json:"definition"` // hash
}

// Journal is an index's latest commit, and what has happened since. An entry that it lacks is zero.
type Journal struct {
	Committed, Held, Delayed, Staged, Sealed Entry
	// Signed is the signature of Sealed, and goes when that does.
	Signed Entry
	// Closed is the latest seal, even if a decision has since called for another determination.
	Closed    Entry
	Decisions string // hash of the docket

	index string
	seq   int
	hash  string
}

func indexPartition(id string) string { return "index/" + id }

// Journal reads an index's entries back to its latest commit.
func (l Ledger) Journal(ctx context.Context, index string) (*Journal, error) {
	var items []Item
	var entries []Entry
	for item, err := range l.Driver.Scan(ctx, Range{Partition: indexPartition(index), Backward: true}) {
		var e Entry
		if err == nil {
			err = decode(item, &e)
		}
		if err != nil {
			return nil, err
		}
		if n := len(entries); n > 0 && entries[n-1].Previous != blob.Hash(item.Data) {
			return nil, fmt.Errorf("ledger item %s %s does not match the hash in the next one", item.Partition, item.Key)
		}
		if items, entries = append(items, item), append(entries, e); e.Kind == Committed {
			break
		}
	}
	j := &Journal{index: index}
	for i, e := range slices.Backward(entries) {
		j.apply(e, items[i])
	}
	return j, nil
}

// Commits yields an index's committed entries, the latest first. It stops after an error.
func (l Ledger) Commits(ctx context.Context, index string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for item, err := range l.Driver.Scan(ctx, Range{Partition: indexPartition(index), Backward: true}) {
			var e Entry
			if err == nil {
				err = decode(item, &e)
			}
			if (err != nil || e.Kind == Committed) && !yield(e, err) || err != nil {
				return
			}
		}
	}
}

// Entries returns an index's whole journal, and checks that each entry follows from the one before.
func (l Ledger) Entries(ctx context.Context, index string) (entries []Entry, err error) {
	hash := ""
	for item, err := range l.Driver.Scan(ctx, Range{Partition: indexPartition(index)}) {
		var e Entry
		if err == nil {
			err = decode(item, &e)
		}
		if err == nil && (e.Previous != hash || e.Seq != len(entries)+1) {
			err = fmt.Errorf("ledger item %s %s does not follow from the one before", item.Partition, item.Key)
		}
		if err != nil {
			return nil, err
		}
		entries, hash = append(entries, e), blob.Hash(item.Data)
	}
	return entries, nil
}

// Len returns the number of entries in the whole journal.
func (j *Journal) Len() int { return j.seq }

func (j *Journal) apply(e Entry, item Item) {
	if e.Kind != Delayed {
		j.Signed = Entry{}
	}
	switch e.Kind {
	case Signed:
		j.Signed = e
	case Committed:
		*j = Journal{index: j.index, Committed: e, Decisions: e.Basis.Decisions}
	case Held:
		j.Held, j.Staged, j.Sealed = e, Entry{}, Entry{}
	case Delayed:
		j.Delayed = e
	case Staged:
		j.Staged, j.Sealed = e, Entry{}
	case Sealed:
		j.Sealed, j.Closed = e, e
	case Decided:
		j.Decisions, j.Sealed = e.Basis.Decisions, Entry{}
	}
	j.seq, j.hash = e.Seq, blob.Hash(item.Data)
}

// Live reports whether the index has had a release.
func (j *Journal) Live() bool { return j.Committed.Head.Release > 0 }

// Append adds an entry, and the notices that go with it, in one write. It returns ErrConflict if the
// index has gained an entry since j was read, so every decision rests on the whole journal.
func (l Ledger) Append(ctx context.Context, j *Journal, e Entry, notices ...Notice) error {
	e.Seq, e.Previous, e.Notices = j.seq+1, j.hash, len(notices)
	item, err := encode(indexPartition(j.index), sequence(e.Seq), e)
	if err != nil {
		return err
	}
	items := []Item{item}
	for i, n := range notices {
		n.ID, n.Index, n.At = fmt.Sprintf("%s/%d/%d", j.index, e.Seq, i+1), j.index, e.At
		notice, err := n.item(e.Seq, i)
		if err != nil {
			return err
		}
		items = append(items, notice)
	}
	if err := l.Driver.Create(ctx, items...); err != nil {
		return err
	}
	j.apply(e, item)
	return nil
}
