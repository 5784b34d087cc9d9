package market

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Words splits text into words in capitals, without accents. Points and apostrophes split nothing.
func Words(text string) []string {
	return strings.Fields(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToUpper(r)
		case r == '.' || r == '\'' || r == '’' || unicode.Is(unicode.Mn, r):
			return -1
		}
		return ' '
	}, norm.NFD.String(text)))
}

// The postal service's short forms. A word for a flat is dropped, and its number stays.
var shortForms = map[string]string{
	"STREET": "ST", "SAINT": "ST", "AVENUE": "AVE", "AV": "AVE", "ROAD": "RD", "BOULEVARD": "BLVD", "DRIVE": "DR", "LANE": "LN",
	"COURT": "CT", "PLACE": "PL", "TERRACE": "TER", "CIRCLE": "CIR", "PARKWAY": "PKWY", "HIGHWAY": "HWY", "SQUARE": "SQ",
	"TRAIL": "TRL", "CRESCENT": "CRES", "GARDENS": "GDNS", "MOUNT": "MT", "TURNPIKE": "TPKE",
	"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "NORTHEAST": "NE", "NORTHWEST": "NW", "SOUTHEAST": "SE", "SOUTHWEST": "SW",
	"FIRST": "1", "SECOND": "2", "THIRD": "3", "FOURTH": "4", "FIFTH": "5", "SIXTH": "6", "SEVENTH": "7", "EIGHTH": "8", "NINTH": "9", "TENTH": "10",
	"APARTMENT": "", "APT": "", "UNIT": "", "FLAT": "", "SUITE": "", "STE": "",
}

// NormalAddress spells an address in one way: "12 North 3rd Street, Apt. 4" and "12 N 3 St #4" agree.
func NormalAddress(address string) string {
	var kept []string
	for _, word := range Words(address) {
		if short, ok := shortForms[word]; ok {
			word = short
		} else if suffix := strings.TrimLeft(word, "0123456789"); suffix != word {
			if suffix == "ST" || suffix == "ND" || suffix == "RD" || suffix == "TH" {
				word = strings.TrimSuffix(word, suffix)
			}
		}
		if word != "" {
			kept = append(kept, word)
		}
	}
	return strings.Join(kept, " ")
}

// ByHome returns a view of the sales in which an address stands in for a missing property_id. An address is unique only
// within its county and district.
func (s *Sales) ByHome() *Sales {
	view := *s
	if s.Address.Empty() && !s.withoutZeros {
		return &view
	}
	view.PropertyID = Text{}
	for i := range s.Len() {
		key := s.PropertyID.At(i)
		if s.withoutZeros {
			key = WithoutZeros(key)
		}
		if key == "" {
			if key = NormalAddress(s.Address.At(i)); key != "" {
				key += "\x00" + s.County.At(i) + "\x00" + s.District.At(i)
			}
		}
		view.PropertyID.put(i, key)
	}
	return &view
}
