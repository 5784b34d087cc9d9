package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"lintel/internal/governance"
)

// On AWS a person cannot write a journal. They leave a motion in a partition that IAM lets nobody else
// write, so its place proves whose it is, and a function records it and answers.

// The starts of the partitions' names.
const (
	MotionPrefix = "motion/"
	AnswerPrefix = "answer/"
)

// Motion is a decision or a signature that someone wants recorded.
type Motion struct {
	// Recovers asks for a recovery of all indices. The decision has only its ID, its person and its reason.
	Recovers bool                `json:"recovers,omitempty"`
	Index    string              `json:"index"`
	Decision governance.Decision `json:"decision"`
	// Signs makes it a signature of the determination with this hash. Of Decision only ID and By are then used.
	Signs string `json:"signs,omitempty"`
	// Expires keeps a motion whose sender has given up from being taken much later.
	Expires time.Time `json:"expires"`
}

// Answer is what became of a motion.
type Answer struct {
	// Recovery is what one did, as JSON.
	Recovery  json.RawMessage     `json:"recovery,omitempty"`
	Decision  governance.Decision `json:"decision,omitzero"`
	Signature Entry               `json:"signature,omitzero"`
	Refusal   string              `json:"refusal,omitempty"`
}

// AddMotion leaves a motion in its signer's partition.
func (l Ledger) AddMotion(ctx context.Context, m Motion) error {
	return l.createIfAbsent(ctx, MotionPrefix+m.Decision.By.ID, m.Decision.ID, m)
}

// Motion returns a signer's motion, as that signer's whatever it says itself.
func (l Ledger) Motion(ctx context.Context, signer, id string) (Motion, error) {
	found, err := read[Motion](ctx, l, Range{Partition: MotionPrefix + signer, From: id}, 1)
	if err != nil || len(found) == 0 || found[0].Decision.ID != id {
		return Motion{}, errors.Join(err, fmt.Errorf("%s has left no motion %s", signer, id))
	}
	found[0].Decision.By.ID = signer
	return found[0], nil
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
