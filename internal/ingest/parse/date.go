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
	"lintel/internal/market"
)

// Dates outside these years are mistakes, or the placeholders that databases use for "none".
var earliest, latest = calendar.NewDate(1901, 1, 1), calendar.NewDate(2199, 12, 31)

// date reads the cell in column c as the day of a sale, or of a value of a series. A time after it is dropped.
func (r *reader) date(series string, c int, cell tabular.Cell) (date calendar.Date, err error) {
	if cell.Kind == tabular.Date {
		date = cell.Date()
	} else if date = isoDate(cell.Text); date == 0 {
		if date, err = r.otherThanISO(c, cell); err != nil {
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

// remembered bounds the spellings of dates that a reader keeps.
const remembered = 1 << 16

func (r *reader) otherThanISO(c int, cell tabular.Cell) (calendar.Date, error) {
	if cell.Kind == tabular.Instant {
		return r.localDay(cell.Time()), nil
	}
	if date, known := r.spelled[cell.String()]; known {
		return date, nil
	}
	date, err := r.writtenDate(c, cell.Clean())
	if r.spelled == nil {
		r.spelled = map[string]calendar.Date{}
	}
	if err == nil && len(r.spelled) < remembered {
		r.spelled[strings.Clone(cell.String())] = date
	}
	return date, err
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

var serial = regexp.MustCompile(`^(\d{5})(?:[.,]\d+)?$`)

func (r *reader) writtenDate(c int, s string) (calendar.Date, error) {
	if s == "" {
		return 0, bad("missing_date", "the date is missing")
	}
	if t, ok := utcTime(s); ok {
		return r.localDay(t), nil
	}
	if r.mapping.Era == minguo && minguoDate(s) != 0 {
		return minguoDate(s), nil
	}
	d := readDate(s)
	if d.none() {
		return r.otherDate(c, s)
	}
	if d.shortYear && r.mapping.Dates == "" && minguoDate(s) != 0 {
		if h, err := r.conventionOf(c); err != nil {
			return 0, err
		} else if h.mostly(InMinguoYears) {
			return r.otherDate(c, s)
		}
	}
	if d.shortYear {
		r.receipt.warnOnce("years of two digits were taken to lie between 1969 and 2068")
	}
	if d.dayFirst == d.monthFirst && (d.yearFirst == 0 || d.yearFirst == d.dayFirst) {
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

// otherDate reads a spreadsheet's serial number, or one of the forms that a mistyped date can have too. Most
// of the column must have that form.
func (r *reader) otherDate(c int, s string) (calendar.Date, error) {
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
	date, form := unusualDate(s)
	if form == WholeMonth && r.layout.kind == market.KindObservations {
		return date, nil
	}
	if date == 0 && minguoDate(s) == 0 {
		return 0, errNoDate
	}
	h, err := r.conventionOf(c)
	switch {
	case err != nil:
		return 0, err
	case h.mostly(InMinguoYears) && minguoDate(s) != 0:
		r.receipt.warnOnce("years of three digits were taken as Taiwan's, which count from 1912")
		return minguoDate(s), nil
	case date == 0 || !h.mostly(form):
		return 0, errNoDate
	case form == InMilliseconds:
		r.receipt.warnOnce("numbers in the column of dates were taken as milliseconds since 1970")
		return r.localDay(millisecondTime(s)), nil
	case r.layout.kind == market.KindSales:
		r.receipt.warnOnce(fmt.Sprintf("the dates give only the %s, so each sale is dated on its first day", form))
	}
	return date, nil
}

var errNoDate = bad("invalid_date", "not a date: write YYYY-MM-DD")

// builtIn reads a year of building that is no plain number of four digits. It returns 0 if it is none.
func (r *reader) builtIn(s string) int32 {
	if n := whole(s); r.mapping.Era == minguo && 0 < n && n < 200 {
		return int32(n + minguoEpoch)
	}
	if r.mapping.Era == minguo && minguoDate(s) != 0 {
		return int32(minguoDate(s).Year())
	}
	return int32(YearIn(s))
}
