package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
)

// State is where an index is on the way to its next release.
type State string

// The states.
const (
	Dormant   State = "dormant"   // it has no data
	Held      State = "held"      // its definition keeps it back
	Suspended State = "suspended" // by a decision
	Ceased    State = "ceased"    // by a decision; its history stays
	Waiting   State = "waiting"   // it needs data, and there is still time
	Scheduled State = "scheduled" // it has what it needs to go out on time
	Late      State = "late"      // it missed its cut-off
	Stopped   State = "stopped"   // its time has come, and a check or the lack of a signature keeps it back
	Sealed    State = "sealed"    // its next release is final, and under embargo
	Failed    State = "failed"    // something must be mended first
)

// Status is an index's last and next release. It holds no level, though a finding may tell roughly how far one moves.
type Status struct {
	Index    string       `json:"index"`
	State    State        `json:"state"`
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

	entries int // the length of the journal that it is of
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

// Status says where an index stands, and writes nothing.
func (p *Pipeline) Status(ctx context.Context, x *definition.Index) Status {
	d, err := p.open(ctx, x, p.Now())
	if err == nil {
		err = cmp.Or(d.checkClock(), p.checkReleases(ctx, x.ID, d.head.Release))
	}
	if err != nil {
		return failed(x, err)
	}
	var status Status
	o, err := d.look(ctx)
	if err == nil {
		status, err = d.status(ctx, o)
	}
	if err != nil {
		return failed(x, err)
	}
	return status
}

func failed(x *definition.Index, err error) Status {
	return Status{Index: x.ID, State: Failed, Problem: err.Error()}
}

// outlook is what should happen next to an index.
type outlook struct {
	dormant string // what it would take to wake it
	hold    bool   // the first release may not come from a cut-off before now
	release plan
}

// look works out an index's next release.
func (d *desk) look(ctx context.Context) (o outlook, err error) {
	if seal := d.journal.Sealed.Basis; d.sealed() && !seal.Review {
		return outlook{release: plan{basis: seal}}, nil
	}
	if err := d.fetch(ctx); err != nil {
		return o, err
	}
	switch correction, pending := d.correction(); {
	case !d.journal.Live():
		return d.lookFirst(ctx)
	case pending:
		o.release, err = d.planCorrection(ctx, correction)
	case d.halted() == "" || d.index.Hold:
		o.release, err = d.planRelease(ctx)
	}
	return o, err
}

// lookFirst works out the first release. An index that is defined after its files came starts from
// now, like one whose hold is lifted.
func (d *desk) lookFirst(ctx context.Context) (o outlook, err error) {
	from, absent, err := d.componentsBegin(ctx)
	if err != nil || len(absent) > 0 {
		return outlook{dormant: "a first release of " + awaitsComponents(absent)}, err
	}
	arrivals, held := []time.Time{from}, d.journal.Held.At
	o.hold = d.index.Hold
	if len(d.components) == 0 || len(d.contributed) > 0 {
		usable, err := d.usable(ctx)
		if err != nil || len(usable) == 0 {
			return outlook{dormant: d.firstNeed()}, err
		}
		arrivals, o.hold = nil, o.hold || held.IsZero() && !slices.Contains(usable[0].Indices, d.index.ID)
		for _, s := range usable {
			arrivals = append(arrivals, s.Received)
		}
	}
	if o.hold {
		held = d.now
	}
	o.release, err = d.planFirst(ctx, arrivals, latest(from, held))
	return o, err
}

func (d *desk) firstNeed() string {
	switch {
	case len(d.index.Contributors) > 0:
		return "a first file"
	case len(d.contributed) > 0:
		return "a contributor in its definition, since no index has the id of " + awaitsComponents(d.contributed)
	}
	return "a contributor in its definition"
}

func (d *desk) status(ctx context.Context, o outlook) (_ Status, err error) {
	s, pl := Status{Index: d.index.ID, WaitsFor: o.release.awaits}, o.release
	if d.journal.Live() {
		s.Last = &LastRelease{Number: d.head.Release, Period: d.head.Period, ReleasedAt: d.head.ReleasedAt}
	}
	d.oversee(&s)
	if s.State = d.halted(); s.State == Suspended || s.State == Ceased {
		return s, nil
	}
	if o.dormant != "" {
		s.State, s.WaitsFor = Dormant, o.dormant
		return s, nil
	}
	slot := pl.basis.Slot
	if !pl.ready() && (pl.late || d.now.After(slot.Cutoff) && (!pl.underWay || d.now.After(slot.Release))) {
		slot = calendar.Slot{}
	}
	s.Next = &NextRelease{Period: pl.basis.Period, Cutoff: slot.Cutoff, Release: slot.Release}
	if pl.fault != nil {
		s.Problem = pl.fault.Error()
	}
	needsPerson := true
	switch {
	case len(pl.findings) > 0:
		if s.Findings, err = d.describe(ctx, pl.findings); err == nil {
			s.WaitsFor, s.Remedies = "the findings of its checks to be resolved", d.remedies(s.Findings)
		}
	case d.awaitsSignature():
		s.WaitsFor = "a signature"
		s.Remedies = []Remedy{{"'lintel preview " + s.Index + "' shows it to be right", fmt.Sprintf("lintel sign %s %.*s", s.Index, shortHash, d.journal.Staged.Determination)}}
	case len(d.unsignedAhead) > 0 && d.sealed():
		s.WaitsFor = "a signature of " + awaitsComponents(d.unsignedAhead)
	default:
		needsPerson = false
	}
	switch {
	case d.index.Hold:
		s.State, s.WaitsFor = Held, "the hold in its definition to be lifted"
	case pl.fault != nil && (slot.Cutoff.IsZero() || pl.basis.Correction != 0):
		s.State = Failed
	case needsPerson && (!d.now.Before(slot.Release) || pl.basis.Correction != 0):
		s.State = Stopped
	case d.sealed() && !d.journal.Sealed.Basis.Review:
		s.State = Sealed
	case pl.late:
		if s.State = Late; pl.awaits != "" && len(pl.behind) == 0 {
			s.LateContributors = d.lateContributors(pl.basis.Period)
		}
	case !pl.ready():
		s.State = Waiting
	default:
		s.State = Scheduled
	}

	s.Due = pl.ready() && !needsPerson && !d.index.Hold && !d.now.Before(slot.Release)

	review, _ := d.nextReview()
	// A cut-off is sealed once it has passed, since a file may still come at its very instant.
	for _, t := range []time.Time{slot.Cutoff.Add(time.Nanosecond), slot.Release, review.Cutoff.Add(time.Nanosecond), review.Release} {
		if t.After(d.now) && (s.Wake.IsZero() || t.Before(s.Wake)) {
			s.Wake = t
		}
	}
	return s, err
}

// Err returns the problem of an index that has failed, or nil.
func (s Status) Err() error {
	if s.State != Failed {
		return nil
	}
	return Refusal(s.Problem)
}

// Refusal is a failure that trying again will not mend: the data or the definition must change.
type Refusal string

func (b Refusal) Error() string { return string(b) }
