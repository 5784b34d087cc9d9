package parse

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

const timeOfDay = `(?:(?:T|,? +)\d{1,2}:\d\d[\d:.,]*[ \x{202f}]?(?:[AaPp][Mm])? ?(?:Z|[A-Z]{3,4}|[-+]\d\d:?(?:\d\d)?)?)?$`

var (
	// A weekday may come first, and a day may be an ordinal.
	threeParts = regexp.MustCompile(`^(?:\pL+\.?,? )??(\d{1,4}|\pL+)(?:st|nd|rd|th|er)?[-/., ]+(\d{1,2}|\pL+)(?:st|nd|rd|th)?[-/., ]+(\d{1,4})\.?` + timeOfDay)
	compact    = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:T?[0-2]\d[0-5]\d[0-5]\dZ?$|` + timeOfDay + `)`)
	sasDate    = regexp.MustCompile(`^(\d\d)([A-Za-z]{3})(\d{4})$`)
	// As Unix and Java print a time, with the year last.
	unixDate = regexp.MustCompile(`^\pL{3} (\pL{3}) +(\d\d?) \d\d:\d\d:\d\d (?:[-+:\w]+ )?(\d{4})$`)
)

// readings are the dates that a text could be. One that it cannot be is zero. A date that starts with
// a whole year, or names its month, reads alike day-first and month-first.
type readings struct {
	dayFirst, monthFirst, yearFirst calendar.Date
	shortYear                       bool
}

func (r readings) none() bool { return r.dayFirst == 0 && r.monthFirst == 0 && r.yearFirst == 0 }

func readDate(s string) readings {
	s = westernised(s)
	if d := isoDate(s); d != 0 {
		return readings{dayFirst: d, monthFirst: d}
	}
	var p []string
	for _, pattern := range []*regexp.Regexp{threeParts, compact, sasDate, unixDate} {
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

// DateForm is a way to write a date.
type DateForm string

// The forms.
const (
	WholeDay       DateForm = "day"
	WholeMonth     DateForm = "month"
	WholeQuarter   DateForm = "quarter"
	InMinguoYears  DateForm = "Taiwan's years"
	InMilliseconds DateForm = "milliseconds since 1970"
)

var (
	yearThenMonth   = regexp.MustCompile(`^(?P<year>\d{4})(?:[-/.M ] ?(?P<part>\d\d?|\pL{3,})|(?P<part>\d\d))\.?$`)
	monthThenYear   = regexp.MustCompile(`^(?:(?P<part>\d\d?)[-/.](?P<year>\d{4})|(?P<part>\pL{3,})[-/., ]+(?P<year>\d{4}|\d\d))$`)
	yearThenQuarter = regexp.MustCompile(`(?i)^(?P<year>\d{4})[-/ ]*(?:[QKT](?P<part>[1-4])|(?P<part>[1-4])Q)$`)
	quarterThenYear = regexp.MustCompile(`(?i)^(?:[QKT](?P<part>[1-4])|(?P<part>[1-4])(?:Q|T|(?:st|nd|rd|th|\.) qua?r?t\pL*))[-/, ]*(?P<year>\d{4})$`)
	milliseconds    = regexp.MustCompile(`^-?\d{11,13}$`)
)

// unusualDate reads a month or quarter as its first day, and the forms that are mere numbers. The date is zero for anything else.
func unusualDate(s string) (calendar.Date, DateForm) {
	s = westernised(s)
	for n, pattern := range []*regexp.Regexp{yearThenMonth, monthThenYear, yearThenQuarter, quarterThenYear} {
		match := pattern.FindStringSubmatchIndex(s)
		if match == nil {
			continue
		}
		year, part, form := string(pattern.ExpandString(nil, "$year", s, match)), string(pattern.ExpandString(nil, "$part", s, match)), WholeMonth
		if n >= 2 {
			part, form = strconv.Itoa(3*whole(part)-2), WholeQuarter
		}
		if date := dateOf(year, part, "1"); earliest <= date && date <= latest {
			return date, form
		}
	}
	if p := minguoParts.FindStringSubmatch(s); p != nil && len(p[1]+p[4]) == 3 && minguoDate(s) != 0 {
		return minguoDate(s), InMinguoYears
	}
	if milliseconds.MatchString(s) {
		return calendar.DateOf(millisecondTime(s)), InMilliseconds
	}
	return 0, ""
}

func millisecondTime(s string) time.Time { return time.UnixMilli(int64(parseFloat(s))).UTC() }

// DateIn returns a date that a cell could be, and its form. The date is zero if it can be none, or only a spreadsheet's serial number.
func DateIn(cell tabular.Cell) (calendar.Date, DateForm) {
	if cell.Kind == tabular.Date || cell.Kind == tabular.Instant {
		return cell.Date(), WholeDay
	}
	if d := readDate(cell.Clean()); !d.none() {
		return cmp.Or(d.dayFirst, d.monthFirst, d.yearFirst), WholeDay
	}
	return unusualDate(cell.Clean())
}

// YearIn returns the year that a text such as 1994年 or 1994-03-01 gives, or 0.
func YearIn(s string) int {
	if year := westernised(s); len(year) == 4 && isDigits(year) {
		return whole(year)
	}
	if d := readDate(s); !d.none() && !d.shortYear {
		return cmp.Or(d.dayFirst, d.monthFirst).Year()
	}
	if date, form := unusualDate(s); form == WholeMonth {
		return date.Year()
	}
	return 0
}

// MonthIn returns the month of the year that a number or a name gives, or 0.
func MonthIn(s string) int {
	if month := monthOf(strings.TrimRight(market.Code(s), "月월")); month <= time.December {
		return int(month)
	}
	return 0
}
