package governance

import (
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
)

// Decisions is all the decisions on one index, in order. It only ever grows.
type Decisions []Decision

// Enacted is a decision that has come into force.
type Enacted struct {
	Decision
	// Since is when it did, and Order the number of decisions then: a proposal waits for its approval.
	Since    time.Time `json:"since"`
	Order    int       `json:"-"`
	Approver Person    `json:"approved_by,omitzero"`
}

// InForce are decisions in force, in the order in which they came into it.
type InForce []Enacted

// Is reports whether two people are one.
func (p Person) Is(other Person) bool {
	if p.ID != "" && other.ID != "" {
		return strings.EqualFold(p.ID, other.ID)
	}
	return strings.EqualFold(strings.TrimSpace(p.Name), strings.TrimSpace(other.Name))
}

// AllEnacted returns every decision that came into force, whether or not it was revoked later.
func (k Decisions) AllEnacted() (all InForce) {
	for _, d := range k {
		switch {
		case d.Kind == Approve:
			all = append(all, Enacted{Decision: k[d.Of-1], Since: d.At, Order: d.Number, Approver: d.By})
		case !d.Proposed:
			all = append(all, Enacted{Decision: d, Since: d.At, Order: d.Number})
		}
	}
	return all
}

// InForce returns the decisions that came into force and are not revoked. A correction may also end a decision to hold levels.
func (k Decisions) InForce() InForce {
	all := k.AllEnacted()
	revocations := all.Of(Revoke)
	all = slices.DeleteFunc(all, func(r Enacted) bool { return revocations.revoke(r.Number) })
	lifting := all.Where(func(r Enacted) bool { return r.Kind == Correct && r.Of != 0 })
	return slices.DeleteFunc(all, func(r Enacted) bool { return r.Kind == HoldLevels && len(lifting.On(r.Period, Correct)) > 0 })
}

// Pending returns the proposals that wait for approval.
func (k Decisions) Pending() (pending []Decision) {
	for _, d := range k {
		if d.Proposed && k.State(d) == "proposed" {
			pending = append(pending, d)
		}
	}
	return pending
}

// State returns proposed, in force or revoked.
func (k Decisions) State(d Decision) string {
	enacted := k.AllEnacted()
	switch _, approved := enacted.Numbered(d.Number); {
	case enacted.revoke(d.Number):
		return "revoked"
	case d.Proposed && !approved:
		return "proposed"
	case d.Kind == HoldLevels && !k.InForce().HoldsLevels(d.Period):
		return "revoked"
	}
	return "in force"
}

func (rs InForce) revoke(number int) bool {
	return slices.ContainsFunc(rs, func(r Enacted) bool { return r.Kind == Revoke && r.Of == number })
}

// Where returns the decisions that pass a test.
func (rs InForce) Where(test func(Enacted) bool) (some InForce) {
	for _, r := range rs {
		if test(r) {
			some = append(some, r)
		}
	}
	return some
}

// Of returns the decisions of some kinds.
func (rs InForce) Of(kinds ...Kind) InForce {
	return rs.Where(func(r Enacted) bool { return slices.Contains(kinds, r.Kind) })
}

// On returns the decisions of some kinds that name a period.
func (rs InForce) On(p calendar.Period, kinds ...Kind) InForce {
	return rs.Of(kinds...).Where(func(r Enacted) bool { return r.Period == p })
}

// Last returns the latest decision, if there is any.
func (rs InForce) Last() (r Enacted, ok bool) {
	if len(rs) == 0 {
		return r, false
	}
	return rs[len(rs)-1], true
}

// Numbered returns one decision.
func (rs InForce) Numbered(n int) (Enacted, bool) {
	return rs.Where(func(r Enacted) bool { return r.Number == n }).Last()
}

// Versions returns the decisions that made a new version of the definition. Their periods never fall.
func (rs InForce) Versions() InForce {
	return rs.Where(func(r Enacted) bool { return r.Kind.OnRules() })
}

// VersionsBy returns the versions that apply by a period. The last is the one in force.
func (rs InForce) VersionsBy(p calendar.Period) InForce {
	return rs.Versions().Where(func(r Enacted) bool { return !p.Before(r.Period) })
}

// Suspension returns the suspension that has not been ended, if there is one.
func (rs InForce) Suspension() (Enacted, bool) {
	r, ok := rs.Of(Suspend, Resume).Last()
	return r, ok && r.Kind == Suspend
}

// Skips reports whether a period has no release: it is skipped, or a resumption passed over it.
func (rs InForce) Skips(p calendar.Period) bool {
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

// HoldsLevels reports whether a period's levels repeat the ones before.
func (rs InForce) HoldsLevels(p calendar.Period) bool { return len(rs.On(p, HoldLevels)) > 0 }

// Withdraws reports whether an upload is withdrawn.
func (rs InForce) Withdraws(upload string) bool {
	return slices.ContainsFunc(rs, func(r Enacted) bool { return r.Kind == Withdraw && slices.Contains(r.Uploads, upload) })
}

// Serves reports whether a contributor is the one for a period, after any replacements.
func (rs InForce) Serves(contributor string, p calendar.Period) bool {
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
func (rs InForce) Next(s calendar.Schedule, p calendar.Period) calendar.Period {
	for p = calendar.Next(s, p); rs.Skips(p); {
		p = calendar.Next(s, p)
	}
	return p
}

// Slot returns a period's scheduled slot, moved by any postponement. One that a suspension delayed
// has the first slot after the resumption.
func (rs InForce) Slot(s calendar.Schedule, p calendar.Period) calendar.Slot {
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
