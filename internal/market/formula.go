package market

import (
	"strconv"
	"strings"
)

// EscapeFormula keeps a spreadsheet from taking a contributor's text for a formula, by putting an apostrophe
// before it. A number stays as it is.
func EscapeFormula(text string) string {
	if start := strings.TrimLeft(text, "' "); start == "" || !strings.ContainsAny(start[:1], "=+-@\t\r") {
		return text
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil && !strings.ContainsAny(text, "iInN") {
		return text
	}
	return "'" + text
}

// UnescapeFormula is the inverse of [EscapeFormula].
func UnescapeFormula(text string) string {
	if rest, ok := strings.CutPrefix(text, "'"); ok && EscapeFormula(rest) == text {
		return rest
	}
	return text
}
