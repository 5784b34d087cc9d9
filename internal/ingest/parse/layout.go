package parse

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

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
	// A row's cells have these names: canonical ones, a register's own, or those of series. The first
	// are at positions in the file, under titles; the rest are a mapping's constants.
	names, titles []string
	positions     []int
	fields        market.Fields // of sales: for each name, the column that it fills, or zero
	outputs       market.Fields // the columns that it can fill
	ignored       []string
	// What a register writes, for a file that does not show it: its order of dates, and commas between thousands.
	dates   string
	grouped bool
}

var saleColumns, observationColumns = market.Schema.Names(), market.ObservationColumns

// among returns the position of the name that folds as s does, or -1.
func among(names []string, s string) int {
	s = tabular.Fold(s)
	return slices.IndexFunc(names, func(name string) bool { return tabular.Fold(name) == s })
}

// header is the cells of a row that may be a header.
type header struct{ titles, folded []string }

func headerOf(row []string) header {
	h := header{titles: row, folded: make([]string, len(row))}
	for at, title := range row {
		h.folded[at] = tabular.Fold(title)
	}
	return h
}

func (h header) has(title string) bool { return slices.Contains(h.folded, tabular.Fold(title)) }

// count returns how many of the canonical columns a header has.
func (m Mapping) count(names []string, h header) (n int) {
	for _, name := range names {
		if h.has(m.title(name)) {
			n++
		}
	}
	return n
}

// headerScore says how much a row looks like a header: by the known names in it, then by its width, so
// that a title such as "Date:,2024-03-01" yields to a real header.
func (m Mapping) headerScore(row []string) (score int, isData bool) {
	const widest = 1 << 12
	h := headerOf(row)
	if reg := m.registerOf(h); reg != nil {
		if reg.IsData == nil {
			return 101 * widest, false
		}
		return 100 * widest, true
	}
	known := m.count(saleColumns, h) + m.count(observationColumns, h)
	if known == 0 {
		return 0, false
	}
	named := 0
	for _, cell := range row {
		if strings.ContainsFunc(cell, unicode.IsLetter) {
			named++
		}
	}
	return known*widest + min(named, widest-1), false
}

// recognise tells the layout from the header. Any column of a sale makes it a sales file, so that
// one whose sale_date is misnamed is refused, and not taken for a series called "price".
func (m Mapping) recognise(row []string) (l layout, err error) {
	h := headerOf(row)
	for _, name := range keys(m.Columns) {
		if _, further := m.further.Find(name); !h.has(m.title(name)) && (!further || m.required[name] != "") {
			return l, fmt.Errorf("the mapping takes %s from the column %q, which is missing; the file has %s", name, m.title(name), quoted(row))
		}
	}
	given := func(name string) bool { return h.has(m.title(name)) || m.Constants[name] != "" }
	long := given("series") && given("date") && given("value")
	switch reg := m.registerOf(h); {
	case reg != nil:
		return layoutOf(reg, h), nil
	case m.count(saleColumns, h) > 0 && !long:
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
		return l, fmt.Errorf("no header is recognised: sales need the columns sale_date and price, and observations series, date and value, "+
			"unless the setting columns maps them; the file starts with %s", quoted(row))
	}
	if len(m.Columns)+len(m.Codes)+len(m.Constants)+len(m.Scale) > 0 {
		l.name = "mapped"
	}
	return l, err
}

func (l *layout) add(name string, h header, at int) {
	l.names, l.titles, l.positions = append(l.names, name), append(l.titles, strings.TrimSpace(h.titles[at])), append(l.positions, at)
}

// named finds the known columns.
func (m Mapping) named(h header, known, required []string) (l layout, err error) {
	var constants []string
	for _, name := range known {
		at := slices.Index(h.folded, tabular.Fold(m.title(name)))
		_, constant := m.Constants[name]
		switch {
		case at < 0 && constant:
			constants = append(constants, name)
		case at < 0 && slices.Contains(required, name):
			return l, fmt.Errorf("the required column %s is missing; the file has %s; rename one, or map it by the setting columns.%[1]s", name, quoted(h.titles))
		case at < 0:
		case slices.Contains(h.folded[at+1:], h.folded[at]):
			return l, fmt.Errorf("two columns are named %s: remove or rename one", m.title(name))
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
	l.names = append(l.names, constants...)
	return l, nil
}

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
		if at == l.positions[0] || name == "" || strings.HasPrefix(name, "Unnamed: ") || strings.HasPrefix(name, "__index_level_") || strings.HasPrefix(name, "excluded_") {
			continue
		}
		if renamed, ok := rename(name); ok {
			name = renamed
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
