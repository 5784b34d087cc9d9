package definition

import (
	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
)

// frequencies has the values of the key frequency.
var frequencies = map[string]calendar.Frequency{"month": calendar.Months, "quarter": calendar.Quarters}

// defaults returns the definition that a book brings, for the value of the key frequency, which may be empty.
func defaults(book method.Book, frequency string) Definition {
	d := Definition{Calendar: Calendar{Name: book.Calendar}, Schedule: book.Schedule, Governance: governance.Policy{NoticeDays: 14}}
	if chosen, known := frequencies[frequency]; known && book.MonthsOrQuarters && chosen != book.Schedule.Frequency() {
		d.Calendar.Name, d.Schedule = periodic.OfficialCalendar, periodic.OfficialSchedule(chosen)
	}
	if book.ChangesAtReview { // The review's own announcement is the notice, and may be only days before.
		d.Governance = governance.Policy{AtReview: true}
	}
	d.Params = book.Params(d.Schedule.Frequency())
	return d
}

// checkFrequency sees that the key frequency, the schedule and the book agree.
func (d Definition) checkFrequency(book method.Book) error {
	own := book.Schedule.Frequency()
	chosen, known := frequencies[d.Frequency]
	switch {
	case d.Frequency == "":
		chosen = own
	case !known:
		return faultIn("frequency", "write month or quarter, not %q", d.Frequency)
	case chosen != own && !book.MonthsOrQuarters:
		return faultIn("frequency", "%s is %s, and has no other frequency", book.Name, own)
	}
	switch scheduled := d.Schedule.Frequency(); {
	case scheduled == chosen:
		return nil
	case book.MonthsOrQuarters && scheduled.IsCalendar():
		return faultIn("schedule", "the index is %s, not %q: for that, write frequency: %s", chosen, d.Schedule.Kind, scheduled.Noun())
	}
	return faultIn("schedule", "%s is %s, not %q", book.Name, book.Schedule.Kind, d.Schedule.Kind)
}

func (d Definition) checkBase(book method.Book, s calendar.Schedule) error {
	switch {
	case d.Base.IsZero() && book.BaseOptional:
		return nil
	case d.Base.IsZero() && book.MonthsOrQuarters:
		return faultIn("base", "the key is required: give a year, or a %s such as %s", s.Frequency().Noun(), s.Containing(calendar.NewDate(2020, 1, 1)))
	case d.Base.IsZero():
		return faultIn("base", "the key is required: give the base month as YYYY-MM, or another period by its last day")
	case book.MonthsOrQuarters && calendar.Years.Fits(d.Base):
		return checkPeriod(s, "base", s.Containing(d.Base.Last()))
	case book.MonthsOrQuarters && d.Frequency == "" && calendar.Months.Fits(d.Base) && s.Frequency() == calendar.Quarters:
		return faultIn("base", "%s is a month, and the index is quarterly: write %s, or add frequency: month", d.Base, s.Containing(d.Base.Last()))
	case calendar.Years.Fits(d.Base):
		return faultIn("base", "%q is not a date, and %s takes no year: write one period, such as %s", d.Base, book.Name, s.Containing(d.Base.First()))
	}
	return checkPeriod(s, "base", d.Base)
}

func checkPeriod(s calendar.Schedule, key string, p calendar.Period) error {
	if p.IsZero() {
		return nil
	}
	if !s.Frequency().Fits(p) {
		return faultIn(key, "write a period of this schedule as %s, not %s", s.Containing(p.Last()), p)
	}
	if year := p.Last().Year(); year < 1900 || year > 2199 {
		return faultIn(key, "%s is not between 1900 and 2199", p)
	}
	if next := s.Containing(p.Last()); next != p {
		return faultIn(key, "no period ends on %s; the nearest end on %s and %s", p, s.Previous(next), next)
	}
	return nil
}
