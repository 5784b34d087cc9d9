package ledger

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"lintel/internal/store/blob"
)

// Journal is an index's latest commit, and what has happened since. An entry that it lacks is zero.
type Journal struct {
	// Committed may be a recovery, which stands for the commit that it went back to.
	Committed, Held, Delayed, Staged, Sealed Entry
	// Signed is the signature of Sealed, and goes when that does.
	Signed Entry
	// LastSeal is the latest seal, even if a decision has since called for another determination.
	LastSeal       Entry
	Decisions      string // hash of the list of decisions
	DefinitionFile string // hash of the definition's file, as it was last accepted
	// Announced has the next period, and the last slot that the feed was to give for it.
	Announced Basis
	// Latest is the latest time of any of these entries.
	Latest time.Time

	index      string
	seq        int
	hash       string
	registered bool
}

func indexPartition(id string) string { return "index/" + id }

const registerPartition = "indices"

// Indices returns the ids of those that have a journal. One that format 1 began is listed from its next entry on.
func (l Ledger) Indices(ctx context.Context) ([]string, error) {
	return read[string](ctx, l, Range{Partition: registerPartition}, 0)
}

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
		if items, entries = append(items, item), append(entries, e); e.Kind == Committed || e.Kind == Recovered {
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
	j.Replay(e)
	j.hash, j.registered = blob.Hash(item.Data), !bytes.HasPrefix(item.Data, []byte(`{"format":1,`))
}

// Replay moves the journal on by one entry. It is for reading an index's past.
func (j *Journal) Replay(e Entry) {
	if e.Kind != Delayed && e.Kind != Announced {
		j.Signed = Entry{}
	}
	switch e.Kind {
	case Signed:
		j.Signed = e
	case Committed, Recovered:
		*j = Journal{index: j.index, Committed: e, Decisions: e.Basis.Decisions, DefinitionFile: cmp.Or(e.DefinitionFile, e.Basis.Definition), Announced: e.Announced}
		if !e.Delayed.Period.IsZero() {
			j.Delayed = Entry{Kind: Delayed, Basis: e.Delayed}
		}
	case Held:
		j.Held, j.Staged, j.Sealed = e, Entry{}, Entry{}
	case Announced:
		j.Announced, j.DefinitionFile = e.Basis, e.DefinitionFile
	case Delayed:
		if j.Delayed = e; !e.Basis.Slot.Release.IsZero() {
			j.Announced = e.Basis
		}
	case Staged:
		j.Staged, j.Sealed = e, Entry{}
	case Sealed:
		j.Sealed, j.LastSeal = e, e
	case Decided:
		j.Decisions, j.Sealed = e.Basis.Decisions, Entry{}
	}
	if j.seq = e.Seq; e.At.After(j.Latest) {
		j.Latest = e.At
	}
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
	if !j.registered {
		registration, err := encode(registerPartition, j.index, j.index)
		if err != nil {
			return err
		}
		items = append(items, registration)
	}
	for i, n := range notices {
		n.ID, n.Index, n.At = fmt.Sprintf("%s/%d/%d", j.index, e.Seq, i+1), j.index, e.At
		if recoveries := max(j.Committed.Head.Recoveries, e.Head.Recoveries); recoveries > 0 { // A lost entry may have had this number.
			n.ID += fmt.Sprintf("/%d", recoveries)
		}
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
