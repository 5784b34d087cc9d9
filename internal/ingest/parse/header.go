package parse

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"lintel/internal/ingest/tabular"
)

// header is the cells of a row that may be a header.
type header struct{ titles, folded []string }

func (h header) has(title string) bool { return h.find(title) >= 0 }

// find returns the position of a column, or -1. #3 stands for the third, whatever its name.
func (h header) find(title string) int {
	if number, byPlace := strings.CutPrefix(title, "#"); byPlace && isDigits(number) && !slices.Contains(h.titles, title) {
		if n := whole(number); 1 <= n && n <= len(h.titles) {
			return n - 1
		}
		return -1
	}
	// Titles such as Price and Price (€) fold alike.
	if at := slices.IndexFunc(h.titles, func(own string) bool { return strings.TrimSpace(own) == title }); at >= 0 && h.folded[at] != ignored {
		return at
	}
	return slices.Index(h.folded, tabular.Fold(title))
}

// repeats reports whether another column may be meant than the one at a position. Mapped is its title in a mapping, if any.
func (h header) repeats(at int, mapped string) bool {
	byPlace, exact := mapped == fmt.Sprint("#", at+1), mapped == strings.TrimSpace(h.titles[at])
	for other := range h.titles {
		if other != at && !byPlace && h.folded[other] == h.folded[at] && (!exact || strings.TrimSpace(h.titles[other]) == mapped) {
			return true
		}
	}
	return false
}

// ignored is no title's folded form.
const ignored = "-"

// headerOf returns a row as a header, without the columns that the mapping ignores.
func (m Mapping) headerOf(row []string) header {
	h := header{titles: row, folded: make([]string, len(row))}
	for at, title := range row {
		if h.folded[at] = tabular.Fold(title); m.Header == noHeader {
			h.folded[at] = ignored
		}
	}
	for _, title := range m.Ignore {
		if at := h.find(title); at >= 0 {
			h.folded[at] = ignored
		}
	}
	return h
}

// count returns how many of the canonical columns a header has.
func (m Mapping) count(names []string, h header) (n int) {
	for _, name := range names {
		if h.has(m.title(name)) && !strings.HasPrefix(m.title(name), "#") {
			n++
		}
	}
	return n
}

// headerScore says how much a row looks like a header: by the known names in it, then by its width, so
// that a title such as "Date:,2024-03-01" yields to a real header.
func (m Mapping) headerScore(row []string) (score int, isData bool) {
	const widest = 1 << 12
	h := m.headerOf(row)
	if m.Header == noHeader {
		return min(len(row), widest), true
	}
	if reg := m.registerOf(h); reg != nil {
		if reg.IsData == nil {
			return 101 * widest, false
		}
		return 100 * widest, true
	}
	known := m.count(saleColumns, h) + m.count(observationColumns, h) + Mapping{}.count(append(m.helpers(), fredDate), h)
	if known == 0 && !strings.HasPrefix(m.title("price"), "#") {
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
