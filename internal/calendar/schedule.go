package calendar

import (
	"errors"
	"fmt"
	"slices"
	"time"
	_ "time/tzdata" // Neither a Lambda nor every laptop has a zone database.
)

// Slot is one publication's deadline for inputs and the end of its embargo, in UTC.
type Slot struct {
	Cutoff  time.Time `json:"cutoff"`
	Release time.Time `json:"release"`
}

// NotBefore returns the later cut-off and the later release of two slots.
func (s Slot) NotBefore(other Slot) Slot {
	if s.Cutoff.Before(other.Cutoff) {
		s.Cutoff = other.Cutoff
	}
	if s.Release.Before(other.Release) {
		s.Release = other.Release
	}
	return s
}

// Schedule divides time into periods and says when each is released.
type Schedule interface {
	// Frequency returns the length of its periods.
	Frequency() Frequency
	// Containing returns the first period that ends on or after d.
	Containing(d Date) Period
	// Previous returns the period before p.
	Previous(p Period) Period
	// Slot returns the scheduled slot of p.
	Slot(p Period) Slot
	// Late returns the slot of a period that missed its own, and whose inputs were complete at t.
	Late(t time.Time) Slot
	// Zone returns the zone of the schedule's clock times.
	Zone() *time.Location
}

// Next returns the period after p.
func Next(s Schedule, p Period) Period { return s.Containing(p.Last() + 1) }

// FirstOpen returns the first period whose scheduled cut-off is at or after t.
func FirstOpen(s Schedule, t time.Time) Period {
	p := s.Containing(DateOf(t.In(s.Zone())))
	for q := s.Previous(p); !s.Slot(q).Cutoff.Before(t); q = s.Previous(q) {
		p = q
	}
	for s.Slot(p).Cutoff.Before(t) {
		p = Next(s, p)
	}
	return p
}

// Between returns the periods scheduled for release from one local day to another, both included.
func Between(s Schedule, from, to Date) []Period {
	releaseDay := func(p Period) Date { return DateOf(s.Slot(p).Release.In(s.Zone())) }
	var periods []Period
	for p := s.Previous(FirstOpen(s, from.At(0, s.Zone()))); releaseDay(p) <= to; p = Next(s, p) {
		if releaseDay(p) >= from {
			periods = append(periods, p)
		}
	}
	return periods
}

// The kinds of schedule.
const (
	KindFortnightly = "fortnightly"
	KindDaily       = "daily"
	KindMonthly     = "monthly"
	KindLastTuesday = "last-tuesday"
	KindQuarterly   = "quarterly"
)

// Spec is a schedule as a definition writes it.
type Spec struct {
	Kind    string    `json:"kind"              yaml:"kind"`
	Zone    string    `json:"zone"              yaml:"zone"`
	Cutoff  TimeOfDay `json:"cutoff"            yaml:"cutoff"`
	Release TimeOfDay `json:"release"           yaml:"release"`
	Anchor  Date      `json:"anchor,omitzero"   yaml:"anchor"`   // fortnightly: any one nominal publication day
	LagDays int       `json:"lag_days,omitzero" yaml:"lag_days"` // fortnightly, monthly and quarterly: from a period's end to its nominal day
}

// Frequency returns that of the schedule's kind, or "" if the kind is unknown.
func (s Spec) Frequency() Frequency {
	return map[string]Frequency{KindDaily: BusinessDays, KindFortnightly: Fortnights, KindMonthly: Months, KindLastTuesday: Months, KindQuarterly: Quarters}[s.Kind]
}

// On returns the schedule that s describes, on the given business days.
func (s Spec) On(days Business) (Schedule, error) {
	zone, err := time.LoadLocation(s.Zone)
	if err != nil || s.Zone == "" || s.Zone == "Local" {
		return nil, fmt.Errorf("unknown zone %q: write an IANA name such as Europe/Paris", s.Zone)
	}
	if sameDay := s.Kind == KindDaily || s.Kind == KindFortnightly; sameDay && s.Release <= s.Cutoff {
		return nil, fmt.Errorf("the release at %s must follow the cut-off at %s", s.Release, s.Cutoff)
	}
	anchored, lagged := s.Kind == KindFortnightly, s.Kind == KindFortnightly || s.Kind == KindMonthly || s.Kind == KindQuarterly
	switch {
	case !anchored && s.Anchor != 0:
		return nil, fmt.Errorf("a %s schedule has no anchor", s.Kind)
	case !lagged && s.LagDays != 0:
		return nil, fmt.Errorf("a %s schedule has no lag_days", s.Kind)
	case lagged && (s.LagDays < 1 || s.LagDays > 366):
		return nil, errors.New("lag_days must be from 1 to 366")
	}
	h := hours{days: days, zone: zone, cutoff: s.Cutoff, release: s.Release}
	switch s.Kind {
	case KindDaily:
		return Daily{h}, nil
	case KindFortnightly:
		return Fortnightly{hours: h, anchor: s.Anchor, lag: s.LagDays}, nil
	case KindMonthly:
		return ByCalendar{hours: h, frequency: s.Frequency(), nominal: afterDays(s.LagDays)}, nil
	case KindQuarterly:
		return ByCalendar{hours: h, frequency: s.Frequency(), nominal: withinDays(s.LagDays, days)}, nil
	case KindLastTuesday:
		return ByCalendar{hours: h, frequency: s.Frequency(), nominal: lastTuesday}, nil
	}
	return nil, fmt.Errorf("unknown schedule %q", s.Kind)
}

// hours places a cut-off and a release on business days.
type hours struct {
	days            Business
	zone            *time.Location
	cutoff, release TimeOfDay
}

// Zone returns the zone of the schedule's clock times.
func (h hours) Zone() *time.Location { return h.zone }

// Days returns the schedule's business days.
func (h hours) Days() Business { return h.days }

// SlotOn returns the cut-off and release times of one day.
func (h hours) SlotOn(d Date) Slot {
	return Slot{Cutoff: d.At(h.cutoff, h.zone), Release: d.At(h.release, h.zone)}
}

// overnight returns the cut-off of one business day and the release of the next.
func (h hours) overnight(d Date) Slot {
	return Slot{Cutoff: h.SlotOn(d).Cutoff, Release: h.SlotOn(h.days.Next(d)).Release}
}

// dayMet returns the first business day whose cut-off is at or after t.
func (h hours) dayMet(t time.Time) Date {
	d := h.days.NextOrSame(DateOf(t.In(h.zone)))
	if h.SlotOn(d).Cutoff.Before(t) {
		return h.days.Next(d)
	}
	return d
}

// Latest returns the latest of some times.
func Latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }
