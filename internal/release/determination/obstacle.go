package determination

import (
	"time"

	"lintel/internal/governance"
	"lintel/internal/store/ledger"
)

// Obstacle is what keeps a sealed determination from going out. It is empty if nothing does.
type Obstacle string

// The obstacles, those that need a person first.
const (
	Uncleared Obstacle = "a check has stopped it"
	Unsigned  Obstacle = "nobody has signed it"
	Embargoed Obstacle = "its embargo has not ended"
)

// ShortHash is how many characters of a determination's hash are enough to name it.
const ShortHash = 12

// Sealed is a determination whose inputs are final, with all that decides whether it may go out.
type Sealed struct {
	Hash string
	Record
	InForce governance.InForce
	Policy  governance.Policy
	// Signature is the journal's entry since the seal, or zero.
	Signature ledger.Entry
	// Announced has the period and the slot that the feed last gave for the next release.
	Announced ledger.Basis
}

// Obstacle answers whether the determination may go out at a time. The publisher asks it before each commit,
// and verify asks it again of each release.
func (s Sealed) Obstacle(at time.Time) Obstacle {
	switch {
	case len(OpenFindings(s.Checks, s.InForce)) > 0:
		return Uncleared
	case s.Policy.SignOff && !s.Basis.Review && s.Signature.Determination != s.Hash:
		return Unsigned
	case at.Before(s.Basis.Slot.Release), s.Basis.Period == s.Announced.Period && at.Before(s.Announced.Slot.Release):
		return Embargoed
	}
	return ""
}
