package tabular

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Clean returns the cell as [Clean] text.
func (c Cell) Clean() string { return Clean(c.String()) }

// Clean trims text, and returns "" for each of the ways in which tools write "no value".
func Clean(s string) string {
	if !isPlain(s) {
		s = strings.TrimFunc(Printable(s), func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
		// ="0123" is how a spreadsheet is made to keep a leading zero.
		if inner, ok := strings.CutPrefix(s, `="`); ok && strings.HasSuffix(inner, `"`) {
			s = inner[:len(inner)-1]
		}
		s = norm.NFC.String(s)
	}
	switch s {
	case "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", "NaN", "nan", "NaT", `\N`, "-", "$ -", "$-":
		return ""
	}
	return s
}

// isPlain is the quick test for text that needs nothing done: ASCII that starts with a letter or digit.
func isPlain(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return s == "" || s[0] >= '0' && s[0] != '=' && s[len(s)-1] != ' '
}

// Printable turns control characters into spaces, so that no text can steer a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// Fold reduces a name to its lower-case letters and digits, without accents.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name[:min(len(name), 200)]))
}
