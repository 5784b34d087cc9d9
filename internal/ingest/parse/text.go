package parse

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"lintel/internal/ingest/tabular"
)

// text returns a cell as trimmed text, and "" for each of the ways in which tools write "no value".
func text(cell tabular.Cell) string { return textOf(cell.String()) }

func textOf(s string) string {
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

var (
	totalWords       = regexp.MustCompile(`^(?:sub|grand)?(?:total|totals|totalt|totaux|sum|summa|summe|average|mean)\b`)
	spreadsheetError = regexp.MustCompile(`^#(?:[A-Z/0]+[!?]|#+)$`)
)

func isTotal(row *tabular.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell tabular.Cell) bool {
		return totalWords.MatchString(strings.Replace(strings.ToLower(text(cell)), "grand ", "grand", 1))
	})
}

var rounded = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)

// lostDigits reports whether an identifier went through a float, as 1.23457E+11 did. Different
// sales would then share it.
func lostDigits(cell tabular.Cell, s string) bool {
	if cell.Kind == tabular.Number {
		return math.Abs(cell.Number) > 1<<53
	}
	return strings.IndexByte(s, '+') > 0 && rounded.MatchString(s)
}
