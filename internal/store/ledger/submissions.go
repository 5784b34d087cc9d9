package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/market"
)

// Submission is an accepted file, as its contributor's log has it.
type Submission struct {
	Contributor string        `json:"contributor"`
	Seq         int           `json:"seq"` // its place in the log, from 1, in order of validation
	Upload      string        `json:"upload"`
	Received    time.Time     `json:"received"`
	Kind        market.Kind   `json:"kind"`
	Original    string        `json:"original"`      // hash of the file as sent
	Rows        string        `json:"rows"`          // hash of the accepted rows
	Bytes       int64         `json:"bytes"`         // of that file
	Last        calendar.Date `json:"last,omitzero"` // the latest date among them
	// Read counts the file's rows that should have been records, and Faulty those of them that were excluded.
	// Format 1 has neither.
	Read   int `json:"read,omitempty"`
	Faulty int `json:"faulty,omitempty"`
	// Columns has the key of each further column that its rows have.
	Columns []string `json:"columns,omitempty"`
	// Validated is when it entered the log. Format 1 lacks it.
	Validated time.Time      `json:"validated,omitzero"`
	Indices   []string       `json:"indices,omitempty"` // those that listed the contributor at the time
	Profile   market.Profile `json:"profile,omitzero"`
	// NothingFor has the start of the hash of each definition for which it contains nothing, so that an index
	// without data need not read it to know.
	NothingFor []string `json:"idle,omitempty"`
}

// AsInput returns the submission without what only the log needs.
func (s Submission) AsInput() Submission {
	s.Validated, s.Indices, s.Profile, s.NothingFor = time.Time{}, nil, market.Profile{}, nil
	return s
}

// refusalPartition lists the uploads that are in no contributor's log.
const refusalPartition = "refusals"

// Refusals returns the ids of the uploads that were refused.
func (l Ledger) Refusals(ctx context.Context) ([]string, error) {
	return read[string](ctx, l, Range{Partition: refusalPartition}, 0)
}

const asidePartition = "set-aside"

// SetAside records that an upload counts for no index: a wrong clock dated it, or an operator has said so.
func (l Ledger) SetAside(ctx context.Context, upload string) error {
	return l.createIfAbsent(ctx, asidePartition, upload, upload)
}

// UploadsSetAside returns the ids of the uploads that are set aside.
func (l Ledger) UploadsSetAside(ctx context.Context) ([]string, error) {
	return read[string](ctx, l, Range{Partition: asidePartition}, 0)
}

// Dismissal is an operator's setting aside of an upload that waits in the inbox.
type Dismissal struct {
	Contributor string            `json:"contributor"`
	Upload      string            `json:"upload"`
	Delete      bool              `json:"delete,omitempty"` // its file is removed from the inbox too
	By          governance.Person `json:"by"`
	Why         string            `json:"why"`
	At          time.Time         `json:"at,omitzero"`
}

// RecordDismissal records who set an upload aside and why, and then sets it aside.
func (l Ledger) RecordDismissal(ctx context.Context, d Dismissal) error {
	if err := l.createIfAbsent(ctx, uploadPartition(d.Upload)+"/dismissed", d.At.UTC().Format(time.RFC3339Nano), d); err != nil {
		return err
	}
	return l.SetAside(ctx, d.Upload)
}

// Dismissals returns each time that an operator has set an upload aside.
func (l Ledger) Dismissals(ctx context.Context, upload string) ([]Dismissal, error) {
	return read[Dismissal](ctx, l, Range{Partition: uploadPartition(upload) + "/dismissed"}, 0)
}

// RecordCompletion records a time by which an upload in parts was complete. It returns the first time that was
// recorded for the upload, which is its time of receipt.
func (l Ledger) RecordCompletion(ctx context.Context, upload string, at time.Time) (time.Time, error) {
	const key = "at"
	partition := uploadPartition(upload) + "/completed"
	err := l.createIfAbsent(ctx, partition, key, at.UTC())
	if err == nil {
		_, err = l.Memo(ctx, partition, key, &at)
	}
	return at.UTC(), err
}

func uploadPartition(id string) string        { return "upload/" + id }
func contributorPartition(name string) string { return "contributor/" + name }

// Receipt returns the receipt recorded for an upload, or nil if there is none yet.
func (l Ledger) Receipt(ctx context.Context, upload string) (json.RawMessage, error) {
	receipts, err := read[json.RawMessage](ctx, l, Range{Partition: uploadPartition(upload)}, 1)
	if len(receipts) == 0 {
		return nil, err
	}
	return receipts[0], nil
}

// RecordUpload writes an upload's receipt and, in the same step, appends s to its contributor's log, or a refusal if
// s is nil. An upload is recorded once: the receipt returned is the first one written for it.
func (l Ledger) RecordUpload(ctx context.Context, upload string, receipt json.RawMessage, s *Submission) (json.RawMessage, error) {
	marker, err := encode(uploadPartition(upload), "receipt", receipt)
	if err != nil {
		return nil, err
	}
	for {
		entry, err := encode(refusalPartition, upload, upload)
		if s != nil {
			entry, err = l.nextInLog(ctx, *s)
		}
		if err != nil {
			return nil, err
		}
		if err := l.Driver.Create(ctx, marker, entry); !errors.Is(err, ErrConflict) {
			return receipt, err
		}
		if first, err := l.Receipt(ctx, upload); first != nil || err != nil {
			return first, err
		}
	}
}

func (l Ledger) nextInLog(ctx context.Context, s Submission) (Item, error) {
	partition := contributorPartition(s.Contributor)
	latest, err := l.LatestSubmissions(ctx, s.Contributor, 1)
	if err != nil {
		return Item{}, err
	}
	if s.Seq = 1; len(latest) > 0 {
		s.Seq = latest[0].Seq + 1
	}
	return encode(partition, sequence(s.Seq), s)
}

// Submissions returns a contributor's log after the given place in it.
func (l Ledger) Submissions(ctx context.Context, contributor string, after int) ([]Submission, error) {
	return read[Submission](ctx, l, Range{Partition: contributorPartition(contributor), From: sequence(after + 1)}, 0)
}

// LatestSubmissions returns up to n of a contributor's log, the latest first.
func (l Ledger) LatestSubmissions(ctx context.Context, contributor string, n int) ([]Submission, error) {
	return read[Submission](ctx, l, Range{Partition: contributorPartition(contributor), Backward: true}, n)
}
