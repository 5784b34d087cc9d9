package parse

import (
	"fmt"
	"regexp"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
)

var inUTC = regexp.MustCompile(`^(\d{4})[-/](\d\d)[-/](\d\d)[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)? ?(?:Z|UTC|GMT|\+00(?::?00)?)$`)

// utcTime reads a time that says it is in UTC.
func utcTime(s string) (time.Time, bool) {
	p := inUTC.FindStringSubmatch(s)
	if p == nil || dateOf(p[1], p[2], p[3]) == 0 {
		return time.Time{}, false
	}
	return time.Date(whole(p[1]), time.Month(whole(p[2])), whole(p[3]), whole(p[4]), whole(p[5]), max(whole(p[6]), 0), 0, time.UTC), true
}

// location returns the zone that the mapping names, which is UTC if it names none.
func (m Mapping) location() (*time.Location, error) {
	if t, err := time.Parse("-07:00", m.Zone); err == nil {
		_, offset := t.Zone()
		return time.FixedZone(m.Zone, offset), nil
	}
	zone, err := time.LoadLocation(m.Zone)
	if err != nil || zone == time.Local {
		return nil, fmt.Errorf(`zone must be a name such as Europe/Paris, or an offset such as "+01:00", not %q`, m.Zone)
	}
	return zone, nil
}

// localDay returns the day of a time in UTC, where the sales took place.
func (r *reader) localDay(t time.Time) calendar.Date {
	r.times.add(t)
	return calendar.DateOf(t.In(r.zone))
}

// TimesOfDay is the range of some times of day in UTC.
type TimesOfDay struct {
	first, last time.Duration
	seen        bool
}

// Add takes a cell, if it has a time in UTC.
func (ts *TimesOfDay) Add(cell tabular.Cell) {
	if cell.Kind == tabular.Instant {
		ts.add(cell.Time())
	} else if t, ok := utcTime(cell.Clean()); ok {
		ts.add(t)
	} else if milliseconds.MatchString(cell.Clean()) {
		ts.add(millisecondTime(cell.Clean()))
	}
}

func (ts *TimesOfDay) add(t time.Time) {
	of := t.Sub(t.Truncate(24 * time.Hour))
	ts.merge(TimesOfDay{of, of, true})
}

func (ts *TimesOfDay) merge(other TimesOfDay) {
	if !ts.seen {
		*ts = other
	} else if other.seen {
		ts.first, ts.last = min(ts.first, other.first), max(ts.last, other.last)
	}
}

// Midnight returns the offset at which all the times are midnight, or an hour after it in winter, if that falls on the
// day after theirs. Otherwise it returns "". Noon alone is what people write to stay clear of this.
func (ts TimesOfDay) Midnight() string {
	const step = 15 * time.Minute
	if spread := ts.last - ts.first; ts.first < 11*time.Hour || ts.first%step != 0 || spread != 0 && spread != time.Hour || spread == 0 && ts.first == 12*time.Hour {
		return ""
	}
	offset := 24*time.Hour - ts.first
	return fmt.Sprintf("+%02d:%02d", offset/time.Hour, offset%time.Hour/time.Minute)
}

func (r *reader) warnOfMidnight() {
	if offset := r.times.Midnight(); offset != "" && r.mapping.Zone == "" {
		r.receipt.warn("every time looks like a local midnight that was stored in UTC, so each date is a day early: "+
			"give the setting zone, as a name such as Europe/Paris or as %q", offset)
	}
}
