// Package governance says what a committee can decide about an index, and what its decisions add up to.
// It knows no storage or clock.
package governance

import (
	"encoding/json"
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
)

// Policy is the part of a definition that binds its committee.
type Policy struct {
	// Approval makes each decision wait for a second person.
	Approval bool `json:"approval" yaml:"approval"`
	// NoticeDays must pass between the notice of a change or a cessation and the release that it concerns.
	NoticeDays int `json:"notice_days" yaml:"notice_days"`
	// AtReview lets a change start only with the first release after the method's yearly review.
	AtReview bool `json:"at_review" yaml:"at_review"`
	// SignOff makes each release wait until a person has signed its sealed determination.
	SignOff bool `json:"sign_off,omitempty" yaml:"sign_off"`
}

// Kind says what is decided.
type Kind string

// The kinds of decision.
const (
	Exclude    Kind = "exclude"  // sales
	Confirm    Kind = "confirm"  // sales
	Withdraw   Kind = "withdraw" // uploads
	Set        Kind = "set"      // one level
	HoldLevels Kind = "hold"     // a period's levels repeat the last ones
	Waive      Kind = "waive"    // a period goes out with the data that it has
	Clear      Kind = "clear"    // a period goes out despite what its checks found
	Postpone   Kind = "postpone"
	Skip       Kind = "skip"
	Suspend    Kind = "suspend"
	Resume     Kind = "resume"
	Correct    Kind = "correct"
	Change     Kind = "change"  // the rules
	Replace    Kind = "replace" // a contributor
	Reweigh    Kind = "reweigh" // a composite
	Cease      Kind = "cease"
	Review     Kind = "review" // the annual review of the methodology took place
	Approve    Kind = "approve"
	Revoke     Kind = "revoke"
)

// OnInputs reports whether the kind is a decision on data. It applies from the next determination on.
func (k Kind) OnInputs() bool { return k == Exclude || k == Confirm || k == Withdraw }

// OnRules reports whether the kind makes a new version of the definition.
func (k Kind) OnRules() bool { return k == Change || k == Replace || k == Reweigh }

// IsJudgment reports whether the kind is expert judgment.
func (k Kind) IsJudgment() bool {
	return k.OnInputs() || slices.Contains([]Kind{Set, HoldLevels, Waive, Clear}, k)
}

// Decision is one of a committee's decisions on an index. Each kind uses only some of the fields.
type Decision struct {
	Number int       `json:"number"` // its place among the index's decisions, from 1
	ID     string    `json:"id"`     // chosen by the sender, so that sending it twice is harmless
	Kind   Kind      `json:"kind"`
	By     Person    `json:"by"`
	At     time.Time `json:"at"`
	Why    string    `json:"why"` // public
	// Proposed says that it counts only once it is approved.
	Proposed bool `json:"proposed,omitempty"`
	// Period is the one that it concerns, or the first of them. Of a cessation it is the last.
	Period calendar.Period `json:"period,omitzero"`

	Sales       []string `json:"sales,omitempty"`
	AllSales    bool     `json:"all_sales,omitempty"`   // a name may fit several
	Contributor string   `json:"contributor,omitempty"` // whose sales they are, or who is replaced
	Successor   string   `json:"successor,omitempty"`
	// Uploads are withdrawn, or a correction counts them as if they had come in time.
	Uploads []string `json:"uploads,omitempty"`
	// Findings are the ids of those that are cleared.
	Findings []string `json:"findings,omitempty"`
	// AllFiles makes a correction count so every file received by the time of the decision.
	AllFiles bool          `json:"all_files,omitempty"`
	Series   string        `json:"series,omitempty"`
	Level    float64       `json:"level,omitempty"`
	Slot     calendar.Slot `json:"slot,omitzero"` // of a postponement
	// Month and Weights are a composite's new reference.
	Month   calendar.Month     `json:"month,omitzero"`
	Weights map[string]float64 `json:"weights,omitempty"`

	Definition  json.RawMessage `json:"definition,omitempty"` // the new version, whole
	Differences []string        `json:"differences,omitempty"`
	// Linked says that the new version needs a history of its own, to which the published one is linked.
	Linked      bool `json:"linked,omitempty"`
	Exceptional bool `json:"exceptional,omitempty"` // the change does not wait for a review

	Of int `json:"of,omitempty"` // the decision that is approved or revoked, or the HoldLevels that a correction ends
}

// UnusedField returns the name of a field that is set though the decision's kind has no use for it, or "".
func (d Decision) UnusedField() string {
	for _, field := range []struct {
		name  string
		set   bool
		kinds []Kind
	}{
		{"level", d.Level != 0, []Kind{Set, Correct}},
		{"series", d.Series != "", []Kind{Set, Correct}},
		{"sales", len(d.Sales) > 0 || d.AllSales, []Kind{Exclude, Confirm}},
		{"uploads", len(d.Uploads) > 0, []Kind{Withdraw, Correct}},
		{"all_files", d.AllFiles, []Kind{Correct}},
		{"findings", len(d.Findings) > 0, []Kind{Clear}},
		{"slot", d.Slot != calendar.Slot{}, []Kind{Postpone}},
		{"weights", len(d.Weights) > 0, []Kind{Reweigh}},
		{"successor", d.Successor != "", []Kind{Replace}},
		{"definition", len(d.Definition) > 0, []Kind{Change}},
		{"linked", d.Linked || len(d.Differences) > 0, nil}, // These are worked out, and never given.
		{"of", d.Of != 0, []Kind{Approve, Revoke}},
	} {
		if field.set && !slices.Contains(field.kinds, d.Kind) {
			return field.name
		}
	}
	return ""
}

// Person is whoever decides. On AWS both fields come from the caller's identity.
type Person struct {
	Name string `json:"name"`
	ID   string `json:"id,omitempty"`
}

// IsBlank reports whether a name or a reason says nothing.
func IsBlank(s string) bool { return strings.TrimSpace(s) == "" }
