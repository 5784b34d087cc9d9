package parse

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"lintel/internal/ingest/tabular"
)

// number reads the cell in column c as a finite number. If the cell is blank, given is false.
func (r *reader) number(name string, c int, cell tabular.Cell) (v float64, given bool, err error) {
	switch cell.Kind {
	case tabular.Integer:
		v = cell.Number
	case tabular.Number:
		if math.IsNaN(cell.Number) { // pandas' "no value"
			return 0, false, nil
		}
		v = cell.Number
	default:
		if n := whole(cell.Text); n >= 0 {
			v = float64(n)
			break
		}
		s := cell.Clean()
		if s == "" {
			return 0, false, nil
		}
		point, comma := readNumber(s, name == "value")
		switch v = point; {
		case r.mapping.Decimal == decimalPoint:
		case r.mapping.Decimal == decimalComma:
			v = comma
		case math.IsNaN(point) && !math.IsNaN(comma):
			v, err = comma, r.checkMark(name, c, decimalComma)
		case math.IsNaN(comma) && !math.IsNaN(point):
			err = r.checkMark(name, c, decimalPoint)
		case !math.IsNaN(point) && comma != point:
			var usesComma bool
			if usesComma, err = r.usesComma(name, c, s); usesComma {
				v = comma
			}
		}
		if err != nil {
			return 0, true, err
		}
	}
	if len(r.mapping.Scale) > 0 && r.mapping.Scale[name] != 0 {
		v = scaled(v, r.mapping.Scale[name])
	}
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, true, bad("invalid_"+name, "not a number")
	}
	return v, true, nil
}

// scaled multiplies at 15 digits, so that 1.1 thousand is 1100.
func scaled(v, factor float64) float64 { return parseFloat(strconv.FormatFloat(v*factor, 'e', 14, 64)) }

// NumberIn reads a cell once with a decimal point and once with a decimal comma. A reading that it does not allow is NaN.
func NumberIn(cell tabular.Cell) (point, comma float64) {
	if cell.Kind == tabular.Integer || cell.Kind == tabular.Number {
		return cell.Number, cell.Number
	}
	return readNumber(cell.Clean(), false)
}

const currency = `(?:\p{Sc}|(?:US|CA?|AU?|R|S|HK|NZ|NT)\$|USD|EUR|GBP|SEK|NOK|DKK|CHF|CAD|AUD|SGD|AED|PLN|kr\.?|zł|Kč|руб\.?|円|元|원|m²|㎡)`

var (
	// A sign and a currency, in either order, around the digits.
	decorated = regexp.MustCompile(`^([-+]?) ?` + currency + `? ?([-+]?)([\d.,][\d.,' eE+-]*?) ?` + currency + `?$`)
	// The digits, with a point for decimals, and thousands grouped all alike or not at all.
	pointed = regexp.MustCompile(`^(?:\d*|[1-9]\d{0,2}(?:(?:,\d{3})+|(?: \d{3})+|(?:'\d{3})+))(?:\.\d*)?(?:[eE][-+]?\d+)?$`)

	plainMarks = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "\u2212", "-")
	swapMarks  = strings.NewReplacer(".", ",", ",", ".")
	dropGroups = strings.NewReplacer(",", "", " ", "", "'", "")
)

// readNumber reads s once with a decimal point and once with a decimal comma. A reading that s does
// not allow is NaN. Rates arrive in percent, so where percent is set that sign is dropped.
func readNumber(s string, percent bool) (point, comma float64) {
	// The usual case: digits, and a point that cannot be a thousands mark.
	if units, decimals, hasPoint := strings.Cut(s, "."); isDigits(units) && (!hasPoint || isDigits(decimals) && len(decimals) != 3) {
		if point = parseFloat(s); hasPoint {
			return point, math.NaN()
		}
		return point, point
	}
	s = plainMarks.Replace(width.Narrow.String(s))
	if percent {
		s = strings.TrimSpace(strings.TrimSuffix(s, "%"))
	}
	if strings.HasPrefix(s, "(") && strings.HasSuffix(s, ")") { // an accountant's minus
		s = "-" + s[1:len(s)-1]
	} else if unsigned, ok := strings.CutSuffix(s, "-"); ok { // a ledger system's
		s = "-" + unsigned
	}
	parts := decorated.FindStringSubmatch(s)
	if parts == nil {
		return math.NaN(), math.NaN()
	}
	read := func(digits string) float64 {
		if !pointed.MatchString(digits) {
			return math.NaN()
		}
		return parseFloat(parts[1] + parts[2] + dropGroups.Replace(digits))
	}
	return read(parts[3]), read(swapMarks.Replace(parts[3]))
}

func parseFloat(s string) float64 {
	v, err := strconv.ParseFloat(s, 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// whole is the quick way for up to nine digits. It returns -1 for anything else.
func whole(s string) (n int) {
	if s == "" || len(s) > 9 {
		return -1
	}
	for i := range len(s) {
		if s[i]-'0' > 9 {
			return -1
		}
		n = 10*n + int(s[i]-'0')
	}
	return n
}

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}
