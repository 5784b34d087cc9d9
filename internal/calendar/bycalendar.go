package calendar

import "time"

// ByCalendar has calendar periods, such as months. Each is released on a day that a rule gives, or on the
// next business day, and its cut-off is on the business day before that.
type ByCalendar struct {
	hours
	frequency Frequency
	nominal   func(month Period) Date
}

// afterDays is the rule of a fixed number of days after the month's end. A weekend moves back to Friday.
func afterDays(lag int) func(Period) Date {
	return func(month Period) Date {
		d := month.Last().Add(lag)
		for d.Weekday() == time.Saturday || d.Weekday() == time.Sunday {
			d--
		}
		return d
	}
}

// withinDays is the rule of a deadline, so many days after the period's end. Any closed day moves back, but
// never so far that the cut-off falls within the period.
func withinDays(lag int, days Business) func(Period) Date {
	return func(p Period) Date {
		return max(days.PreviousOrSame(p.Last().Add(lag)), days.Next(days.Next(p.Last())))
	}
}

// lastTuesday is the rule of the last Tuesday of the month after next.
func lastTuesday(month Period) Date {
	end := (month.Month() + 2).Last()
	return end.Add(-int(end.Weekday()+7-time.Tuesday) % 7)
}

// Frequency implements [Schedule].
func (m ByCalendar) Frequency() Frequency { return m.frequency }

// Containing returns the period in which d falls.
func (m ByCalendar) Containing(d Date) Period { return m.frequency.Containing(d) }

// Previous returns the period before p.
func (m ByCalendar) Previous(p Period) Period { return m.Containing(p.Last()).Add(-1) }

// Slot returns the scheduled slot of p.
func (m ByCalendar) Slot(p Period) Slot {
	return m.overnight(m.days.Previous(m.days.NextOrSame(m.nominal(p))))
}

// Late returns the first cut-off that t meets, and a release on the business day after it.
func (m ByCalendar) Late(t time.Time) Slot { return m.overnight(m.dayMet(t)) }
