package parse

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
)

// Dates outside these years are mistakes, or the placeholders that databases use for "none".
var earliest, latest = calendar.NewDate(1901, 1, 1), calendar.NewDate(2199, 12, 31)

// date reads the cell in column c as the day of a sale, or of a value of a series. A time after it is dropped.
func (r *reader) date(series string, c int, cell tabular.Cell) (date calendar.Date, err error) {
	if cell.Kind == tabular.Date {
		date = cell.Date()
	} else if date = isoDate(cell.Text); date == 0 {
		if date, err = r.writtenDate(c, cell.Clean()); err != nil {
			return 0, err
		}
	}
	if date < earliest || date > latest {
		return 0, bad("invalid_date", "not between %d and %d", earliest.Year(), latest.Year())
	}
	if !r.sink.Arrival.Admits(series, date) {
		return 0, bad("future_date", "after the day of receipt, %s", r.sink.Arrival.Day)
	}
	return date, nil
}

// isoDate is the quick way for YYYY-MM-DD. It returns the zero Date for anything else.
func isoDate(s string) calendar.Date {
	if len(s) != len(time.DateOnly) || s[4] != '-' || s[7] != '-' {
		return 0
	}
	y, m, d := whole(s[:4]), whole(s[5:7]), whole(s[8:])
	if y < 1 || m < 1 || m > 12 || d < 1 {
		return 0
	}
	month := calendar.Month(12*y + m - 1)
	if date := month.First().Add(d - 1); d <= 28 || date.Month() == month {
		return date
	}
	return 0
}

var (
	serial     = regexp.MustCompile(`^(\d{5})(?:[.,]\d+)?$`)
	wholeMonth = regexp.MustCompile(`^(\d{4})[-/M](\d\d)$`)
)

func (r *reader) writtenDate(c int, s string) (calendar.Date, error) {
	if s == "" {
		return 0, bad("missing_date", "the date is missing")
	}
	d := readDate(s)
	if d.shortYear {
		r.receipt.warnOnce("years of two digits were taken to lie between 1969 and 2068")
	}
	switch {
	case d.dayFirst == 0 && d.monthFirst == 0 && d.yearFirst == 0:
		return r.otherDate(s)
	case d.dayFirst == d.monthFirst && (d.yearFirst == 0 || d.yearFirst == d.dayFirst):
		return d.dayFirst, nil
	}
	// Once a date can be read in several ways, the whole column must keep to one of them.
	order := r.mapping.Dates
	if order == "" {
		h, err := r.conventionOf(c)
		if err != nil {
			return 0, err
		}
		if order, err = h.order(r.layout.dates); err != nil {
			return 0, fmt.Errorf("%q %w: write YYYY-MM-DD, or give the setting dates as %s, %s or %s", s, err, dayFirst, monthFirst, yearFirst)
		}
	}
	if date := map[string]calendar.Date{dayFirst: d.dayFirst, monthFirst: d.monthFirst, yearFirst: d.yearFirst}[order]; date != 0 {
		return date, nil
	}
	return 0, bad("invalid_date", "not a date when it is read %s", order)
}

// otherDate reads a spreadsheet's serial number, or for an observation a month.
func (r *reader) otherDate(s string) (calendar.Date, error) {
	format := r.table.Format()
	// In these years no count of days since 1970 looks like one, and Parquet has dates of its own.
	const from1982, to2064 = 30000, 60000
	if p := serial.FindStringSubmatch(s); p != nil && format.Name != "parquet" {
		if days, _ := strconv.Atoi(p[1]); format.Epoch != 0 || from1982 <= days && days <= to2064 {
			epoch := cmp.Or(format.Epoch, tabular.Epoch1900)
			r.receipt.warnOnce("numbers in the column of dates were taken as a spreadsheet's, in days since " + epoch.String())
			return epoch.Add(days), nil
		}
	}
	if p := wholeMonth.FindStringSubmatch(s); p != nil && r.layout.outputs == nil && dateOf(p[1], p[2], "1") != 0 {
		return dateOf(p[1], p[2], "1"), nil
	}
	return 0, bad("invalid_date", "not a date: write YYYY-MM-DD")
}

const timeOfDay = `(?:(?:T|,? +)\d{1,2}:\d\d[\d:.,]*[ \x{202f}]?(?:[AaPp][Mm])? ?(?:Z|[A-Z]{3,4}|[-+]\d\d:?(?:\d\d)?)?)?$`

var (
	// A weekday may come first, and a day may be an ordinal.
	threeParts = regexp.MustCompile(`^(?:\pL+\.?,? )??(\d{1,4}|\pL+)(?:st|nd|rd|th|er)?[-/., ]+(\d{1,2}|\pL+)(?:st|nd|rd|th)?[-/., ]+(\d{1,4})\.?` + timeOfDay)
	compact    = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)` + timeOfDay)
	sasDate    = regexp.MustCompile(`^(\d\d)([A-Za-z]{3})(\d{4})$`)
)

// readings are the dates that a text could be. One that it cannot be is zero. A date that starts with
// a whole year, or names its month, reads alike day-first and month-first.
type readings struct {
	dayFirst, monthFirst, yearFirst calendar.Date
	shortYear                       bool
}

func readDate(s string) readings {
	if d := isoDate(s); d != 0 {
		return readings{dayFirst: d, monthFirst: d}
	}
	var p []string
	for _, pattern := range []*regexp.Regexp{threeParts, compact, sasDate} {
		if p = pattern.FindStringSubmatch(s); p != nil {
			break
		}
	}
	if p == nil {
		return readings{}
	}
	r := readings{shortYear: len(p[3]) == 2 && (len(p[1]) != 4 || !isDigits(p[1]))}
	switch {
	case !isDigits(p[1]):
		r.dayFirst = dateOf(p[3], p[1], p[2])
	case len(p[1]) == 4:
		r.dayFirst = dateOf(p[1], p[2], p[3])
	case !isDigits(p[2]):
		r.dayFirst = dateOf(p[3], p[2], p[1])
	default:
		if r.dayFirst, r.monthFirst = dateOf(p[3], p[2], p[1]), dateOf(p[3], p[1], p[2]); r.shortYear {
			r.yearFirst = dateOf(p[1], p[2], p[3])
		}
		return r
	}
	r.monthFirst = r.dayFirst
	return r
}

// dateOf returns the zero Date unless the parts name a real day.
func dateOf(year, month, day string) calendar.Date {
	if len(year) != 4 && len(year) != 2 || !isDigits(year) || !isDigits(day) {
		return 0
	}
	y, _ := strconv.Atoi(year)
	d, _ := strconv.Atoi(day)
	if len(year) == 2 {
		y = 1969 + (y+31)%100
	}
	m := monthOf(month)
	t := time.Date(y, m, d, 0, 0, 0, 0, time.UTC)
	if y < 1 || t.Month() != m || t.Day() != d {
		return 0
	}
	return calendar.DateOf(t)
}

// monthNames are in English, French, German, Swedish and Spanish, without accents.
var monthNames = [...]string{
	"january janvier januar januari enero", "february fevrier februar februari febrero", "march mars marz mrz marzo", "april avril abril",
	"may mai maj mayo", "june juin juni junio", "july juillet juli julio", "august aout augusti agosto", "september septembre septiembre",
	"october octobre oktober octubre", "november novembre noviembre", "december decembre dezember diciembre",
}

// monthOf reads a month's number, or three letters or more of its name. It returns 0 for anything else.
func monthOf(s string) (found time.Month) {
	if isDigits(s) {
		n, _ := strconv.Atoi(s)
		return time.Month(n)
	}
	s = tabular.Fold(s)
	for m, names := range monthNames {
		if len(s) >= 3 && strings.Contains(" "+names, " "+s) {
			if found != 0 { // "jui"
				return 0
			}
			found = time.Month(m + 1)
		}
	}
	return found
}
