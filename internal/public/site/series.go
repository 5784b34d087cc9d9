package site

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/public/feed"
)

// seriesPerPart is how many series are in one of the files that scripts read. A page has the values of an index with
// no more than that. Of any other it has the headline's alone.
const seriesPerPart = 25

// listing is an index as a script gets it.
type listing struct {
	ID        string             `json:"id"`
	Name      string             `json:"name"`
	Frequency calendar.Frequency `json:"frequency"`
	Simulated bool               `json:"simulated"`
	Release   int                `json:"release"`
	Series    []listed           `json:"series"` // the headline first
	// Days has the day of each release, from the first. It is empty where no vintages can be read.
	Days []string `json:"days"`
}

// listed is one series, and the number of the file that has its values.
type listed struct {
	ID       string      `json:"id"`
	Name     string      `json:"name"`
	Unit     method.Unit `json:"unit"` // empty for levels
	Adjusted bool        `json:"adjusted"`
	Part     int         `json:"part"`
	Values   *values     `json:"data,omitempty"`

	about method.Series
}

// values are those of one series, with a list for each field.
type values struct {
	Periods    []string                 `json:"periods"`
	Values     []string                 `json:"values"`
	Statuses   []string                 `json:"statuses"`
	First      []string                 `json:"first"`      // as first released; empty if no value was restated
	Statistics map[string][]json.Number `json:"statistics"` // -1 where there is none
	// Releases has the release of each value, and Earlier each value that was restated, as its row, release and value.
	// A page has neither.
	Releases []int    `json:"releases,omitempty"`
	Earlier  [][3]any `json:"earlier,omitempty"`
}

var statisticNames = []string{method.SampleSize, method.Exposure, method.Volatility, method.StandardError, method.LinkError, method.ImputedShare}

// published is an index, with its vintages sorted into series.
type published struct {
	feed.View
	vintages map[string]feed.SeriesVintages
}

func sortOut(v feed.View) published { return published{v, v.Vintages.BySeries()} }

func (p published) title() string { return cmp.Or(p.Name, p.ID) }

// listing returns the series that have values, without them.
func (p published) listing() listing {
	l := listing{ID: p.ID, Name: p.title(), Frequency: p.Frequency, Simulated: p.Simulated, Release: p.Release, Days: []string{}}
	for _, s := range p.Series {
		if len(p.vintages[s.ID]) > 0 {
			l.Series = append(l.Series, listed{ID: s.ID, Name: s.Name, Unit: s.Unit, Adjusted: s.Adjusted, Part: len(l.Series) / seriesPerPart, about: s})
		}
	}
	return l
}

// listingInPage returns the listing with the values that a page has.
func (p published) listingInPage(whole bool) listing {
	l := p.listing()
	for i, s := range l.Series {
		if whole || i == 0 || len(l.Series) <= seriesPerPart {
			l.Series[i].Values = p.values(s.about)
			l.Series[i].Values.Releases, l.Series[i].Values.Earlier = nil, nil
		}
	}
	return l
}

func (p published) values(about method.Series) *values {
	s, all := &values{Statistics: map[string][]json.Number{}}, p.vintages[about.ID]
	for i, row := range all {
		if i == 0 || all[i-1].Period != row.Period {
			s.First = append(s.First, string(row.Value))
		}
		if i+1 < len(all) && all[i+1].Period == row.Period {
			s.Earlier = append(s.Earlier, [3]any{len(s.Periods), row.Release, string(row.Value)})
			continue
		}
		s.Periods, s.Values = append(s.Periods, row.Period), append(s.Values, string(row.Value))
		s.Statuses, s.Releases = append(s.Statuses, row.Status), append(s.Releases, row.Release)
	}
	if slices.Equal(s.First, s.Values) {
		s.First = []string{}
	}
	statistics := p.Statistics.Of(about.Unadjusted())
	for _, name := range statisticNames {
		if !slices.ContainsFunc(statistics, func(f feed.Statistic) bool { return f.Name == name }) {
			continue
		}
		for _, period := range s.Periods {
			s.Statistics[name] = append(s.Statistics[name], cmp.Or(statistics.Get(about.Unadjusted(), period, name), "-1"))
		}
	}
	return s
}

// addData adds the files that scripts read.
func (p published) addData(files map[string][]byte) (err error) {
	l := p.listing()
	if files[p.ID+"/data/series.json"], err = json.Marshal(l); err != nil {
		return err
	}
	for some := range slices.Chunk(l.Series, seriesPerPart) {
		part := struct {
			Release int                `json:"release"`
			Series  map[string]*values `json:"series"`
		}{p.Release, map[string]*values{}}
		for _, s := range some {
			part.Series[s.ID] = p.values(s.about)
		}
		if files[fmt.Sprintf("%s/data/%d.json", p.ID, some[0].Part)], err = json.Marshal(part); err != nil {
			return err
		}
	}
	return nil
}
