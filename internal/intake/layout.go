package intake

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"lintel/internal/market"
)

// layout is the columns that are read from a file.
type layout struct {
	kind      market.Kind
	wide      bool     // a date column, then one column per series
	names     []string // canonical, or a series' own
	positions []int    // in the file
	ignored   []string
}

var observationColumns = []string{"series", "date", "value"}

// fold reduces a name to its lower-case letters and digits, without accents.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

// among returns the position of the name that folds as s does, or -1.
func among(names []string, s string) int {
	s = fold(s)
	return slices.IndexFunc(names, func(name string) bool { return fold(name) == s })
}

func countAmong(names, header []string) (n int) {
	for _, name := range names {
		if among(header, name) >= 0 {
			n++
		}
	}
	return n
}

// headerScore says how much a row looks like a header: by the canonical names in it, then by its
// width, so that a title such as "Date:,2024-03-01" yields to a real header.
func headerScore(row []string) int {
	known := countAmong(saleColumns, row) + countAmong(observationColumns, row)
	if known == 0 {
		return 0
	}
	const widest = 1 << 12
	named := 0
	for _, cell := range row {
		if strings.ContainsFunc(cell, unicode.IsLetter) {
			named++
		}
	}
	return known*widest + min(named, widest-1)
}

// recognise tells the layout from the header. Any column of a sale makes it a sales file, so that
// one whose sale_date is misnamed is refused, and not taken for a series called "price".
func recognise(header []string) (layout, error) {
	switch {
	case countAmong(saleColumns, header) > 0 && countAmong(observationColumns, header) < len(observationColumns):
		return named(market.KindSales, header, saleColumns, []string{"sale_date", "price"})
	case among(header, "series") >= 0 || among(header, "value") >= 0:
		return named(market.KindObservations, header, observationColumns, observationColumns)
	case among(header, "date") >= 0:
		return wide(header)
	}
	return layout{}, fmt.Errorf("no header is recognised: sales need the columns sale_date and price, "+
		"and observations series, date and value; the file starts with %s", quoted(header))
}

// named finds the known columns, in their canonical order.
func named(kind market.Kind, header, known, required []string) (layout, error) {
	l := layout{kind: kind}
	for _, name := range known {
		at := among(header, name)
		switch {
		case at < 0 && slices.Contains(required, name):
			return l, fmt.Errorf("the required column %s is missing; the file has %s", name, quoted(header))
		case at < 0:
			continue
		case among(header[at+1:], name) >= 0:
			return l, fmt.Errorf("two columns are named %s: remove or rename one", name)
		}
		l.names, l.positions = append(l.names, name), append(l.positions, at)
	}
	const listed = 50
	for at, name := range header {
		if name = strings.TrimSpace(name); name != "" && !slices.Contains(l.positions, at) && len(l.ignored) < listed {
			l.ignored = append(l.ignored, clip(name))
		}
	}
	return l, nil
}

func wide(header []string) (layout, error) {
	l, err := named(market.KindObservations, header, []string{"date"}, nil)
	if err != nil {
		return l, err
	}
	l.wide, l.ignored = true, nil
	for at, name := range header {
		// pandas writes its row numbers as a column with no name, or with one of these.
		name = strings.TrimSpace(name)
		if at == l.positions[0] || name == "" || strings.HasPrefix(name, "Unnamed: ") || strings.HasPrefix(name, "__index_level_") {
			continue
		}
		if slices.Contains(l.names, name) {
			return l, fmt.Errorf("two columns are named %s: remove or rename one", clip(name))
		}
		l.names, l.positions = append(l.names, name), append(l.positions, at)
	}
	if len(l.names) == 1 {
		return l, fmt.Errorf("the required columns series and value are missing; the file has %s", quoted(header))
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
