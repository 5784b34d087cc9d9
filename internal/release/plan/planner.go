package plan

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"lintel/internal/build"
	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Data answers the questions that planning asks about files and about other indices. No answer writes anything.
type Data interface {
	// Awaits says what a job's period still needs, or returns "".
	Awaits(determination.Job) (string, error)
	Determine(determination.Job) (determination.Outcome, error)
	// StagedChecks returns what the checks found in the staged determination.
	StagedChecks() (check.Report, error)
	// UsableFiles returns the fresh submissions that have any record for the index.
	UsableFiles() ([]ledger.Submission, error)
	// LaterFiles returns the submissions that the first release of a period did not have. It reports false
	// if no determination has that period.
	LaterFiles(calendar.Period) (later []ledger.Submission, determined bool, err error)
	Components(calendar.Period) (Components, error)
	// ComponentsBegin returns the earliest cut-off for a composite's first release, and the components that have
	// no determination yet.
	ComponentsBegin() (from time.Time, absent []string, err error)
	// LatestComponents returns the hash of each component's last committed determination.
	LatestComponents() (map[string]string, error)
}

// Components is the state of a composite's components, for one of its periods.
type Components struct {
	Determinations map[string]string // hashes, by component
	Slot           calendar.Slot     // the latest among those determinations
	Unreleased     []string          // sealed, and not yet committed
	Unsigned       []string          // unreleased, and waiting for a signature
	Missing        []string          // without a determination for the period
	Late           []string          // missing, and known to be late
}

// Planner plans one index.
type Planner struct {
	*Index
	Data Data
}

// Plan is what should happen next to an index.
type Plan struct {
	// Dormant says what an index needs before it can start. It is empty if the index needs nothing.
	Dormant string
	// OnHold says that the first release may not use a cut-off that has passed.
	OnHold  bool
	Release Release
}

// Release is an index's next determination, as things are now.
type Release struct {
	Basis   ledger.Basis // complete if the release is ready; otherwise the period and the last slot tried
	Job     determination.Job
	Outcome determination.Outcome // zero if the determination is staged already
	// At most one of these three says why the release is not ready.
	Awaits   string
	Fault    error
	Findings []check.Reading // those that no decision covers
	// Late says that the period has missed its scheduled cut-off.
	Late bool
	// UnderWay says that a composite awaits components, and that none of them is known to be late.
	UnderWay       bool
	LateComponents []string
}

// Determined reports whether the release has values.
func (pl Release) Determined() bool { return pl.Awaits == "" && pl.Fault == nil }

// Ready reports whether the release has values that its checks let out.
func (pl Release) Ready() bool { return pl.Determined() && len(pl.Findings) == 0 }

// SealedPlan returns the plan of an index whose next release is sealed. That needs no data.
func (ix *Index) SealedPlan() (Plan, bool) {
	seal := ix.Journal.Sealed.Basis
	return Plan{Release: Release{Basis: seal}}, ix.IsSealed() && !seal.Review
}

// Plan works out the next release of an index that has none sealed.
func (ix Planner) Plan() (o Plan, err error) {
	switch correction, pending := ix.PendingCorrection(); {
	case !ix.Journal.Live():
		return ix.planLaunch()
	case pending:
		o.Release, err = ix.Correction(correction)
	case ix.Inactive() == "" || ix.Rules.Hold:
		o.Release, err = ix.planRelease()
	}
	return o, err
}

// attempt completes a basis from its period and slot, and determines it unless that is already staged.
func (ix Planner) attempt(basis ledger.Basis) (pl Release, err error) {
	parts, err := ix.Data.Components(basis.Period)
	if err != nil || len(parts.Missing) > 0 {
		return Release{Basis: basis, Awaits: NameComponents(parts.Missing), UnderWay: len(parts.Late) == 0, LateComponents: parts.Late}, err
	}
	slot := basis.Slot.NotBefore(parts.Slot)
	basis.Slot = ix.asAnnounced(basis.Period, slot)
	given := ix.InputsBy(basis.Slot.Cutoff)
	given.Components = parts.Determinations
	if pl, err = ix.withBasis(basis, given); err != nil {
		return pl, err
	}
	if ix.Journal.Live() && !basis.Review && pl.Basis != ix.Journal.Staged.Basis {
		excuses := ix.InForce.On(basis.Period, governance.Waive, governance.HoldLevels)
		if excuse, ok := excuses.Last(); !ok || slot.Release.Before(excuse.Since) {
			pl.Awaits, err = ix.Data.Awaits(pl.Job)
		}
		if err != nil || pl.Awaits != "" {
			return pl, err
		}
	}
	return ix.Determine(pl)
}

// withBasis returns a plan whose basis names all that it depends on.
func (ix Planner) withBasis(basis ledger.Basis, given determination.Inputs) (Release, error) {
	inputs, err := json.Marshal(given)
	basis.Program, basis.Previous, basis.Decisions = build.Version(), ix.Journal.Committed.Determination, ix.Journal.Decisions
	basis.Platform, basis.Revision, basis.Definition, basis.Inputs = build.Platform(), ix.Rules.Revision, blob.Hash(ix.RulesJSON), blob.Hash(inputs)
	return Release{Basis: basis, Job: ix.Job(basis, given)}, err
}

// Determine runs a release's job, unless that is staged already, and lists its open findings.
func (ix Planner) Determine(pl Release) (_ Release, err error) {
	if pl.Basis == ix.Journal.Staged.Basis {
		checks, err := ix.Data.StagedChecks()
		pl.Findings = determination.OpenFindings(checks, ix.InForce)
		return pl, err
	}
	pl.Outcome, err = ix.Data.Determine(pl.Job)
	pl.Findings = determination.OpenFindings(pl.Outcome.Checks, ix.InForce)
	if awaits, ok := errors.AsType[method.Awaiting](err); ok && pl.Basis.Correction == 0 {
		pl.Awaits, err = string(awaits), nil
	} else if _, own := errors.AsType[determination.Fault](err); own {
		pl.Fault, err = err, nil
	}
	return pl, err
}

// Correction determines the release that carries out a decision to correct. It has no cut-off to wait for.
func (ix Planner) Correction(r governance.Enacted) (Release, error) {
	later, determined, err := ix.Data.LaterFiles(r.Period)
	if err != nil {
		return Release{}, err
	}
	if !determined {
		return Release{Fault: fmt.Errorf("%s has not been computed since the recovery, and can be corrected after the next release", r.Period)}, nil
	}
	given := ix.LastInputs.From(0)
	for _, s := range later {
		if s.Kind == ix.Rules.Method.Reads() && (r.AllFiles && !s.Received.After(r.At) || slices.Contains(r.Uploads, s.Upload)) {
			given.Amendments = append(given.Amendments, s.AsInput())
		}
	}
	if given.Components, err = ix.Data.LatestComponents(); err != nil {
		return Release{}, err
	}
	at := r.Since.Truncate(time.Second)
	pl, err := ix.withBasis(ledger.Basis{Correction: r.Number, Period: ix.Head.Period, Slot: calendar.Slot{Cutoff: at, Release: at}}, given)
	if err != nil {
		return pl, err
	}
	return ix.Determine(pl)
}

// NameComponents writes "the component a", or "the components a, b".
func NameComponents(ids []string) string {
	if len(ids) == 1 {
		return "the component " + ids[0]
	}
	return "the components " + market.ListSome(ids)
}
