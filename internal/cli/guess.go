package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"lintel/internal/definition"
	"lintel/internal/definition/suggest"
	"lintel/internal/ingest"
	"lintel/internal/ingest/guess"
	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/release/compute"
)

// guessed is some files, and the layouts that were guessed for them.
type guessed struct {
	files   []ingest.File
	layouts []guess.Layout
}

// withGuess guesses the layouts of files, within the mapping that the flags give.
func (a *app) withGuess(ctx context.Context, paths []string, use func(guessed) error) error {
	given, err := a.mapping(ctx, "", nil)
	if err != nil {
		return err
	}
	return withFiles(paths, func(files []ingest.File) error {
		var named []guess.File
		for _, f := range files {
			named = append(named, guess.File{Name: f.Name, Body: f.Body})
		}
		layouts, err := guess.Layouts(named, given)
		if err != nil {
			return err
		}
		return use(guessed{files, layouts})
	})
}

// mapping returns that of one of the files, with all its characteristics.
func (g guessed) mapping(file int) parse.Mapping {
	l := g.layouts[slices.IndexFunc(g.layouts, func(l guess.Layout) bool { return slices.Contains(l.Files, file) })]
	return l.Mapping.WithColumns(l.Fields())
}

func (g guessed) names(l guess.Layout) string {
	var names []string
	for _, file := range l.Files {
		names = append(names, g.files[file].Name)
	}
	return market.ListSome(names)
}

// readGuessed says how each file is read, and reads it.
func (a *app) readGuessed(g guessed) (deliveries []market.Delivery, err error) {
	for _, l := range g.layouts {
		var read []string
		unread := 0
		for _, c := range l.Columns {
			if len(c.ReadAs) == 0 {
				unread++
				continue
			}
			read = append(read, fmt.Sprintf("%.60q as %s", c.Title, strings.Join(c.ReadAs, " and ")))
			if c.How != "" && l.Mapping.Codes[c.ReadAs[0]] == nil {
				read[len(read)-1] += " (" + c.How + ")"
			}
		}
		if unread > 0 {
			read = append(read, fmt.Sprintf("and not the other %d, which 'lintel check --guess' lists", unread))
		}
		if l.Register != "" {
			a.err.printf("%s: read as %s\n", g.names(l), l.Register)
		} else if read != nil {
			a.err.printf("%s: read %s\n", g.names(l), strings.Join(read, ", "))
		}
		for _, doubt := range l.Doubts {
			a.err.printf("%s: %s\n", g.names(l), tabular.Printable(doubt))
		}
	}
	for n, f := range g.files {
		d, err := a.readFile(f, g.mapping(n), definition.Arrival(a.clock()))
		if err != nil {
			return nil, err
		}
		deliveries = append(deliveries, d)
	}
	return deliveries, nil
}

// printColumns shows how each column of a layout would be read.
func (a *app) printColumns(g guessed, l guess.Layout) {
	if l.Columns == nil {
		return
	}
	rows := [][]string{{"COLUMN", "READ AS", "EXAMPLES", "NOTE"}}
	for _, c := range l.Columns {
		rows = append(rows, []string{fmt.Sprintf("%.40s", c.Title), cmp.Or(strings.Join(c.ReadAs, ", "), "-"), strings.Join(c.Examples, " | "), c.How})
	}
	a.out.printf("%s\n", g.names(l))
	a.out.table(rows)
	for _, doubt := range l.Doubts {
		a.out.printf("Check: %s.\n", tabular.Printable(doubt))
	}
	a.out.printf("\n")
}

// suggested is a definition that suits some files, with its back-test.
type suggested struct {
	suggest.Suggestion
	index  *definition.Index
	result method.Result
}

// suggest back-tests the definitions that suit some files, until one can be computed. It says which, and why.
func (a *app) suggest(g guessed, r suggest.Request, overrides []string, quality bool) (s suggested, err error) {
	if r.Deliveries, err = a.readGuessed(g); err != nil {
		return s, err
	}
	if at := slices.IndexFunc(r.Deliveries, func(d market.Delivery) bool { return d.Kind != market.KindSales }); at >= 0 {
		return s, fmt.Errorf("%s holds %s, and only an index of sales can do without a definition", g.files[at].Name, r.Deliveries[at].Kind)
	}
	for _, c := range g.layouts[0].Characteristics { // One that some files lack would cost their sales.
		if !slices.ContainsFunc(g.layouts, func(l guess.Layout) bool {
			return !slices.ContainsFunc(l.Characteristics, func(other guess.Characteristic) bool { return other.Key() == c.Key() })
		}) {
			r.Characteristics = append(r.Characteristics, c)
		}
	}
	for _, override := range overrides {
		if key, value, _ := strings.Cut(override, "="); key == "method" {
			r.Method = value
		} else if key == "frequency" {
			r.Frequency = value
		}
	}
	suggestions, err := suggest.Definitions(r)
	for n, suggestion := range suggestions {
		s.Suggestion = suggestion
		if s.index, err = definition.Parse("the guessed definition", s.YAML, overrides...); err != nil {
			return s, err
		}
		if s.result, err = compute.Backtest(&definition.Catalog{}, s.index, r.Deliveries, quality, a.progress.show); err == nil || len(overrides) > 0 || n+1 == len(suggestions) {
			break
		}
		a.err.printf("%s: not %s, since %s\n", r.ID, s.Method, tabular.Printable(err.Error()))
	}
	for _, reason := range s.Reasons {
		if !slices.ContainsFunc(overrides, func(override string) bool {
			return strings.HasPrefix(override, "base=") && strings.HasPrefix(reason, "the base")
		}) {
			a.err.printf("%s: %s\n", r.ID, reason)
		}
	}
	return s, err
}

var notInID = regexp.MustCompile(`[^a-z0-9]+`)

// idFor makes the id of an index from the name of its first file, without the year or number that a later file would change.
func idFor(name string) string {
	name, _, _ = strings.Cut(strings.ToLower(name), ".")
	id := strings.TrimRight(strings.TrimLeft(notInID.ReplaceAllString(name, "-"), "-0123456789"), "-0123456789")
	return cmp.Or(id[:min(len(id), 40)], "sales")
}

// isData reports whether calc's first argument is a file or folder of sales, and neither a definition nor the id of one.
func (a *app) isData(ctx context.Context, name string) bool {
	info, err := os.Stat(name)
	switch {
	case definition.IsFileName(name):
		return false
	case err != nil:
		return filepath.Ext(name) != "" // It is missing, whatever it is.
	case !strings.ContainsAny(name, `/\.`):
		s, err := a.open(ctx)
		return err == nil && !s.Catalog.Has(name)
	case info.IsDir():
		return true
	case !info.Mode().IsRegular():
		return false
	case info.Size() > 1<<20:
		return true
	}
	text, err := os.ReadFile(name)
	return err == nil && !definition.NamesMethod(text)
}
