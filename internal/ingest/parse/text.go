package parse

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"lintel/internal/ingest/tabular"
)

var (
	totalWords       = regexp.MustCompile(`^(?:sub|grand)?(?:total|totals|totalt|totaux|sum|summa|summe|average|mean)\b`)
	spreadsheetError = regexp.MustCompile(`^#(?:[A-Z/0]+[!?]|#+)$`)
)

func isTotal(row *tabular.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell tabular.Cell) bool {
		return totalWords.MatchString(strings.Replace(strings.ToLower(cell.Clean()), "grand ", "grand", 1))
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
