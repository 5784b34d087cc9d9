package guess

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"lintel/internal/ingest/tabular"
)

// text is a column's title or a code, ready to be searched for words.
type text struct {
	raw, folded string
	words       []string // folded
}

func textOf(raw string) text {
	t := text{raw: strings.TrimSpace(raw), folded: tabular.Fold(raw)}
	var spaced strings.Builder
	last := ' '
	for _, r := range raw[:min(len(raw), 200)] {
		if unicode.IsUpper(r) && unicode.IsLower(last) || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		last = r
	}
	for word := range strings.FieldsSeq(spaced.String()) {
		t.words = append(t.words, tabular.Fold(word))
	}
	return t
}

// terms is a list with spaces between. A term may be any part of a text, whatever its spaces, accents and letter case. One of under five
// ASCII letters must be a whole word, unless it starts with *. So must any that starts with ^. One that starts with = must be the whole text.
type terms string

func (list terms) in(t text) bool {
	for term := range strings.FieldsSeq(string(list)) {
		folded := foldTerm(term)
		switch {
		case folded == t.folded:
			return true
		case term[0] == '=':
		case term[0] == '^', term[0] != '*' && len(term) < 5 && utf8.RuneCountInString(term) == len(term):
			if slices.Contains(t.words, folded) {
				return true
			}
		case strings.Contains(t.folded, folded):
			return true
		}
	}
	return false
}

func foldTerm(term string) string {
	if strings.ContainsFunc(term, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return tabular.Fold(term)
	}
	return strings.TrimLeft(term, "*^=")
}

// vocabulary is the titles that a column goes by.
type vocabulary struct {
	grades  []terms // the surest first
	against terms
}

// score says how surely a title is one of these, from 1, or is 0.
func (v vocabulary) score(title text) int {
	for n, grade := range v.grades {
		if grade.in(title) && !v.against.in(title) {
			return len(v.grades) - n
		}
	}
	return 0
}

func titled(against terms, grades ...terms) vocabulary { return vocabulary{grades, against} }
