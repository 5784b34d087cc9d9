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
	if !strings.ContainsAny(s, ".,\u00a0\u202f") {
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

// District is [Code] for the short code of an area, in which a point or a space groups thousands too.
func District(s string) string {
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
