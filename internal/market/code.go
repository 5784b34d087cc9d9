package market

import (
	"regexp"
	"strings"
)

var (
	zeroDecimals = regexp.MustCompile(`^(\d+)[.,]0$`)
	// A point is left out of this one: 12.345 may be lot 345 of deed 12.
	grouped         = regexp.MustCompile(`^[1-9]\d{0,2}(?:[,\x{a0}\x{202f}]\d{3})+$`)
	groupedDistrict = regexp.MustCompile(`^[1-9]\d?[. ]\d{3}$`)
)

// Code restores an identifier that a spreadsheet took for a number: 75108.0 and 75,108 become 75108.
func Code(s string) string {
	if isBare(s) {
		return s
	}
	if parts := zeroDecimals.FindStringSubmatch(s); parts != nil {
		return parts[1]
	}
	if grouped.MatchString(s) {
		return digitsOf(s)
	}
	return s
}

// isBare is the quick test for a code with no mark that a number might have.
func isBare(s string) bool {
	for i := range len(s) {
		if s[i] <= '.' && s[i] != '-' || s[i] > '~' {
			return false
		}
	}
	return true
}

// District is [Code] for the short code of an area, in which a point or a space groups thousands too.
func District(s string) string {
	if isBare(s) {
		return s
	}
	if strings.ContainsAny(s, ". ") && groupedDistrict.MatchString(s) {
		return digitsOf(s)
	}
	return Code(s)
}

// County is [District], and also restores the leading zero of a five-digit FIPS code.
func County(s string) string {
	if s = District(s); len(s) == 4 && digitsOf(s) == s {
		return "0" + s
	}
	return s
}

// State returns the first two digits of a county's FIPS code, or "" if it is no such code.
func State(county string) string {
	if len(county) != 5 || strings.ContainsFunc(county, func(r rune) bool { return r < '0' || r > '9' }) {
		return ""
	}
	return county[:2]
}

func digitsOf(s string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, s)
}
