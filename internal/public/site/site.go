// Package site renders the pages that people read. Each is one file that asks nothing of any host, links
// only by relative paths, and shows its figures without a script.
package site

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/method"
	"lintel/internal/public/feed"
)

var (
	//go:embed pages
	sources embed.FS
	//go:embed assets/site.css
	style string
	//go:embed assets/chart.js
	script string

	templates = template.Must(template.New("").Funcs(functions).ParseFS(sources, "pages/*.html"))
	// policy lets a page use its own style and script, and nothing else.
	policy = fmt.Sprintf("default-src 'none'; img-src data:; base-uri 'none'; style-src '%s'; script-src '%s'", digest(style), digest(script))
)

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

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
}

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
	page := newIndexPage(v, book)
	pages = map[string][]byte{}
	for i, path := range Paths(v.ID) {
		page.Page = pageNames[i]
		if pages[path], err = render(page.Page, page); err != nil {
			return nil, err
		}
	}
	return pages, nil
}

// Report returns an index's page for a back-test. Findings and tables are shown below its figures.
func Report(v feed.View, x *definition.Index, findings method.Steps, tables ...method.Table) ([]byte, error) {
	page := newIndexPage(v, Book{Index: x})
	page.Frame.Alone, page.Findings, page.Tables = true, append(page.Findings, findings...), tables
	page.Download = template.URL("data:text/csv;base64," + base64.StdEncoding.EncodeToString(feed.LevelsCSV(v.Vintages)))
	return render("index.html", page)
}

type family struct {
	Name    string
	Indices []feed.CatalogEntry
}

// Front returns the page that lists every live index.
func Front(c feed.Catalog) ([]byte, error) {
	page := struct {
		frame
		Families []family
	}{frame: frame{Title: "Property indices", Simulated: len(c.Indices) > 0}}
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
