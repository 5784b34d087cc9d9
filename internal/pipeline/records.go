package pipeline

import (
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/ledger"
	"lintel/internal/method"
)

// determination is the archive's record of one computation: what it was made from, and what came out.
type determination struct {
	Format   int               `json:"format"`
	Index    string            `json:"index"`
	Basis    ledger.Basis      `json:"basis"`
	Last     calendar.Period   `json:"last,omitzero"`      // the latest period among its values
	Values   string            `json:"values,omitempty"`   // hash of the unrounded levels
	Headline string            `json:"headline,omitempty"` // hash of the whole first series, for composites
	Files    map[string]string `json:"files,omitempty"`    // hashes of its public files, by name
	Notices  []method.Notice   `json:"notices,omitempty"`
	State    string            `json:"state"` // hash
	Horizon  calendar.Date     `json:"horizon,omitzero"`
}

// headline is the archive's record of an index's first series, unrounded, as of one determination.
type headline struct {
	Format int            `json:"format"`
	Values []method.Value `json:"values"`
}

// inputs is the archive's record of the submissions that a determination was given.
type inputs struct {
	Format int `json:"format"`
	// Submissions are in order of receipt.
	Submissions []ledger.Submission `json:"submissions"`
	// Taken says how much of each contributor's log this determination and those before it have seen.
	Taken map[string]cursor `json:"taken"`
	// Components has the hash of each component's determination.
	Components map[string]string `json:"components,omitempty"`
}

// cursor is a set of places in a log. A log is in order of validation and a cut-off goes by the time
// of receipt, so the set may have gaps.
type cursor struct {
	Through int   `json:"through"`
	Also    []int `json:"also,omitempty"`
}

func (c cursor) has(seq int) bool { return seq <= c.Through || slices.Contains(c.Also, seq) }

func (c cursor) with(seq int) cursor {
	c.Also = append(slices.Clone(c.Also), seq)
	slices.Sort(c.Also)
	for len(c.Also) > 0 && c.Also[0] == c.Through+1 {
		c.Through, c.Also = c.Through+1, c.Also[1:]
	}
	return c
}

// carried returns the inputs that the next determination starts from. It drops only a leading run of
// submissions that end before the horizon: a later one may change or delete a row of an earlier one.
func (in inputs) carried(horizon calendar.Date) inputs {
	kept := in.Submissions
	for len(kept) > 0 && kept[0].Last < horizon {
		kept = kept[1:]
	}
	next := inputs{Format: format, Submissions: slices.Clone(kept), Taken: map[string]cursor{}}
	maps.Copy(next.Taken, in.Taken)
	return next
}
