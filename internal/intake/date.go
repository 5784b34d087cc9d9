package intake

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/table"
)

// Dates outside these years are mistakes, or the placeholders that databases use for "none".
var earliest, latest = calendar.NewDate(1901, 1, 1), calendar.NewDate(2199, 12, 31)

// date reads the cell in column c as a day. A time of day after it is dropped.
func (r *reader) date(c int, cell table.Cell) (calendar.Date, error) {
	date := cell.Date()
	if cell.Kind != table.Date {
		s := text(cell)
		if s == "" {
			return 0, bad("missing_date", "the date is missing")
		}
		dayFirst, monthFirst := readDate(s)
		if dayFirst == 0 && monthFirst == 0 {
			return 0, bad("invalid_date", "not a date with a four-digit year: write YYYY-MM-DD")
		}
		// Once a date can be read two ways, the whole column must keep to one of them.
		if date = dayFirst; dayFirst != monthFirst {
			h, _, err := r.habitOf(c)
			switch {
			case err != nil:
				return 0, err
			case h.dayFirst && h.monthFirst:
				return 0, fmt.Errorf("%q is in a column that mixes day-first and month-first dates: write YYYY-MM-DD", s)
			case !h.dayFirst && !h.monthFirst:
				return 0, fmt.Errorf("%q is ambiguous, since every date fits both day-first and month-first: write YYYY-MM-DD", s)
			case h.monthFirst:
				date = monthFirst
			}
		}
	}
	if date < earliest || date > latest {
		return 0, bad("invalid_date", "not between %d and %d", earliest.Year(), latest.Year())
	}
	return date, nil
}

const timeOfDay = `(?:(?:T|,? +)\d{1,2}:\d\d[\d:.,]* ?(?:[AaPp][Mm])? ?(?:Z|UTC|[-+]\d\d:?(?:\d\d)?)?)?$`

var (
	threeParts = regexp.MustCompile(`^(\d{1,4}|\pL+)[-/., ]+(\d{1,2}|\pL+)[-/., ]+(\d{1,4})` + timeOfDay)
	compact    = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)` + timeOfDay)
)

// readDate reads s once as day-first and once as month-first. A reading that s does not allow is the
// zero Date. A date that starts with its year, or names its month, reads alike both ways.
func readDate(s string) (dayFirst, monthFirst calendar.Date) {
	if len(s) == len(time.DateOnly) && s[4] == '-' && s[7] == '-' {
		d := dateOf(s[:4], s[5:7], s[8:])
		return d, d
	}
	p := threeParts.FindStringSubmatch(s)
	if p == nil {
		p = compact.FindStringSubmatch(s)
	}
	var d calendar.Date
	switch {
	case p == nil:
	case !isDigits(p[1]):
		d = dateOf(p[3], p[1], p[2])
	case len(p[1]) == 4:
		d = dateOf(p[1], p[2], p[3])
	case !isDigits(p[2]):
		d = dateOf(p[3], p[2], p[1])
	default:
		return dateOf(p[3], p[2], p[1]), dateOf(p[3], p[1], p[2])
	}
	return d, d
}

// dateOf returns the zero Date unless the parts name a real day.
func dateOf(year, month, day string) calendar.Date {
	if len(year) != 4 || !isDigits(year) || !isDigits(day) {
		return 0
	}
	y, _ := strconv.Atoi(year)
	d, _ := strconv.Atoi(day)
	m := monthOf(month)
	t := time.Date(y, m, d, 0, 0, 0, 0, time.UTC)
	if y < 1 || t.Month() != m || t.Day() != d {
		return 0
	}
	return calendar.DateOf(t)
}

// monthOf reads a month's number, or three letters or more of its English name. It returns 0 for anything else.
func monthOf(s string) time.Month {
	if isDigits(s) {
		n, _ := strconv.Atoi(s)
		return time.Month(n)
	}
	for m := time.January; m <= time.December && len(s) >= 3; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), strings.ToLower(s)) {
			return m
		}
	}
	return 0
}
