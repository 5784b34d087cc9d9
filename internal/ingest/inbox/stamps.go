package inbox

import "time"

// stamps is what the file system says of a file.
type stamps struct {
	size     int64
	modified time.Time // which a sender can set, and which a move or cp -p keeps
	changed  time.Time // which only the system sets
}

// arrival returns the time at which the file was complete in its folder. The system's own stamp is
// believed, so that a file cannot be backdated past a cut-off. A clock that was set into the history has
// no use for that stamp, and goes by the other.
func (s stamps) arrival(now time.Time) time.Time {
	for _, t := range []time.Time{s.changed, s.modified} {
		if !t.After(now) {
			return t
		}
	}
	return now
}
