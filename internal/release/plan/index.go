// Package plan decides what is due for an index: which period comes next, in which slot, and which entries the
// journal needs. The steps in compute and publish carry those actions out.
//
// Planning reads no clock or storage, and writes nothing. It depends only on an [Index], which has the journal, the
// definition and the time, and on the answers that [Data] gives about the contributors' files.
package plan

import (
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Index is all that planning knows of one index at one instant.
type Index struct {
	At        time.Time
	Journal   *ledger.Journal
	Head      ledger.Head // of the journal's last commit
	Decisions governance.Decisions
	InForce   governance.InForce

	// File is the definition as the catalog has it. Accepted is the same without the edits that a live index
	// may not take, and FileFault describes those edits.
	File, Accepted *definition.Index
	AcceptedJSON   []byte
	FileFault      error
	// Versions are a live index's rules: those of its launch, and one for each decision that changed them.
	Versions []*definition.Index
	// Rules is the definition that applies to the next period.
	Rules     *definition.Index
	RulesJSON []byte
	Mappings  string // see [determination.Inputs]

	// A composite's components are indices or contributed series.
	Components, Contributed []string
	// SealVoid says that a component has been sealed again since the composite was.
	SealVoid bool
	// Unreleased are the components that must be committed first. Unsigned are those of them that wait for a signature.
	Unreleased, Unsigned []string

	// The rest is needed only to plan a release that is not sealed.
	Previous     determination.Outcome // of the last committed determination
	LastInputs   determination.Inputs  // of that determination
	Carried      determination.Inputs  // the part of LastInputs that the next one needs again
	SealedInputs determination.Inputs  // of the journal's last seal
	Fresh        []ledger.Submission   // received by At, and used by no determination yet
}

// RulesFor returns the definition that applies to a period of a live index.
func (ix *Index) RulesFor(p calendar.Period) (*definition.Index, error) {
	version := ix.Versions[len(ix.InForce.VersionsBy(p))]
	if version == ix.Accepted {
		return version, nil
	}
	return ix.Accepted.WithRulesOf(version)
}

// NextPeriod returns the period of a live index's next regular release.
func (ix *Index) NextPeriod() calendar.Period {
	return ix.InForce.Next(ix.Rules.Schedule, ix.Head.Period)
}

// FirstPeriod returns the period of a first release whose data came at a time.
func (ix *Index) FirstPeriod(t time.Time) calendar.Period {
	period := calendar.FirstOpen(ix.Rules.Schedule, t)
	for _, earliest := range []calendar.Period{ix.Rules.Launch, ix.Rules.Base} {
		if period.Before(earliest) {
			period = ix.Rules.Schedule.Containing(earliest.Last()) // A base may be a year.
		}
	}
	return period
}

// NextReview returns the slot of a live index's next review, if its method has any.
func (ix *Index) NextReview() (calendar.Slot, bool) {
	if reviewer, ok := ix.Rules.Method.(method.Reviewer); ok && ix.Journal.Committed.Determination != "" {
		return reviewer.NextReview(ix.Head.Reviewed), true
	}
	return calendar.Slot{}, false
}

// PendingCorrection returns the first correction that is decided and not yet out.
func (ix *Index) PendingCorrection() (governance.Enacted, bool) {
	all := ix.InForce.Of(governance.Correct)
	return all[min(ix.Head.Corrections, len(all)):min(ix.Head.Corrections+1, len(all))].Last()
}

// Discontinued returns the state of an index whose next regular release a decision has stopped, or "".
func (ix *Index) Discontinued() State {
	if end, ok := ix.InForce.Of(governance.Cease).Last(); ok && end.Period.Before(ix.NextPeriod()) {
		return Ceased
	}
	if stop, ok := ix.InForce.Suspension(); ok && !ix.NextPeriod().Before(stop.Period) {
		return Suspended
	}
	return ""
}

// Inactive returns the state of an index that may publish nothing now, or "". Even a ceased one may be corrected.
func (ix *Index) Inactive() State {
	if _, correcting := ix.PendingCorrection(); !correcting && ix.Discontinued() != "" {
		return ix.Discontinued()
	}
	if ix.Rules.Hold {
		return Held
	}
	return ""
}

// IsSealed reports whether the next determination is final. Until its first release an index's definition may
// still change, and a seal is valid only for the definition that it was made with. After that, a closed day may
// take its period away, or move it on.
func (ix *Index) IsSealed() bool {
	switch seal := ix.Journal.Sealed.Basis; {
	case ix.Journal.Sealed.Kind != ledger.Sealed || ix.SealVoid:
		return false
	case !ix.Journal.Live():
		return seal.Definition == blob.Hash(ix.RulesJSON)
	case seal.Review || seal.Correction != 0:
		return true
	default:
		return seal.Period == ix.NextPeriod() && !seal.Slot.Release.Before(ix.asAnnounced(seal.Period, ix.InForce.Slot(ix.Rules.Schedule, seal.Period)).Release)
	}
}

// PendingSeal returns the basis of the sealed release, and whether that release is still to go out.
func (ix *Index) PendingSeal() (ledger.Basis, bool) {
	return ix.Journal.Sealed.Basis, ix.IsSealed() && ix.Inactive() == ""
}

// AwaitsSignature reports whether a release is sealed, and needs a signature that it lacks.
func (ix *Index) AwaitsSignature() bool {
	seal := determination.Sealed{Hash: ix.Journal.Staged.Determination, Policy: ix.Rules.Governance, Signature: ix.Journal.Signed}
	seal.Basis = ix.Journal.Sealed.Basis
	return ix.IsSealed() && seal.Obstacle(ix.At) == determination.Unsigned
}

// InputsBy returns the inputs of a determination with the given cut-off. Once they have been sealed
// for it they stay as they were, however often decisions call for the determination anew.
func (ix *Index) InputsBy(cutoff time.Time) determination.Inputs {
	in, seal := ix.Carried.From(0), ix.Journal.LastSeal.Basis
	closed := seal.Correction == 0 && seal.Slot.Cutoff.Equal(cutoff) && seal.Definition == blob.Hash(ix.RulesJSON)
	for _, s := range ix.Fresh {
		if s.Received.After(cutoff) || closed && !ix.SealedInputs.Includes(s) {
			continue
		}
		in.Add(s)
		if s.Kind == ix.Rules.Method.Reads() {
			in.Submissions = append(in.Submissions, s.AsInput())
		}
	}
	slices.SortFunc(in.Submissions, determination.ByReceipt)
	in.Adopted, in.Mappings = ix.Head.Adopted, ix.Mappings
	return in
}

// Job returns the work of determining a release from the given inputs, with the checks.
func (ix *Index) Job(basis ledger.Basis, given determination.Inputs) determination.Job {
	return determination.Job{
		Basis: basis, Index: ix.Rules, Inputs: given, Decisions: ix.Decisions, Previous: ix.Previous, Checked: true,
	}
}
