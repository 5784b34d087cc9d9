package site

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html/template"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/public/feed"
)

// indexPage is what an index's three pages show.
type indexPage struct {
	Frame frame
	Page  string // the name of the one being rendered
	feed.View
	Book     Book
	Quotes   []quote  // of the levels
	Others   []quote  // of the series that are none
	Series   []series // the headline first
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

// series is one series as the script gets it, with a list for each field.
type series struct {
	ID         string                   `json:"id"`
	Name       string                   `json:"name"`
	Unit       method.Unit              `json:"unit"` // empty for levels
	Adjusted   bool                     `json:"adjusted"`
	Periods    []string                 `json:"periods"`
	Values     []string                 `json:"values"`
	Statuses   []string                 `json:"statuses"`
	First      []string                 `json:"first"`      // as first released; empty if no value was restated
	Statistics map[string][]json.Number `json:"statistics"` // -1 where there is none
}

var statisticNames = []string{method.SampleSize, method.Exposure, method.Volatility, method.StandardError, method.LinkError, method.ImputedShare}

func newIndexPage(v feed.View, book Book) indexPage {
	page := indexPage{Frame: frame{Title: cmp.Or(v.Name, v.ID), Top: "../", Simulated: v.Simulated}, View: v, Book: book}
	first, current := map[[2]string]string{}, v.BySeries()
	for _, row := range slices.Backward(v.Vintages) {
		first[[2]string{row.Series, row.Period}] = string(row.Value)
	}
	for _, about := range v.Series {
		rows := current[about.ID]
		if len(rows) == 0 {
			continue
		}
		s := series{ID: about.ID, Name: about.Name, Unit: about.Unit, Adjusted: about.Adjusted, Statistics: map[string][]json.Number{}}
		for _, row := range rows {
			s.Periods, s.Values, s.Statuses = append(s.Periods, row.Period), append(s.Values, string(row.Value)), append(s.Statuses, row.Status)
			s.First = append(s.First, first[[2]string{row.Series, row.Period}])
		}
		if slices.Equal(s.First, s.Values) {
			s.First = []string{}
		}
		for _, name := range statisticNames {
			figures, given := make([]json.Number, len(rows)), false
			for i, row := range rows {
				figure := v.Statistics.Get(about.Unadjusted(), row.Period, name)
				figures[i], given = cmp.Or(figure, "-1"), given || figure != ""
			}
			if given {
				s.Statistics[name] = figures
			}
		}
		if page.Series = append(page.Series, s); about.Unit == "" {
			page.Quotes = append(page.Quotes, quote{v.Quote(about, rows), about.Name, about.Unit})
		} else {
			page.Others = append(page.Others, quote{v.Quote(about, rows), about.Name, about.Unit})
		}
	}
	page.Chart, page.Findings = newChart(current[v.ID]), quality(v.Quality(), page.Series[0].Statistics)
	return page
}

// row is one line of the table of history.
type row struct {
	Period, Value, First, Status string
	Figures                      []string
}

// Columns names the headline's statistics.
func (p indexPage) Columns() []string {
	return slices.DeleteFunc(slices.Clone(statisticNames), func(name string) bool { return p.Series[0].Statistics[name] == nil })
}

// Rows returns the headline's latest values, the latest first.
func (p indexPage) Rows() (rows []row) {
	const shown = 60
	s := p.Series[0]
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
