package parse

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"lintel/internal/ingest/tabular"
)

// marks counts the numbers of a column by what they show of its decimal mark.
type marks struct {
	point, comma int // those that can be read only with that decimal mark
	// Those such as 1.234 and 1,234, which read both ways.
	openPoint, openComma int
	// Those such as 1.234.567 and 1,234.5, in which that mark is surely for thousands.
	groupedPoint, groupedComma int
}

func (m *marks) add(s string) {
	point, comma := readNumber(s, true)
	switch hasPoint, hasComma := strings.Contains(s, "."), strings.Contains(s, ","); {
	case math.IsNaN(point) && math.IsNaN(comma), point == comma:
	case math.IsNaN(comma):
		m.point++
		m.groupedComma += count(hasComma)
	case math.IsNaN(point):
		m.comma++
		m.groupedPoint += count(hasPoint)
	default:
		m.openPoint, m.openComma = m.openPoint+count(hasPoint), m.openComma+count(hasComma)
	}
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// decimal returns the decimal mark that the weight of the evidence points to, or "".
//
// A number with exactly three digits after its mark is weak evidence that the mark is for thousands. So
// one 450,00 among hundreds like 450,000 is a typo, and shows no decimal comma.
func (m marks) decimal(name string) string {
	weigh := func(sure, open int) int {
		outweighs := 30
		if name == "price" && sure == 1 { // Prices hardly ever have three decimals.
			outweighs = 3
		}
		if sure*outweighs < open {
			return 0
		}
		return sure
	}
	switch point, comma := weigh(m.point, m.openPoint), weigh(m.comma, m.openComma); {
	case point > comma:
		return decimalPoint
	case comma > point:
		return decimalComma
	}
	return ""
}

// usesComma settles a number such as 1,234 or 1.234, which reads both ways.
func (r *reader) usesComma(name string, c int, s string) (bool, error) {
	if _, err := r.conventionOf(c); err != nil {
		return false, err
	}
	if mark := r.conventions[c].decimal(name); mark != "" {
		return mark == decimalComma, nil
	}
	shown := map[string]bool{}
	for other, h := range r.conventions {
		shown[h.decimal(r.layout.names[other])] = true
	}
	if shown[decimalPoint] != shown[decimalComma] {
		return shown[decimalComma], nil
	}
	// With no evidence either way, a file that is not split by something else than commas is taken as
	// canonical: the point is decimal. That would make a price of 250.000 a mere 250, and a value of
	// 1,234 may well be a rate, so those two stay in doubt.
	separator := r.table.Format().Separator
	doubt := name == "price" && strings.Contains(s, ".") || name != "price" && !r.layout.grouped && strings.Contains(s, ",")
	if (separator == ',' || separator == 0) && !shown[decimalPoint] && !doubt {
		return false, nil
	}
	return false, fmt.Errorf("%q is ambiguous, since its mark may be for decimals or for thousands: "+
		"give the setting decimal as %s or %s", s, decimalPoint, decimalComma)
}

var errSampled = errors.New("enough rows have been seen")

// checkMark excludes a number that has, for its decimals, the mark that its column has for thousands. Nearly
// every file has such a number to check, so it goes by the column's first rows.
func (r *reader) checkMark(name string, c int, mark string) error {
	const sampled = 5000
	if r.firstMarks == nil {
		r.firstMarks = make([]marks, len(r.layout.names))
		rows := 0
		err := r.rows(func(row *tabular.Row) error {
			for c, cell := range row.Cells {
				if cell.Kind == tabular.Text && r.isNumeric(c) {
					r.firstMarks[c].add(cell.Clean())
				}
			}
			if rows++; rows == sampled {
				return errSampled
			}
			return nil
		})
		if err != nil && !errors.Is(err, errSampled) {
			return err
		}
	}
	m := r.firstMarks[c]
	asDecimal, asThousands := m.point, m.openPoint+m.groupedPoint
	if mark == decimalComma {
		asDecimal, asThousands = m.comma, m.openComma+m.groupedComma
	}
	// Amounts that are not prices may well have three decimals, and now and then fewer.
	grouped := name == "price" || m.decimal(name) != ""
	if grouped && m.decimal(name) != mark && asThousands > asDecimal {
		return bad("invalid_"+name, "its %s reads as decimal, and the column has that mark for thousands", mark)
	}
	return nil
}
