package calendar

import "fmt"

// Frequency is the length of an index's periods. Its value is the word that the feed has for it.
type Frequency string

// The frequencies.
const (
	BusinessDays Frequency = "daily"
	Fortnights   Frequency = "fortnightly"
	Months       Frequency = "monthly"
	Quarters     Frequency = "quarterly"
	Years        Frequency = "yearly" // for a base, or the prices of some weights; no schedule has them
)

// traits are all that differs between frequencies.
type traits struct {
	noun    string
	sdmx    string // its code in SDMX's list of frequencies
	perYear float64
	days    int // in a period of fixed length
	// A calendar period is so many whole months, and has a name of its own: its year, then mark, then its number
	// in the year, in so many digits. Any other period is named by its last day.
	months, digits int
	mark           string
}

var frequencies = map[Frequency]traits{
	BusinessDays: {noun: "day", sdmx: "B", perYear: 252},
	Fortnights:   {noun: "fortnight", sdmx: "W2", perYear: 365.25 / fortnight, days: fortnight},
	Months:       {noun: "month", sdmx: "M", perYear: 12, months: 1, mark: "-", digits: 2},
	Quarters:     {noun: "quarter", sdmx: "Q", perYear: 4, months: 3, mark: "-Q", digits: 1},
	Years:        {noun: "year", sdmx: "A", perYear: 1, months: 12},
}

// calendarTraits has the traits of calendar periods, by their number of months.
var calendarTraits = func() (byMonths [13]traits) {
	for _, t := range frequencies {
		if t.months > 0 {
			byMonths[t.months] = t
		}
	}
	return byMonths
}()

// Noun returns the word for one period, such as "month".
func (f Frequency) Noun() string { return frequencies[f].noun }

// PerYear returns the number of periods in a year.
func (f Frequency) PerYear() float64 { return frequencies[f].perYear }

// IsCalendar reports whether the periods are made of whole months. Only then can [Frequency.Containing] find one
// without a [Schedule].
func (f Frequency) IsCalendar() bool { return frequencies[f].months > 0 }

// Containing returns the calendar period in which a day falls.
func (f Frequency) Containing(d Date) Period {
	months := Month(frequencies[f].months)
	if d == 0 {
		return Period{}
	}
	return Period{last: (d.Month()/months*months + months - 1).Last(), months: uint8(months)}
}

// Fits reports whether a period is named as this frequency names them.
func (f Frequency) Fits(p Period) bool { return int(p.months) == frequencies[f].months }

// Within returns the periods that make up a calendar period, which must be at least as long as one.
func (f Frequency) Within(whole Period) (periods []Period) {
	for p := f.Containing(whole.First()); !whole.Before(p); p = p.Add(1) {
		periods = append(periods, p)
	}
	return periods
}

// Describe names a period in a sentence: "the fortnight to 2024-03-13", or "the month 2024-03".
func (f Frequency) Describe(p Period) string {
	if frequencies[f].days > 0 {
		return fmt.Sprintf("the %s to %s", f.Noun(), p)
	}
	return fmt.Sprintf("the %s %s", f.Noun(), p)
}

// YearBefore returns the last day of the period that lies a year before the one that ends on a day. For business days
// it is the same date, which may be a closed day.
func (f Frequency) YearBefore(end Date) Date {
	switch t := frequencies[f]; {
	case t.months > 0:
		return (end.Month() - 12).Last()
	case t.days > 0:
		return end.Add(-int(t.perYear) * t.days)
	}
	return end.AddMonths(-12)
}

// SDMX returns the frequency's code in SDMX.
func (f Frequency) SDMX() string { return frequencies[f].sdmx }

// SDMXPeriod returns a period as SDMX writes it. One of a fixed number of days is a range from its first day.
func (f Frequency) SDMXPeriod(p Period) string {
	if days := frequencies[f].days; days > 0 {
		return fmt.Sprintf("%s/P%dD", p.Last().Add(1-days), days)
	}
	return p.String()
}
