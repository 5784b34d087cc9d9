// Package guess works out how to read a file of sales from its titles and values. The result is a mapping, which is all
// that the reading then goes by. No upload is read by a guess.
package guess

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// File is a file, with its name for messages.
type File struct {
	Name string
	Body tabular.File
}

// Layout is the way to read some files that have one header.
type Layout struct {
	Files []int `json:"-"` // their places among those that were given
	// Register names the one that they are, if it is recognised. They then need no mapping.
	Register        string           `json:"register,omitempty"`
	Mapping         parse.Mapping    `json:"mapping"`
	Columns         []Column         `json:"columns,omitempty"`
	Characteristics []Characteristic `json:"-"`
	// Doubts tell of other readings that are likely, and of what was assumed.
	Doubts []string `json:"doubts,omitempty"`
}

// Column is one of a file's columns, and what is made of it.
type Column struct {
	Title    string   `json:"title"`
	ReadAs   []string `json:"read_as,omitempty"`
	How      string   `json:"how,omitempty"`
	Examples []string `json:"examples,omitempty"`
}

// Layouts guesses one for each header among some files. What the given mapping says is not guessed.
func Layouts(files []File, given parse.Mapping) (layouts []Layout, err error) {
	samples, err := samplesOf(files, given)
	if err != nil {
		return nil, err
	}
	for _, s := range samples {
		l := Layout{Register: s.register, Mapping: given}
		if s.register == "" {
			if l, err = s.guess(given); err != nil {
				return nil, fmt.Errorf("%s: %w", files[s.files[0]].Name, err)
			}
		}
		l.Files = s.files
		layouts = append(layouts, l)
	}
	return layouts, nil
}

// guesser is one guess under way.
type guesser struct {
	Layout
	given   parse.Mapping
	columns []*column
	found   map[string]*column // by canonical name; of several that are joined, the first
}

func (s *sample) guess(given parse.Mapping) (Layout, error) {
	if len(s.rows) == 0 {
		return Layout{}, errNoRows
	}
	g := &guesser{given: given, columns: s.columns(), found: map[string]*column{}}
	g.Mapping = parse.Mapping{
		Columns: map[string]string{}, Codes: map[string]map[string]string{}, Scale: map[string]float64{}, Join: map[string][]string{}, Skip: s.skip + given.Skip,
	}
	if s.noHeader {
		g.Mapping.Header = "none"
	}
	if first := s.formats[0]; !slices.ContainsFunc(s.formats, func(f tabular.Format) bool { return !f.EncodingAssumed || f.Encoding != first.Encoding }) {
		g.Mapping.Encoding = first.Encoding
	}
	if err := g.takeGiven(); err != nil {
		return Layout{}, err
	}
	if g.areObservations() {
		return Layout{Mapping: given}, nil
	}
	if err := g.date(); err != nil {
		return Layout{}, err
	}
	if err := g.price(); err != nil {
		return Layout{}, err
	}
	for _, step := range []func(){g.area, g.yearBuilt, g.home, g.address, g.places, g.propertyType, g.marks, g.parties, g.sale, g.characteristics, g.settleNames, g.settleDecimal} {
		step()
	}
	g.describe()
	return g.Layout, g.overlayGiven()
}

var errNoRows = errors.New("the file has a header and no rows that fit it")

// takeGiven takes the columns that the given mapping names, so that their units and codes are still guessed.
func (g *guesser) takeGiven() error {
	for _, name := range market.Schema.Names() {
		if title := g.given.Columns[name]; title != "" {
			at := slices.IndexFunc(g.columns, func(c *column) bool { return c.title.raw == title || title == fmt.Sprint("#", c.at+1) })
			if at < 0 {
				at = slices.IndexFunc(g.columns, func(c *column) bool { return c.title.folded == tabular.Fold(title) })
			}
			if at < 0 {
				return fmt.Errorf("the mapping takes %s from the column %q, which is missing; the file has %s", name, title, titles(g.columns))
			}
			g.take(name, g.columns[at])
		}
	}
	return nil
}

// overlayGiven puts the given settings over the guessed ones. Those of a column replace that column's alone.
func (g *guesser) overlayGiven() error {
	g.given.Skip, g.given.Ignore, g.given.Optional = 0, nil, slices.Concat(g.Mapping.Optional, g.given.Optional)
	if g.given.VAT.Where != nil {
		g.Mapping.VAT = parse.VAT{}
	}
	text, err := json.Marshal(g.given)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, &g.Mapping)
}

// areObservations reports whether the file is plainly one of series, which needs no guess.
func (g *guesser) areObservations() bool {
	has := func(list terms) bool {
		return slices.ContainsFunc(g.columns, func(c *column) bool { return list.in(c.title) })
	}
	return len(g.found) == 0 && (has("=series") && has("=value") || has("=observationdate") || has("=date") && has("nav"))
}

// isGiven reports whether the given mapping makes a column otherwise than from one of the file's.
func (g *guesser) isGiven(name string) bool {
	_, constant := g.given.Constants[name]
	return constant || g.given.Join[name] != nil || name == "sale_date" && g.given.DateParts != parse.DateParts{}
}

func (g *guesser) isIgnored(c *column) bool {
	return slices.ContainsFunc(g.given.Ignore, func(title string) bool { return tabular.Fold(title) == c.title.folded })
}

// candidate is a column, and how surely it is the one that is looked for.
type candidate struct {
	*column
	score int
}

// candidates lists the unused columns with one of some titles whose values fit, the likeliest first. Lintel's own title is the likeliest.
func (g *guesser) candidates(name string, v vocabulary, fits func(*column) bool) (found []candidate) {
	for _, c := range g.columns {
		score := v.score(c.title)
		if name != "" && strings.EqualFold(c.title.raw, name) && (score == 0 || strings.Contains(name, "_")) {
			score = len(v.grades) + 1
		}
		if score > 0 && len(c.readAs) == 0 && len(c.filled) > 0 && !g.isIgnored(c) && fits(c) {
			found = append(found, candidate{c, score})
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int {
		return cmp.Or(b.score-a.score, cmp.Compare(int(5*b.filledShare()+0.5), int(5*a.filledShare()+0.5)), len(a.title.folded)-len(b.title.folded))
	})
	return found
}

// choose takes the likeliest column for a canonical one, unless the given mapping has it. It returns nil if there is none.
func (g *guesser) choose(name string, v vocabulary, fits func(*column) bool) *column {
	if g.found[name] != nil || g.isGiven(name) {
		return g.found[name]
	}
	return g.first(name, g.candidates(name, v, fits), 0)
}

// first takes the first of some candidates. It tells of the next if that scores no more than a margin less.
func (g *guesser) first(name string, found []candidate, margin int) *column {
	if len(found) == 0 {
		return nil
	}
	if len(found) > 1 && found[0].score-found[1].score <= margin {
		g.doubt("%s is taken from %q, but may be %q: the setting columns.%[1]s decides", name, g.reference(found[0].column), g.reference(found[1].column))
	}
	g.take(name, found[0].column)
	return found[0].column
}

func (g *guesser) take(name string, c *column) {
	g.found[name], c.readAs = c, append(c.readAs, name)
	g.Mapping.Columns[name] = g.reference(c)
}

// join takes several columns for one.
func (g *guesser) join(name string, parts ...*column) {
	for _, c := range parts {
		g.Mapping.Join[name], c.readAs = append(g.Mapping.Join[name], g.reference(c)), append(c.readAs, name)
		c.how = append(c.how, "joined with others")
	}
	g.found[name] = parts[0]
}

// reference returns a column's title, or its place if that title is blank or another's too.
func (g *guesser) reference(c *column) string {
	if c.title.folded == "" || c.title.raw != tabular.Printable(c.title.raw) || len(c.title.raw) > 200 ||
		slices.ContainsFunc(g.columns, func(other *column) bool { return other != c && other.title.raw == c.title.raw }) {
		return fmt.Sprint("#", c.at+1)
	}
	return c.title.raw
}

func (g *guesser) doubt(format string, args ...any) {
	g.Doubts = append(g.Doubts, fmt.Sprintf(format, args...))
}

func anything(*column) bool { return true }

// whyNone tells of the column that has the best of some titles and values of another kind, or else lists all.
func (g *guesser) whyNone(v vocabulary, kind string) string {
	if found := g.candidates("", v, anything); len(found) > 0 {
		return fmt.Sprintf("%.60q has values such as %.40q, which are no %s", found[0].title.raw, found[0].filled[0].Clean(), kind)
	}
	return "the file has " + titles(g.columns)
}

func titles(columns []*column) string {
	const listed = 20
	var all []string
	for _, c := range columns[:min(len(columns), listed)] {
		all = append(all, fmt.Sprintf("%.60q", c.title.raw))
	}
	return strings.Join(all, ", ")
}

// settleNames keeps a column with a canonical title from being read as what it is not, and a bad cell from costing a priced row.
func (g *guesser) settleNames() {
	for _, f := range market.Schema {
		if c := g.found[f.Name]; c != nil && !f.Required && f.Type != market.Action && f.Type != market.Category && f.Type != market.FreeText && f.Name != "sale_id" {
			g.Mapping.Optional = append(g.Mapping.Optional, f.Name)
		}
		for _, c := range g.columns {
			if c.title.folded != tabular.Fold(f.Name) || g.found[f.Name] != nil || g.given.Join[f.Name] != nil || g.isGiven(f.Name) && f.Required {
				continue
			}
			g.Mapping.Ignore = append(g.Mapping.Ignore, c.title.raw)
			for _, name := range c.readAs {
				if g.Mapping.Columns[name] != "" {
					g.Mapping.Columns[name] = fmt.Sprint("#", c.at+1)
				}
			}
		}
	}
}

// settleDecimal gives the decimal mark if a number that is read depends on it. The price's counts first.
func (g *guesser) settleDecimal() {
	for _, c := range append([]*column{g.found["price"]}, g.columns...) {
		if c == nil || len(c.readAs) == 0 || !c.mostly(isNumber) || slices.Contains(c.readAs, "property_id") || slices.Contains(c.readAs, "sale_date") {
			continue
		}
		if mark, matters := c.decimal(); matters {
			g.Mapping.Decimal = mark
			return
		}
	}
}

func (g *guesser) describe() {
	const examples = 3
	for _, c := range g.columns {
		switch {
		case len(c.readAs) > 0:
		case c.countsRows():
			c.how = []string{"a row number"}
		case assessments.in(c.title) && c.mostly(isNumber) && c.median() > 5000:
			c.how = []string{"an assessment, and no price"}
		}
		described := Column{Title: cmp.Or(c.title.raw, g.reference(c)), ReadAs: c.readAs, How: strings.Join(c.how, "; ")}
		for _, cell := range c.some() {
			if example := fmt.Sprintf("%.30s", cell.Clean()); len(described.Examples) < examples && !slices.Contains(described.Examples, example) {
				described.Examples = append(described.Examples, example)
			}
		}
		g.Columns = append(g.Columns, described)
	}
}
