package pairing

import (
	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Book completes the book of a method that works on pairs, with the family, calendar and selection that all of them share.
func Book(b method.Book) method.Book {
	b.Family, b.Calendar, b.MonthsOrQuarters = "Repeat-sales home prices", "us-federal", true
	b.Schedule = calendar.Spec{Kind: calendar.KindLastTuesday, Zone: "America/New_York", Cutoff: 17 * 60, Release: 9 * 60}
	b.Select = market.Selection{"property_type": {"single_family"}}
	return b
}
