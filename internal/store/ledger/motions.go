package ledger

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"lintel/internal/governance"
)

// On AWS a person cannot write a journal. They leave a motion in a partition that IAM lets nobody else
// write, so its place proves whose it is, and a function records it and answers.

// The starts of the partitions' names.
const (
	MotionPrefix = "motion/"
	// RequestPrefix is for the one motion that an operator may leave too: to set an upload aside.
	RequestPrefix = "request/"
	AnswerPrefix  = "answer/"
)

// Motion is a decision or a signature that someone wants recorded.
type Motion struct {
	// Recovers asks for a recovery of all indices. The decision has only its ID, its person and its reason.
	Recovers bool                `json:"recovers,omitempty"`
	Index    string              `json:"index"`
	Decision governance.Decision `json:"decision"`
	// Signs makes it a signature of the determination with this hash. Of Decision only ID and By are then used.
	Signs string `json:"signs,omitempty"`
	// Dismisses makes it a request to set an upload aside. Of Decision only ID and By are then used.
	Dismisses *Dismissal `json:"dismisses,omitempty"`
	// Expires keeps a motion whose sender has given up from being taken much later.
	Expires time.Time `json:"expires"`
}

// Answer is what became of a motion.
type Answer struct {
	// Recovery is what one did, as JSON.
	Recovery  json.RawMessage     `json:"recovery,omitempty"`
	Decision  governance.Decision `json:"decision,omitzero"`
	Signature Entry               `json:"signature,omitzero"`
	Program   string              `json:"program,omitempty"` // the version that answered a probe
	Refusal   string              `json:"refusal,omitempty"`
}

// AddMotion leaves a motion in its signer's partition.
func (l Ledger) AddMotion(ctx context.Context, m Motion) error {
	prefix := MotionPrefix
	if m.Dismisses != nil {
		prefix = RequestPrefix
	}
	return l.createIfAbsent(ctx, prefix+m.Decision.By.ID, m.Decision.ID, m)
}

// Motion returns a signer's motion. Its person is that signer, whomever the motion names.
func (l Ledger) Motion(ctx context.Context, signer, id string) (Motion, error) {
	for _, prefix := range []string{MotionPrefix, RequestPrefix} {
		var m Motion
		found, err := l.Memo(ctx, prefix+signer, id, &m)
		if err != nil {
			return m, err
		}
		if found && m.Decision.ID == id && (prefix == RequestPrefix) == (m.Dismisses != nil) {
			m.Decision.By.ID = signer
			return m, nil
		}
	}
	return Motion{}, fmt.Errorf("%s has left no motion %s", signer, id)
}

// RecordAnswer records the answer to a motion. Only the first answer counts.
func (l Ledger) RecordAnswer(ctx context.Context, id string, a Answer) error {
	return l.createIfAbsent(ctx, AnswerPrefix+id, "answer", a)
}

// Answer returns the answer to a motion, or nil if there is none yet.
func (l Ledger) Answer(ctx context.Context, id string) (*Answer, error) {
	found, err := read[Answer](ctx, l, Range{Partition: AnswerPrefix + id}, 1)
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], nil
}
