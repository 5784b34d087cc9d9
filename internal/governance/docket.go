package governance

import (
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
)

// Docket is all the decisions on one index, in order. It only ever grows.
type Docket []Decision

// Ruling is a decision that has come into force.
type Ruling struct {
	Decision
	// Since is when it did, and Order the length of the docket then: a proposal waits for its approval.
	Since    time.Time `json:"since"`
	Order    int       `json:"-"`
	Approver Person    `json:"approved_by,omitzero"`
}

// Rulings are decisions in force, in the order in which they came into it.
type Rulings []Ruling

// Is reports whether two people are one.
func (p Person) Is(other Person) bool {
	if p.ID != "" && other.ID != "" {
		return strings.EqualFold(p.ID, other.ID)
	}
	return strings.EqualFold(strings.TrimSpace(p.Name), strings.TrimSpace(other.Name))
}

// Enacted returns every decision that came into force, whether or not it was revoked later.
func (k Docket) Enacted() (all Rulings) {
	for _, d := range k {
		switch {
		case d.Kind == Approve:
			all = append(all, Ruling{Decision: k[d.Of-1], Since: d.At, Order: d.Number, Approver: d.By})
		case !d.Proposed:
			all = append(all, Ruling{Decision: d, Since: d.At, Order: d.Number})
		}
	}
	return all
}

// InForce returns the decisions that came into force and are not revoked. A correction may lift a hold too.
func (k Docket) InForce() Rulings {
	all := k.Enacted()
	revocations := all.Of(Revoke)
	all = slices.DeleteFunc(all, func(r Ruling) bool { return revocations.revoke(r.Number) })
	lifting := all.Where(func(r Ruling) bool { return r.Kind == Correct && r.Of != 0 })
	return slices.DeleteFunc(all, func(r Ruling) bool { return r.Kind == Hold && len(lifting.On(r.Period, Correct)) > 0 })
}

// Pending returns the proposals that wait for approval.
func (k Docket) Pending() (pending []Decision) {
	for _, d := range k {
		if d.Proposed && k.State(d) == "proposed" {
			pending = append(pending, d)
		}
	}
	return pending
}

// State says where a decision stands: proposed, in force or revoked.
func (k Docket) State(d Decision) string {
	enacted := k.Enacted()
	switch _, approved := enacted.Numbered(d.Number); {
	case enacted.revoke(d.Number):
		return "revoked"
	case d.Proposed && !approved:
		return "proposed"
	case d.Kind == Hold && !k.InForce().Holds(d.Period):
		return "revoked"
	}
	return "in force"
}

func (rs Rulings) revoke(number int) bool {
	return slices.ContainsFunc(rs, func(r Ruling) bool { return r.Kind == Revoke && r.Of == number })
}

// Where returns the rulings that pass a test.
func (rs Rulings) Where(test func(Ruling) bool) (some Rulings) {
	for _, r := range rs {
		if test(r) {
			some = append(some, r)
		}
	}
	return some
}

// Of returns the rulings of some kinds.
func (rs Rulings) Of(kinds ...Kind) Rulings {
	return rs.Where(func(r Ruling) bool { return slices.Contains(kinds, r.Kind) })
}

// On returns the rulings of some kinds that name a period.
func (rs Rulings) On(p calendar.Period, kinds ...Kind) Rulings {
	return rs.Of(kinds...).Where(func(r Ruling) bool { return r.Period == p })
}

// Last returns the latest ruling, if there is any.
func (rs Rulings) Last() (r Ruling, ok bool) {
	if len(rs) == 0 {
		return r, false
	}
	return rs[len(rs)-1], true
}

// Numbered returns one ruling.
func (rs Rulings) Numbered(n int) (Ruling, bool) {
	return rs.Where(func(r Ruling) bool { return r.Number == n }).Last()
}

// Versions returns the rulings that made a new version of the definition. Their periods never fall.
func (rs Rulings) Versions() Rulings {
	return rs.Where(func(r Ruling) bool { return r.Kind.OnRules() })
}

// VersionsBy returns the versions that apply by a period. The last is the one in force.
func (rs Rulings) VersionsBy(p calendar.Period) Rulings {
	return rs.Versions().Where(func(r Ruling) bool { return !p.Before(r.Period) })
}

// Suspension returns the suspension that has not been ended, if there is one.
func (rs Rulings) Suspension() (Ruling, bool) {
	r, ok := rs.Of(Suspend, Resume).Last()
	return r, ok && r.Kind == Suspend
}

// Skips reports whether a period has no release: it is skipped, or a resumption passed over it.
func (rs Rulings) Skips(p calendar.Period) bool {
	var suspended calendar.Period
	for _, r := range rs {
		switch {
		case r.Kind == Suspend:
			suspended = r.Period
		case r.Kind == Skip && r.Period == p, r.Kind == Resume && !p.Before(suspended) && p.Before(r.Period):
			return true
		}
	}
	return false
}

// Holds reports whether a period's levels repeat the ones before.
func (rs Rulings) Holds(p calendar.Period) bool { return len(rs.On(p, Hold)) > 0 }

// Withdraws reports whether an upload is withdrawn.
func (rs Rulings) Withdraws(upload string) bool {
	return slices.ContainsFunc(rs, func(r Ruling) bool { return r.Kind == Withdraw && slices.Contains(r.Uploads, upload) })
}

// Serves reports whether a contributor is the one for a period, after any replacements.
func (rs Rulings) Serves(contributor string, p calendar.Period) bool {
	serves, known := true, false
	for _, r := range rs {
		if r.Kind != Replace || r.Contributor != contributor && r.Successor != contributor {
			continue
		}
		if !p.Before(r.Period) {
			serves = r.Successor == contributor
		} else if !known {
			serves = r.Contributor == contributor
		}
		known = true
	}
	return serves
}

// Next returns the first period after p that is not skipped.
func (rs Rulings) Next(s calendar.Schedule, p calendar.Period) calendar.Period {
	for p = calendar.Next(s, p); rs.Skips(p); {
		p = calendar.Next(s, p)
	}
	return p
}

// Slot returns a period's scheduled slot, moved by any postponement. One that a suspension held up
// has the first slot after the resumption.
func (rs Rulings) Slot(s calendar.Schedule, p calendar.Period) calendar.Slot {
	slot := s.Slot(p)
	if r, ok := rs.On(p, Postpone).Last(); ok {
		slot = slot.NotBefore(r.Slot)
	}
	for _, r := range rs.Of(Resume) {
		if !p.Before(r.Period) && slot.Release.Before(r.Since) {
			slot = s.Late(r.Since)
		}
	}
	return slot
}
