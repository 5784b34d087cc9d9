// Package status tells an operator where an index is on the way to its next release. It writes nothing.
package status

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/release"
	"lintel/internal/release/determination"
	"lintel/internal/release/plan"
)

// Reader reports on indices.
type Reader struct{ *release.Env }

// index adds this package's reports to an open index.
type index struct{ *release.Index }

func open(ctx context.Context, env *release.Env, x *definition.Index, now time.Time) (index, error) {
	opened, err := env.Open(ctx, x, now)
	return index{opened}, err
}

// Status is an index's last and next release. It contains no level, though a finding may tell roughly how far one moves.
type Status struct {
	Index    string       `json:"index"`
	State    plan.State   `json:"state"`
	Last     *LastRelease `json:"last_release,omitempty"`
	Next     *NextRelease `json:"next_release,omitempty"`
	WaitsFor string       `json:"waits_for,omitempty"`
	Problem  string       `json:"problem,omitempty"`
	// Fault is what is wrong with the file of a live index, which goes on by the record.
	Fault string `json:"definition_fault,omitempty"`
	// Findings stop the next release. Remedies are the ways to resolve them, or to sign the release off.
	Findings Findings `json:"findings,omitempty"`
	Remedies []Remedy `json:"remedies,omitempty"`
	// LateContributors are those whose data a late index is waiting for.
	LateContributors []string `json:"late_contributors,omitempty"`
	// ReviewDue is when the methodology's next annual review is.
	ReviewDue calendar.Date `json:"annual_review_due,omitzero"`
	// Notes say what the administrator should see to.
	Notes []string `json:"notes,omitempty"`
	// Due says that the release could go out, and that its time has come.
	Due bool `json:"due,omitempty"`
	// Appended says that the step which gave this status added to the index's journal.
	Appended bool `json:"-"`
	// Wake is the next time at which the clock alone makes something due, or zero.
	Wake time.Time `json:"-"`

	// Entries is the length of the journal that the status was worked out from.
	Entries int `json:"-"`
}

// LastRelease is the latest release of an index.
type LastRelease struct {
	Number     int             `json:"number"`
	Period     calendar.Period `json:"period"`
	ReleasedAt time.Time       `json:"released_at"`
}

// NextRelease is the coming release of an index. Its slot is zero while a delay has no end in sight.
type NextRelease struct {
	Period  calendar.Period `json:"period"`
	Cutoff  time.Time       `json:"cutoff,omitzero"`
	Release time.Time       `json:"release,omitzero"`
}

// Status returns an index's status, and writes nothing.
func (p Reader) Status(ctx context.Context, x *definition.Index) Status {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err == nil {
		err = cmp.Or(ix.CheckClock(), p.CheckReleases(ctx, x.ID, ix.Head.Release))
	}
	if err != nil {
		return Failure(x, err)
	}
	var s Status
	o, err := ix.Plan(ctx)
	if err == nil {
		s, err = ix.status(ctx, o)
	}
	if err != nil {
		return Failure(x, err)
	}
	return s
}

// Failure returns the status of an index that a step has failed on.
func Failure(x *definition.Index, err error) Status {
	return Status{Index: x.ID, State: plan.Failed, Problem: err.Error()}
}

// Of returns the status of an open index, given its plan.
func Of(ctx context.Context, opened *release.Index, o plan.Plan) (Status, error) {
	return index{opened}.status(ctx, o)
}

func (ix index) status(ctx context.Context, o plan.Plan) (_ Status, err error) {
	s, pl := Status{Index: ix.Rules.ID, WaitsFor: o.Release.Awaits}, o.Release
	if ix.Journal.Live() {
		s.Last = &LastRelease{Number: ix.Head.Release, Period: ix.Head.Period, ReleasedAt: ix.Head.ReleasedAt}
	}
	ix.addOversight(&s)
	if s.State = ix.Inactive(); s.State == plan.Suspended || s.State == plan.Ceased {
		return s, nil
	}
	if o.Dormant != "" {
		s.State, s.WaitsFor = plan.Dormant, o.Dormant
		return s, nil
	}
	areas, err := ix.areaNotes(ctx, pl)
	if err != nil {
		return s, err
	}
	s.Notes = append(s.Notes, areas...)
	slot := pl.Basis.Slot
	if !pl.Ready() && (pl.Late || ix.At.After(slot.Cutoff) && (!pl.UnderWay || ix.At.After(slot.Release))) {
		slot = calendar.Slot{}
	}
	s.Next = &NextRelease{Period: pl.Basis.Period, Cutoff: slot.Cutoff, Release: slot.Release}
	if pl.Fault != nil {
		s.Problem = pl.Fault.Error()
	}
	needsPerson := true
	switch {
	case len(pl.Findings) > 0:
		if s.Findings, err = ix.describe(ctx, pl.Findings); err == nil {
			s.WaitsFor, s.Remedies = "the findings of its checks to be resolved", ix.remedies(s.Findings)
		}
	case ix.AwaitsSignature():
		s.WaitsFor = "a signature"
		s.Remedies = []Remedy{{"'lintel preview " + s.Index + "' shows it to be right", fmt.Sprintf("lintel sign %s %.*s", s.Index, determination.ShortHash, ix.Journal.Staged.Determination)}}
	case len(ix.Unsigned) > 0 && ix.IsSealed():
		s.WaitsFor = "a signature of " + plan.NameComponents(ix.Unsigned)
	default:
		needsPerson = false
	}
	switch {
	case ix.Rules.Hold:
		s.State, s.WaitsFor = plan.Held, "the hold in its definition to be lifted"
	case pl.Fault != nil && (slot.Cutoff.IsZero() || pl.Basis.Correction != 0):
		s.State = plan.Failed
	case needsPerson && (!ix.At.Before(slot.Release) || pl.Basis.Correction != 0):
		s.State = plan.Stopped
	case ix.IsSealed() && !ix.Journal.Sealed.Basis.Review:
		s.State = plan.Sealed
	case pl.Late:
		if s.State = plan.Late; pl.Awaits != "" && len(pl.LateComponents) == 0 {
			s.LateContributors = ix.lateContributors(pl.Basis.Period)
		}
	case !pl.Ready():
		s.State = plan.Waiting
	default:
		s.State = plan.Scheduled
	}

	s.Due = pl.Ready() && !needsPerson && !ix.Rules.Hold && !ix.At.Before(slot.Release)

	review, _ := ix.NextReview()
	// A cut-off is sealed once it has passed, since a file may still come at its very instant.
	for _, t := range []time.Time{slot.Cutoff.Add(time.Nanosecond), slot.Release, review.Cutoff.Add(time.Nanosecond), review.Release} {
		if t.After(ix.At) && (s.Wake.IsZero() || t.Before(s.Wake)) {
			s.Wake = t
		}
	}
	return s, err
}

// areaNotes returns what the next determination, or else the last, says of areas without sales.
func (ix index) areaNotes(ctx context.Context, next plan.Release) ([]string, error) {
	if next.Outcome.State != nil || len(ix.Rules.Select) == 0 {
		return next.Outcome.AreaNotes, nil
	}
	record, err := ix.Store.Record(ctx, cmp.Or(ix.Journal.Staged.Determination, ix.Journal.Committed.Determination))
	return record.AreaNotes, err
}

// Err returns the problem of an index that has failed, or nil.
func (s Status) Err() error {
	if s.State != plan.Failed {
		return nil
	}
	return release.Refusal(s.Problem)
}
