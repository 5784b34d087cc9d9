package calendar

import "time"

// Daily has one period for each business day, released on that day.
type Daily struct{ hours }

// Frequency implements [Schedule].
func (Daily) Frequency() Frequency { return BusinessDays }

// Containing returns the first business day on or after d.
func (s Daily) Containing(d Date) Period { return Ending(s.days.NextOrSame(d)) }

// Previous returns the business day before p.
func (s Daily) Previous(p Period) Period { return Ending(s.days.Previous(p.Last())) }

// Slot returns the scheduled slot of p.
func (s Daily) Slot(p Period) Slot { return s.SlotOn(p.Last()) }

// Late returns the slot of the first business day whose cut-off t meets.
func (s Daily) Late(t time.Time) Slot { return s.SlotOn(s.dayMet(t)) }
