package calendar

import "fmt"

// Ordinal numbers the months, or the quarters, one after another. It is for arithmetic on millions of periods of one
// frequency. A month's is 12 × its year and up, and a quarter's 4 × its year and up, so from 1000 to 2999 no two
// periods share one. The zero Ordinal is no period.
type Ordinal int32

const firstMonthOrdinal = 12 * 1000

// Ordinal returns that of a month's period. The frequency must be [Months] or [Quarters].
func (f Frequency) Ordinal(m Month) Ordinal {
	if f == Quarters {
		return Ordinal(m / 3)
	}
	return Ordinal(m)
}

// Ordinal returns that of a month or a quarter.
func (p Period) Ordinal() Ordinal { return Ordinal(p.Month() / Month(max(p.months, 1))) }

// Period returns the month or the quarter.
func (o Ordinal) Period() Period {
	if 0 < o && o < firstMonthOrdinal {
		return Period{last: Month(3*o + 2).Last(), months: 3}
	}
	return Month(o).Period()
}

// First returns the period's first day.
func (o Ordinal) First() Date { return o.Period().First() }

// Last returns the period's last day.
func (o Ordinal) Last() Date { return o.Period().Last() }

// String returns the period's name.
func (o Ordinal) String() string { return o.Period().String() }

// MarshalText implements [encoding.TextMarshaler].
func (o Ordinal) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (o *Ordinal) UnmarshalText(text []byte) error {
	var p Period
	err := p.UnmarshalText(text)
	if *o = p.Ordinal(); err != nil || o.Period() != p {
		return fmt.Errorf("%q is not a month or a quarter: write YYYY-MM or YYYY-Q1", text)
	}
	return nil
}
