package determination

import (
	"cmp"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/store/archive"
	"lintel/internal/store/ledger"
)

// Inputs is the archive's record of the data that a determination was given.
type Inputs struct {
	Format int `json:"format"`
	// Submissions are in order of receipt.
	Submissions []ledger.Submission `json:"submissions"`
	// Taken says how much of each contributor's log this determination and those before it have seen.
	Taken map[string]Cursor `json:"taken"`
	// Components has the hash of each component's determination.
	Components map[string]string `json:"components,omitempty"`
	// Amendments are the submissions that a correction counts as if they had come in time.
	Amendments []ledger.Submission `json:"amendments,omitempty"`
	// Mappings is a hash of the contributors' mappings, if files may have to be read again by them.
	Mappings string `json:"mappings,omitempty"`
	// Adopted has the hash of the manifest of each release that the determinations before this one lack.
	Adopted []string `json:"adopted,omitempty"`
}

// Cursor is a set of places in a log. A log is in order of validation and a cut-off goes by the time
// of receipt, so the set may have gaps.
type Cursor struct {
	Through int   `json:"through"`
	Also    []int `json:"also,omitempty"`
}

// Includes reports whether this determination, or one before it, was given a submission.
func (in Inputs) Includes(s ledger.Submission) bool {
	c := in.Taken[s.Contributor]
	return s.Seq <= c.Through || slices.Contains(c.Also, s.Seq)
}

// Add notes that the determination is given a submission.
func (in Inputs) Add(s ledger.Submission) {
	c := in.Taken[s.Contributor]
	c.Also = append(slices.Clone(c.Also), s.Seq)
	slices.Sort(c.Also)
	for len(c.Also) > 0 && c.Also[0] == c.Through+1 {
		c.Through, c.Also = c.Through+1, c.Also[1:]
	}
	in.Taken[s.Contributor] = c
}

// From returns the inputs that the next determination starts from, which needs no record before the horizon.
func (in Inputs) From(horizon calendar.Date) Inputs {
	next := Inputs{Format: archive.Format, Submissions: slices.Clone(archive.NeededFrom(horizon, in.Submissions)), Taken: map[string]Cursor{}}
	maps.Copy(next.Taken, in.Taken)
	return next
}

// ByReceipt orders submissions by their time of receipt.
func ByReceipt(a, b ledger.Submission) int {
	return cmp.Or(a.Received.Compare(b.Received), cmp.Compare(a.Contributor, b.Contributor), cmp.Compare(a.Seq, b.Seq))
}
