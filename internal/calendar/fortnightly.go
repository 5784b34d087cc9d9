package calendar

import "time"

const fortnight = 14

// Fortnightly has periods of 14 days. Each has a nominal publication day a fixed number of days
// after its end, which rolls forward to a business day without moving the period.
type Fortnightly struct {
	hours
	anchor Date
	lag    int
}

// Frequency implements [Schedule].
func (Fortnightly) Frequency() Frequency { return Fortnights }

// Containing returns the fortnight in which d falls.
func (f Fortnightly) Containing(d Date) Period {
	ahead := int(f.anchor.Add(-f.lag)-d) % fortnight
	return Ending(d.Add((ahead + fortnight) % fortnight))
}

// Previous returns the fortnight before p.
func (Fortnightly) Previous(p Period) Period { return Ending(p.Last().Add(-fortnight)) }

// First returns the first day of p.
func (Fortnightly) First(p Period) Date { return p.Last().Add(1 - fortnight) }

// Nominal returns the day on which p would be published if there were no holidays.
func (f Fortnightly) Nominal(p Period) Date { return p.Last().Add(f.lag) }

// PublicationDay returns the business day on which p is scheduled.
func (f Fortnightly) PublicationDay(p Period) Date { return f.days.NextOrSame(f.Nominal(p)) }

// Slot returns the scheduled slot of p.
func (f Fortnightly) Slot(p Period) Slot { return f.SlotOn(f.PublicationDay(p)) }

// Late returns the first cut-off that t meets, and a release on the business day after it.
func (f Fortnightly) Late(t time.Time) Slot { return f.overnight(f.dayMet(t)) }
