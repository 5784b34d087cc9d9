package intake

import (
	"math"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"lintel/internal/table"
)

// text returns a cell as trimmed text, and "" for each of the ways in which tools write "no value".
func text(cell table.Cell) string {
	s := strings.TrimFunc(cell.String(), func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
	// ="0123" is how a spreadsheet is made to keep a leading zero.
	if inner, ok := strings.CutPrefix(s, `="`); ok && strings.HasSuffix(inner, `"`) {
		s = inner[:len(inner)-1]
	}
	switch s {
	case "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", "NaN", "nan", "NaT", `\N`, "-":
		return ""
	}
	return norm.NFC.String(strings.ToValidUTF8(s, "\ufffd"))
}

var rounded = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)

// lostDigits reports whether an identifier went through a float, as 1.23457E+11 did. Different
// sales would then share it.
func lostDigits(cell table.Cell, s string) bool {
	if cell.Kind == table.Number {
		return math.Abs(cell.Number) > 1<<53
	}
	return strings.Contains(s, "+") && rounded.MatchString(s)
}
