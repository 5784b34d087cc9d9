package periodic

import (
	"errors"
	"fmt"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

// OfficialCalendar is the business calendar of an index whose method brings none for its frequency.
const OfficialCalendar = "weekdays"

// OfficialSchedule returns the schedule of such an index. A quarter's 85 days are the deadline of Regulation (EU) 2016/792.
func OfficialSchedule(f calendar.Frequency) calendar.Spec {
	spec := calendar.Spec{Kind: calendar.KindQuarterly, LagDays: 85, Zone: "Europe/Luxembourg", Cutoff: 17 * 60, Release: 11 * 60}
	if f == calendar.Months {
		spec.Kind, spec.LagDays = calendar.KindMonthly, 45
	}
	return spec
}

// Official completes the book of a method of official statistics, which is quarterly unless a definition says otherwise.
func Official(book method.Book) method.Book {
	book.Calendar, book.Schedule, book.MonthsOrQuarters = OfficialCalendar, OfficialSchedule(calendar.Quarters), true
	return book
}

// Rebase scales one series, whose values are in order of period, to a mean of 100 in a base that it covers.
func Rebase(series []method.Value, base calendar.Period) {
	var sum, n float64
	for _, v := range series {
		if day := v.Period.Last(); base.First() <= day && day <= base.Last() {
			sum, n = sum+v.Level, n+1
		}
	}
	for i := range series {
		series[i].Level = 100 * (series[i].Level / (sum / n))
	}
}

// CheckBaseCovered refuses a base that does not lie within a series' first and last periods. It has the first release wait
// if the base ends with that release's own period.
func CheckBaseCovered(base, first, last, own calendar.Period, awaited string) error {
	switch {
	case last.Before(base) && own.Last() == base.Last() && awaited != "":
		return method.Awaiting(awaited)
	case last.Before(base) || base.First() < first.First():
		return fmt.Errorf("the series runs from %s to %s, which does not cover the base, %s", first, last, base)
	}
	return nil
}

// CheckOutlierLimit refuses a limit that would leave out ordinary sales.
func CheckOutlierLimit(limit float64) error {
	if limit != 0 && !(1 <= limit && limit <= 1000) {
		return errors.New("outlier_limit must be from 1 to 1000, or 0 for no test")
	}
	return nil
}

// OutlierRule states the test for outliers among some figures.
func OutlierRule(figures string, limit float64) string {
	if limit == 0 {
		return "No sale is left out as an outlier."
	}
	return fmt.Sprintf("A sale is an outlier if %s lies more than %g robust standard deviations from the median. The test runs once.", figures, limit)
}
