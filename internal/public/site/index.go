package site

import (
	"fmt"
	"html/template"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/public/feed"
)

// indexPage is what an index's three pages show.
type indexPage struct {
	heading
	Book     Book
	Quotes   []quote // of the levels
	Others   []quote // of the series that are none
	Listing  listing
	Headline *values
	Chart    chart
	Findings method.Steps
	Tables   []method.Table
	Download template.URL
}

type quote struct {
	feed.Quote
	Name string
	Unit method.Unit
}

// newIndexPage returns a page that has the values of all its series if it stands alone.
func newIndexPage(v feed.View, book Book, alone bool) indexPage {
	p := sortOut(v)
	page := indexPage{heading: p.heading("", ""), Book: book, Listing: p.listingInPage(alone)}
	page.Frame.Alone = alone
	for _, s := range page.Listing.Series {
		q := quote{v.Quote(s.about, p.vintages[s.ID].AsOf(v.Release)), s.Name, s.Unit}
		if s.Unit == "" {
			page.Quotes = append(page.Quotes, q)
		} else {
			page.Others = append(page.Others, q)
		}
	}
	if v.Supplemented {
		page.Listing.Days = make([]string, v.Release)
		for _, r := range p.releases() {
			page.Listing.Days[r.Number-1] = r.At.In(book.Schedule.Zone()).Format(time.DateOnly)
		}
	}
	page.Headline = page.Listing.Series[0].Values
	page.Chart, page.Findings = newChart(p.vintages[v.ID].AsOf(v.Release)), quality(v.Quality(), page.Headline.Statistics)
	return page
}

// row is one line of the table of history.
type row struct {
	Period, Value, First, Status string
	Figures                      []string
}

// Columns names the headline's statistics.
func (p indexPage) Columns() []string {
	return slices.DeleteFunc(slices.Clone(statisticNames), func(name string) bool { return p.Headline.Statistics[name] == nil })
}

// Rows returns the headline's latest values, the latest first.
func (p indexPage) Rows() (rows []row) {
	const shown = 60
	s := p.Headline
	for i := len(s.Periods) - 1; i >= 0 && len(rows) < shown; i-- {
		r := row{Period: s.Periods[i], Value: s.Values[i], Status: s.Statuses[i]}
		if len(s.First) > 0 {
			r.First = s.First[i]
		}
		for _, name := range p.Columns() {
			r.Figures = append(r.Figures, statistic(name, s.Statistics[name][i]))
		}
		rows = append(rows, r)
	}
	return rows
}

// Soon returns the next few releases.
func (p indexPage) Soon() []feed.Upcoming { return p.Upcoming[:min(len(p.Upcoming), 6)] }

// Timetable says in words when the index is released.
func (p indexPage) Timetable() string {
	spec := p.Book.Definition.Schedule
	var day string
	cutoff := "that day"
	switch spec.Kind {
	case calendar.KindDaily:
		day = "Each business day's level is released on that day"
	case calendar.KindFortnightly:
		day = fmt.Sprintf("Each fortnight is released %d days after its end", spec.LagDays)
	case calendar.KindMonthly:
		day, cutoff = fmt.Sprintf("Each month is released %d days after its end", spec.LagDays), "on the business day before"
	case calendar.KindQuarterly:
		day, cutoff = fmt.Sprintf("Each quarter is released %d days after its end, or on the last business day before that", spec.LagDays), "on the business day before"
	default:
		day, cutoff = "Each month is released on the last Tuesday of the month after next", "on the business day before"
	}
	return fmt.Sprintf("%s, at %s in the zone %s, by the calendar %s. Files count if they are received by %s %s.",
		day, spec.Release, spec.Zone, p.Book.Calendar.Name, spec.Cutoff, cutoff)
}
