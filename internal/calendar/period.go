package calendar

// Period is the span that one index level describes, named by its last day. Only a [Schedule]
// knows where it starts and which period follows. The zero Period precedes all others.
type Period struct{ last Date }

// Ending returns the period whose last day is d.
func Ending(d Date) Period { return Period{d} }

// Last returns the period's last day.
func (p Period) Last() Date { return p.last }

// Before reports whether p ends before q does.
func (p Period) Before(q Period) bool { return p.last < q.last }

// IsZero reports whether p is no period at all.
func (p Period) IsZero() bool { return p.last == 0 }

// String returns the period's name.
func (p Period) String() string { return p.last.String() }

// MarshalText implements [encoding.TextMarshaler].
func (p Period) MarshalText() ([]byte, error) { return p.last.MarshalText() }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Period) UnmarshalText(text []byte) error { return p.last.UnmarshalText(text) }
