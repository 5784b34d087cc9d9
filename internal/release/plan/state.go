package plan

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
	Failed    State = "failed"    // something must be corrected first
)
