package site

import (
	"fmt"
	"slices"
	"time"

	"lintel/internal/method"
	"lintel/internal/public/feed"
)

// ComparePath is the page that draws any series together. It is the same in every feed.
const ComparePath = "compare.html"

// Compare returns that page.
func Compare() ([]byte, error) {
	return render("compare.html", frame{Title: "Compare", Script: "compare", Supplemented: true})
}

// Supplements makes those of one index's pages that no release waits for.
type Supplements struct{ index published }

// NewSupplements prepares them.
func NewSupplements(v feed.View) Supplements {
	v.Supplemented = true
	return Supplements{sortOut(v)}
}

// Files returns those that each release replaces, by path: the list of bulletins as a page and in Atom, the page
// that values a home, and the files that scripts read.
func (s Supplements) Files() (files map[string][]byte, err error) {
	p := s.index
	files = map[string][]byte{}
	releases := p.releases()
	list := struct {
		heading
		Releases []listedRelease
	}{p.heading("bulletins.html", ""), releases}
	if files[p.ID+"/"+list.Page], err = render(list.Page, list); err != nil {
		return nil, err
	}
	if files[feed.Path(p.ID, feed.BulletinsFile)], err = p.atom(releases); err != nil {
		return nil, err
	}
	if worth := p.worth(); worth.ValuesHomes() {
		if files[p.ID+"/"+worth.Page], err = render(worth.Page, worth); err != nil {
			return nil, err
		}
	}
	return files, p.addData(files)
}

// listedRelease is a release in a list of them.
type listedRelease struct {
	Number     int
	At         time.Time
	Headline   feed.Level // the latest after it
	Correction bool
}

// releases returns those that published any value, the latest first.
func (p published) releases() (all []listedRelease) {
	var r listedRelease
	for i, row := range p.Vintages {
		if row.Series == p.ID && row.Period >= r.Headline.Period {
			r.Headline = row.Level
		}
		r.Correction = r.Correction || row.Status == string(method.Corrected)
		if i+1 == len(p.Vintages) || p.Vintages[i+1].Release != row.Release {
			r.Number = row.Release
			r.At, _ = time.Parse(time.RFC3339, row.ReleasedAt) // It is the feed's own.
			all, r.Correction = append(all, r), false
		}
	}
	slices.Reverse(all)
	return all
}

func (p published) atom(releases []listedRelease) ([]byte, error) {
	const most = 30
	name := p.title()
	if p.Simulated {
		name += " (simulated)"
	}
	var bulletins []feed.Bulletin
	for _, r := range releases[:min(len(releases), most)] {
		title := fmt.Sprintf("%s: %s", name, period(r.Headline.Period))
		if r.Correction {
			title += ", with a correction"
		}
		headline := p.Quote(method.Series{ID: p.ID}, p.vintages[p.ID].AsOf(r.Number))
		bulletins = append(bulletins, feed.Bulletin{Index: p.ID, Release: r.Number, At: r.At, Title: title, Summary: sentence(p.Index, headline)})
	}
	return feed.Bulletins(p.ID, name, bulletins)
}
