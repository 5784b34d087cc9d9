// Package site renders the pages that people read. Each is one file that asks nothing of any other host, links
// only by relative paths, and shows its figures without a script.
package site

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/base64"
	"html/template"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/method"
	"lintel/internal/method/riskcontrol"
	"lintel/internal/public/feed"
)

var (
	//go:embed pages
	sources embed.FS

	templates = template.Must(template.New("").Funcs(functions).ParseFS(sources, "pages/*.html"))
)

// Book is an index's rules, and their history.
type Book struct {
	*definition.Index
	Versions []Version
	Reviewed time.Time // the last annual review
}

// Version is one version of a definition. The first has no title.
type Version struct {
	From        calendar.Period
	Announced   time.Time
	Title, Why  string
	Differences []string
}

// frame is what every page has around its content.
type frame struct {
	Title     string
	Top       string // the way to the top of the feed
	Simulated bool
	Alone     bool // the page is no part of a feed
	// Supplemented says that the supplements which the page links to exist.
	Supplemented bool
	Bulletins    string // the path of their Atom file
	Script       string // the name of one of the scripts, if it has any
}

// heading is what is at the top of each of an index's pages.
type heading struct {
	Frame frame
	Page  string // its name
	feed.View
}

func (p published) heading(page, script string) heading {
	return heading{Page: page, View: p.View, Frame: frame{
		Title: p.title(), Top: "../", Simulated: p.Simulated, Supplemented: p.Supplemented, Bulletins: feed.Path(p.ID, feed.BulletinsFile), Script: script,
	}}
}

// ValuesHomes reports whether the index is one of prices of property, and not a fund's.
func (h heading) ValuesHomes() bool { return h.Method != riskcontrol.Book.Name }

func render(name string, data any) ([]byte, error) {
	var page bytes.Buffer
	err := templates.ExecuteTemplate(&page, name, data)
	return page.Bytes(), err
}

var pageNames = []string{"methodology.html", "statement.html", "index.html"}

// Paths lists an index's pages, the one that links to the others last.
func Paths(id string) (paths []string) {
	for _, name := range pageNames {
		paths = append(paths, id+"/"+name)
	}
	return paths
}

// Pages returns an index's pages, by path.
func Pages(v feed.View, book Book) (pages map[string][]byte, err error) {
	page := newIndexPage(v, book, false)
	pages = map[string][]byte{}
	for i, path := range Paths(v.ID) {
		if page.Page = pageNames[i]; page.Page == "index.html" {
			page.Frame.Script = "overview"
		}
		if pages[path], err = render(page.Page, page); err != nil {
			return nil, err
		}
	}
	return pages, nil
}

// Report returns an index's page for a back-test. Findings and tables are shown below its figures.
func Report(v feed.View, x *definition.Index, findings method.Steps, tables ...method.Table) ([]byte, error) {
	page := newIndexPage(v, Book{Index: x}, true)
	page.Frame.Script, page.Findings, page.Tables = "overview", append(page.Findings, findings...), tables
	page.Download = template.URL("data:text/csv;base64," + base64.StdEncoding.EncodeToString(feed.LevelsCSV(v.Vintages)))
	return render("index.html", page)
}

type family struct {
	Name    string
	Indices []feed.CatalogEntry
}

// Front returns the page that lists every live index.
func Front(c feed.Catalog) ([]byte, error) { return front(c, false) }

// FrontWithSupplements is [Front] for a feed that has the supplements of all indices, to which it links.
func FrontWithSupplements(c feed.Catalog) ([]byte, error) { return front(c, true) }

func front(c feed.Catalog, supplemented bool) ([]byte, error) {
	page := struct {
		frame
		Families []family
	}{frame: frame{Title: "Property indices", Simulated: len(c.Indices) > 0, Supplemented: supplemented, Bulletins: feed.BulletinsPath}}
	entries := slices.SortedStableFunc(slices.Values(c.Indices), func(a, b feed.CatalogEntry) int { return cmp.Compare(a.Family, b.Family) })
	for i, e := range entries {
		if page.Simulated = page.Simulated && e.Simulated; i == 0 || e.Family != entries[i-1].Family {
			page.Families = append(page.Families, family{Name: e.Family})
		}
		last := &page.Families[len(page.Families)-1]
		last.Indices = append(last.Indices, e)
	}
	return render("front.html", page)
}
