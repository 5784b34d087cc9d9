package market

import "strings"

// Code restores an identifier that a spreadsheet took for a number: 75108.0 becomes 75108.
func Code(s string) string {
	if whole, ok := strings.CutSuffix(s, ".0"); ok && isDigits(whole) {
		return whole
	}
	return s
}

// County is [Code], and also restores the leading zero of a five-digit FIPS code.
func County(s string) string {
	if s = Code(s); len(s) == 4 && isDigits(s) {
		return "0" + s
	}
	return s
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
