package ledger

import (
	"time"

	"lintel/internal/calendar"
	"lintel/internal/governance"
)

// Kind says what a journal entry records.
type Kind string

// The kinds of entry.
const (
	Held      Kind = "held"      // the first release must wait for a cut-off after this entry
	Announced Kind = "announced" // the time of the next release, or the definition's file, has changed
	Delayed   Kind = "delayed"   // a period missed its cut-off, or its time
	Decided   Kind = "decided"   // a decision was recorded
	Staged    Kind = "staged"    // a determination is in the archive, in private
	Sealed    Kind = "sealed"    // its inputs are final
	Signed    Kind = "signed"    // a person has signed it off
	Committed Kind = "committed" // it is public
	Recovered Kind = "recovered" // the index goes on from an earlier commit, and keeps what was published since
)

// Entry is one step in the life of an index. No entry contains a level.
type Entry struct {
	Seq           int               `json:"seq"`
	Previous      string            `json:"previous,omitempty"` // hash of the entry before
	At            time.Time         `json:"at"`
	Kind          Kind              `json:"kind"`
	Basis         Basis             `json:"basis,omitzero"`          // of an announcement or a delay, the period and any slot; of a decision, the new list
	Determination string            `json:"determination,omitempty"` // hash; staged, signed and committed
	Head          Head              `json:"head,omitzero"`           // committed and recovered
	By            governance.Person `json:"by,omitzero"`             // signed and recovered
	// DefinitionFile is the hash of the definition's file, as far as that was accepted; announced, committed and recovered.
	DefinitionFile string `json:"defined,omitempty"`
	// Announced and Delayed are the journal's, which a review, a correction or a recovery hands on.
	Announced Basis `json:"announced,omitzero"`
	Delayed   Basis `json:"delayed,omitzero"`
	// ClockSet says that someone had set the clock; sealed and committed.
	ClockSet bool `json:"clock_set,omitempty"`
	// Composites are the indices that had this one as a component when it was sealed.
	Composites []string `json:"composites,omitempty"`
	// Snapshots contain the rows that the next determination will need again; sealed and committed.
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
	Platform   string          `json:"platform,omitempty"`   // the processor and the version of Go
	Revision   int             `json:"revision,omitempty"`   // of the method
	Definition string          `json:"definition,omitempty"` // hash
	Inputs     string          `json:"inputs,omitempty"`     // hash of the list of submissions
	Decisions  string          `json:"decisions,omitempty"`  // hash of the list of decisions
	Previous   string          `json:"previous,omitempty"`   // hash of the determination before
}

// Head is what an index has made public.
type Head struct {
	Release     int             `json:"release"` // the number of the latest, from 1
	Period      calendar.Period `json:"period"`  // the latest that has values
	Slot        calendar.Slot   `json:"slot"`    // of the release that first had that period
	ReleasedAt  time.Time       `json:"released_at"`
	Manifest    string          `json:"manifest"`              // hash
	Vintages    string          `json:"vintages"`              // hash of every value published so far
	Statistics  string          `json:"statistics"`            // hash of the latest statistics
	Reviewed    time.Time       `json:"reviewed"`              // the reviews up to this cut-off are made
	Corrections int             `json:"corrections,omitempty"` // how many of the releases were
	Launch      Launch          `json:"launch"`
	Recoveries  int             `json:"recoveries,omitempty"`
	// Adopted has the hash of the manifest of each release that a recovery kept, until a determination has
	// caught up with them.
	Adopted []string `json:"adopted,omitempty"`
}

// Launch is an index's first release.
type Launch struct {
	At         time.Time       `json:"at"`
	Period     calendar.Period `json:"period"`
	Definition string          `json:"definition"` // hash
}
