package parse

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// layout is the columns that are read from a file, and the way to read them.
type layout struct {
	name  string // for the receipt
	kind  market.Kind
	read  func(*reader) error
	byRow bool // each row is a sale by itself
	wide  bool // a date column, then one column per series
	// A row's cells have these names: canonical ones, a register's own, or those of series. The first are read directly,
	// then come those that a mapping makes, and last its helpers. All but the made ones are at positions in the file, under titles.
	names, titles []string
	positions     []int
	made, helpers int
	fields        market.Fields // of sales: for each name, the column that it fills, or zero
	outputs       market.Fields // the columns that it can fill
	ignored       []string
	// What a register writes, for a file that does not show it: its order of dates, and commas between thousands.
	dates   string
	grouped bool
}

func (l *layout) direct() int      { return len(l.positions) - l.helpers }
func (l *layout) helpersFrom() int { return len(l.names) - l.helpers }

// helper returns the cell of a helper, by the title that the mapping gives it.
func (l *layout) helper(title string) int {
	return l.helpersFrom() + slices.Index(l.names[l.helpersFrom():], title)
}

// cellOf returns the cell that one of the titles is read into.
func (l *layout) cellOf(title int) int {
	if title < l.direct() {
		return title
	}
	return title + l.made
}

// distinctTitles lists the titles by their places, and a column that is read twice by its last.
func (l *layout) distinctTitles() (titles []int) {
	for title, at := range l.positions {
		if l.wide || !slices.Contains(l.positions[title+1:], at) {
			titles = append(titles, title)
		}
	}
	return titles
}

var saleColumns, observationColumns = market.Schema.Names(), market.ObservationColumns

// among returns the position of the name that folds as s does, or -1.
func among(names []string, s string) int {
	s = tabular.Fold(s)
	return slices.IndexFunc(names, func(name string) bool { return tabular.Fold(name) == s })
}

// recognise tells the layout from the header. Any column of a sale makes it a sales file, so that
// one whose sale_date is misnamed is refused, and not taken for a series called "price".
func (m Mapping) recognise(row []string) (l layout, err error) {
	h := m.headerOf(row)
	for _, name := range keys(m.Columns) {
		if _, further := m.further.Find(name); !h.has(m.title(name)) && (!further || m.required[name] != "") {
			return l, fmt.Errorf("the mapping takes %s from the column %q, which is missing; the file has %s", name, m.title(name), quoted(row))
		}
	}
	for _, title := range m.helpers() {
		if !h.has(title) {
			return l, fmt.Errorf("the mapping reads the column %q, which is missing; the file has %s", title, quoted(row))
		}
	}
	if !h.has(m.title("date")) && h.has(fredDate) {
		h.folded[h.find(fredDate)] = "date"
	}
	given := func(name string) bool { return h.has(m.title(name)) || m.Constants[name] != "" || m.joins(name) }
	long := given("series") && given("date") && given("value")
	switch reg := m.registerOf(h); {
	case reg != nil:
		return layoutOf(reg, h), nil
	case slices.ContainsFunc(saleColumns, func(name string) bool { return h.has(m.title(name)) || m.joins(name) }) && !long:
		known := m.fields()
		l, err = m.named(h, known.Names(), slices.DeleteFunc(slices.Clone(known), func(f market.Field) bool { return !f.Required }).Names())
		l.name, l.kind, l.read, l.byRow = "canonical", market.KindSales, (*reader).readSales, true
		l.fields = known.Named(l.names)
		for c := 1; c < len(l.names); c++ {
			if l.names[c] == l.names[c-1] { // The column is read as a category, and then as a number.
				l.fields[c].Type = market.AnyNumber
			}
		}
		l.outputs = l.fields
	case given("series") || given("value"):
		l, err = m.named(h, observationColumns, observationColumns)
		l.name, l.kind, l.read = "canonical", market.KindObservations, (*reader).readLong
	case given("date"):
		l, err = m.wide(h)
	default:
		return l, unmapped("no header is recognised: sales need the columns sale_date and price, and observations series, date and value, "+
			"unless the setting columns maps them; the file starts with %s; %s", quoted(row), tryInit)
	}
	if m.Maps() {
		l.name = "mapped"
	}
	for _, title := range m.helpers() {
		l.add(title, h, h.find(title))
		l.helpers, l.fields = l.helpers+1, append(slices.Clip(l.fields), market.Field{})
		l.ignored = slices.DeleteFunc(l.ignored, func(other string) bool { return other == clip(l.titles[len(l.titles)-1]) })
	}
	return l, err
}

// fredDate is the title of the dates in a download from FRED.
const fredDate = "observation_date"

const tryInit = "for sales, 'lintel init FILE' drafts a mapping"

func (l *layout) add(name string, h header, at int) {
	l.names, l.titles, l.positions = append(l.names, name), append(l.titles, strings.TrimSpace(h.titles[at])), append(l.positions, at)
}

// named finds the known columns.
func (m Mapping) named(h header, known, required []string) (l layout, err error) {
	var made []string
	for _, name := range known {
		at := h.find(m.title(name))
		_, constant := m.Constants[name]
		switch {
		case at < 0 && constant, m.joins(name):
			made = append(made, name)
		case at < 0 && slices.Contains(required, name):
			return l, unmapped("the required column %s is missing; the file has %s; rename one, or map it by the setting columns.%[1]s; %[3]s",
				name, quoted(h.titles), tryInit)
		case at < 0:
		case h.repeats(at, m.Columns[name]):
			return l, unmapped("two columns are named %s: remove or rename one, or give its place in the setting columns, as #%d", m.title(name), at+1)
		default:
			l.add(name, h, at)
		}
	}
	const listed = 50
	for at, name := range h.titles {
		if name = strings.TrimSpace(name); name != "" && !slices.Contains(l.positions, at) && len(l.ignored) < listed {
			l.ignored = append(l.ignored, clip(name))
		}
	}
	l.names, l.made = append(l.names, made...), len(made)
	return l, nil
}

// pricesOfSales fits the folded titles of a sale's price. A fund, whose file has a NAV, may have a sale price too.
var pricesOfSales = regexp.MustCompile(`^(?:(?:sales?|sold|selling|resale|purchase|transaction)(?:price|amount|amt)|pricepaid|consideration)`)

func (m Mapping) wide(h header) (layout, error) {
	l, err := m.named(h, []string{"date"}, nil)
	if err != nil || len(l.positions) == 0 {
		return l, cmp.Or(err, errors.New("a column for each series needs a date column beside them"))
	}
	l.name, l.kind, l.read, l.wide, l.ignored = "a column for each series", market.KindObservations, (*reader).readWide, true, nil
	rename, seen := m.coder("series"), map[string]bool{}
	for at, name := range h.titles {
		// pandas writes its row numbers as a column with no name, or with one of the first two.
		name = tabular.Clean(name)
		if at == l.positions[0] || name == "" || h.folded[at] == ignored || strings.HasPrefix(name, "Unnamed: ") || strings.HasPrefix(name, "__index_level_") || strings.HasPrefix(name, "excluded_") {
			continue
		}
		if renamed, ok := rename(name); ok {
			name = renamed
		} else if pricesOfSales.MatchString(h.folded[at]) && !slices.ContainsFunc(h.folded, func(title string) bool { return strings.Contains(title, "nav") }) {
			return l, fmt.Errorf("a date and the column %q look like sales, which need the columns sale_date and price; %s; "+
				"for a series, give its name by the setting codes.series", clip(name), tryInit)
		}
		if seen[strings.ToUpper(name)] {
			return l, fmt.Errorf("two columns are named %s: remove or rename one", clip(name))
		}
		if name != "" {
			seen[strings.ToUpper(name)] = true
			l.add(strings.Clone(name[:min(len(name), 200)]), h, at)
		}
	}
	if len(l.names) == 1 {
		return l, fmt.Errorf("the required columns series and value are missing; the file has %s", quoted(h.titles))
	}
	return l, nil
}

func quoted(header []string) string {
	const listed = 20
	var names []string
	for _, name := range header[:min(len(header), listed)] {
		names = append(names, fmt.Sprintf("%q", clip(name)))
	}
	return strings.Join(names, ", ")
}
