package site

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/public/feed"
)

// Release is what a bulletin tells of a release, apart from its values.
type Release struct {
	feed.Manifest
	Hash       string // of the manifest
	Report     feed.Report
	Statistics feed.Statistics // its own
	// Next returns the state and the next release that the index had then, given its latest period.
	Next func(after calendar.Period) (state string, next feed.Next)
}

// bulletinRows is the most rows that one of a bulletin's tables has.
const bulletinRows = 10

// bulletin is the page of one release. It shows nothing that came later.
type bulletin struct {
	Frame frame
	feed.Index
	Own           Release
	Headline      feed.Quote
	Sentence      string
	Error         json.Number // the headline's standard error
	Chart         chart
	Movers        []quote // from the largest rise to the largest fall
	Levels        int     // the number of series that they were picked from
	Contributions []quote
	Revisions     revisions
	Fallbacks     []fallback
}

// revisions are the values that a release restated.
type revisions struct {
	Count, Series int
	Headline      *revision  // its largest
	Largest       []revision // of all series
}

type revision struct {
	Name     string
	Was, Now feed.Row
	Change   *json.Number // nil for a series that is no level
	size     float64
}

// fallback counts a release's values that have one unusual status.
type fallback struct {
	Status method.Status
	Count  int
	Words  string
}

// Bulletin returns the page of one of the index's releases.
func (s Supplements) Bulletin(r Release) ([]byte, error) {
	p := s.index
	p.Statistics = r.Statistics
	rows := p.vintages[p.ID].AsOf(r.Release)
	if len(rows) == 0 {
		return nil, fmt.Errorf("release %d has no headline", r.Release)
	}
	b := bulletin{Frame: p.heading("", "").Frame, Index: p.Index, Own: r, Headline: p.Quote(method.Series{ID: p.ID}, rows)}
	b.Frame.Title, b.Frame.Top = fmt.Sprintf("%s: %s", p.title(), period(b.Headline.Period)), "../../"
	b.Sentence, b.Error = sentence(p.Index, b.Headline), r.Statistics.Get(p.ID, b.Headline.Period, method.StandardError)
	var latest calendar.Period
	if err := latest.UnmarshalText([]byte(b.Headline.Period)); err != nil {
		return nil, err
	}
	b.State, b.Next = r.Next(latest)
	months := 120
	if p.Frequency == calendar.BusinessDays {
		months = 12
	}
	from := latest.Last().AddMonths(-months)
	b.Chart = newChart(slices.DeleteFunc(rows, func(row feed.Row) bool { return row.End() < from }))

	b.Fallbacks = []fallback{
		{Status: method.Judgment, Words: "set or held by a decision"}, {Status: method.Corrected, Words: "restated by a decision, to repair an error"},
		{Status: method.Disrupted, Words: "repeated, for want of data"}, {Status: method.Imputed, Words: "computed with a missing input carried forward"},
	}
	for _, about := range p.Series {
		if rows := p.vintages[about.ID].AsOf(r.Release); len(rows) > 0 {
			b.addSeries(about, p.Quote(about, rows), rows)
			b.Revisions.add(about, about.ID == p.ID, p.vintages[about.ID], r.Release)
		}
	}
	b.keepLargest()
	return render("bulletin.html", b)
}

func (b *bulletin) addSeries(about method.Series, q feed.Quote, rows []feed.Row) {
	for _, row := range rows {
		for i, f := range b.Fallbacks {
			if row.Release == b.Own.Release && row.Status == string(f.Status) {
				b.Fallbacks[i].Count++
			}
		}
	}
	switch {
	case about.ID == b.ID || about.Adjusted || q.Period != b.Headline.Period:
	case about.Unit == method.InPercentagePoints:
		b.Contributions = append(b.Contributions, quote{q, about.Name, about.Unit})
	case q.ChangePeriod != nil:
		b.Movers = append(b.Movers, quote{q, about.Name, about.Unit})
	}
}

func (r *revisions) add(about method.Series, isHeadline bool, rows feed.SeriesVintages, release int) {
	before := r.Count
	for i := 1; i < len(rows); i++ {
		was, now := rows[i-1], rows[i]
		if now.Release != release || was.Period != now.Period || was.Value == now.Value {
			continue
		}
		one := revision{Name: about.Name, Was: was, Now: now}
		if about.Unit == "" {
			one.Change, one.size = feed.Change(was, now), math.Abs(float(now.Value)/float(was.Value)-1)
		}
		if r.Count, r.Largest = r.Count+1, append(r.Largest, one); isHeadline && (r.Headline == nil || one.size > r.Headline.size) {
			r.Headline = &one
		}
	}
	if r.Count > before {
		r.Series++
	}
}

func (b *bulletin) keepLargest() {
	b.Fallbacks = slices.DeleteFunc(b.Fallbacks, func(f fallback) bool { return f.Count == 0 })
	slices.SortStableFunc(b.Movers, func(x, y quote) int { return cmp.Compare(float(*y.ChangePeriod), float(*x.ChangePeriod)) })
	if b.Levels = len(b.Movers); b.Levels > bulletinRows {
		b.Movers = slices.Delete(b.Movers, bulletinRows/2, b.Levels-bulletinRows/2)
	}
	b.Contributions = largest(b.Contributions, func(q quote) float64 { return math.Abs(float(q.Value)) })
	b.Revisions.Largest = largest(b.Revisions.Largest, func(r revision) float64 { return r.size })
}

func largest[T any](all []T, size func(T) float64) []T {
	slices.SortStableFunc(all, func(x, y T) int { return cmp.Compare(size(y), size(x)) })
	return all[:min(len(all), bulletinRows)]
}

// sentence gives a headline in words.
func sentence(index feed.Index, q feed.Quote) string {
	when := "in "
	switch index.Frequency {
	case calendar.BusinessDays:
		when = "on "
	case calendar.Fortnights:
		when = "in the fortnight to "
	}
	var moves []string
	for i, percent := range []*json.Number{q.ChangePeriod, q.ChangeYear} {
		if percent == nil {
			continue
		}
		move := "unchanged"
		if c := change(percent); c.Class != "flat" {
			move = c.Class + " " + strings.TrimLeft(c.Text, "+−")
		}
		moves = append(moves, move+" on the "+[]string{index.Frequency.Noun(), "year"}[i])
	}
	text := fmt.Sprintf("%s stood at %s %s%s", cmp.Or(index.Name, index.ID), grouped(string(q.Value)), when, period(q.Period))
	if len(moves) > 0 {
		text += ", " + strings.Join(moves, " and ")
	}
	return text + "."
}
