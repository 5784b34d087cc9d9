package guess

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/stats"
)

// column is the sampled cells of one of a file's columns.
type column struct {
	at     int
	title  text
	sample *sample
	filled []tabular.Cell // those that are not blank
	counts map[string]int // of each value

	readAs, how []string
}

func (s *sample) columns() (columns []*column) {
	for at, title := range s.header {
		c := &column{at: at, title: textOf(title), sample: s, counts: map[string]int{}}
		for row := range s.rows {
			if value := c.value(row); value != "" {
				c.filled = append(c.filled, s.rows[row].cells[at])
				c.counts[value]++
			}
		}
		columns = append(columns, c)
	}
	return columns
}

func (c *column) value(row int) string { return c.sample.rows[row].cells[c.at].Clean() }

// filledShare returns the share of the rows that have a value.
func (c *column) filledShare() float64 {
	return float64(len(c.filled)) / float64(max(len(c.sample.rows), 1))
}

// distinctShare returns the number of different values for each cell that has one.
func (c *column) distinctShare() float64 {
	return float64(len(c.counts)) / float64(max(len(c.filled), 1))
}

// some returns cells from all over the column, as many as are needed to tell their type.
func (c *column) some() (cells []tabular.Cell) {
	const enough = 1000
	for n := 0; n < len(c.filled); n += 1 + len(c.filled)/enough {
		cells = append(cells, c.filled[n])
	}
	return cells
}

// share returns the share of the values that pass a test.
func (c *column) share(test func(tabular.Cell) bool) float64 {
	cells := c.some()
	all := float64(len(cells))
	return float64(len(slices.DeleteFunc(cells, func(cell tabular.Cell) bool { return !test(cell) }))) / max(all, 1)
}

// mostly reports whether the values pass a test, but for a few.
func (c *column) mostly(test func(tabular.Cell) bool) bool { return c.share(test) >= 0.8 }

func (c *column) mostlyIn(list terms) bool { return c.mostly(valueIn(list)) }

func valueIn(list terms) func(tabular.Cell) bool {
	return func(cell tabular.Cell) bool { return list.in(textOf(market.Code(cell.Clean()))) }
}

// values lists the different values, the commonest first.
func (c *column) values() []string {
	return slices.SortedFunc(maps.Keys(c.counts), func(a, b string) int { return cmp.Or(c.counts[b]-c.counts[a], cmp.Compare(a, b)) })
}

func isNumber(cell tabular.Cell) bool {
	point, comma := parse.NumberIn(cell)
	return !math.IsNaN(point) || !math.IsNaN(comma)
}

func isDate(cell tabular.Cell) bool {
	date, _ := parse.DateIn(cell)
	return date != 0
}

// wholeBetween returns a test for the whole numbers of a range.
func wholeBetween(least, most float64) func(tabular.Cell) bool {
	return func(cell tabular.Cell) bool {
		v, _ := parse.NumberIn(cell)
		return least <= v && v <= most && v == math.Trunc(v)
	}
}

// The values of the setting decimal.
const decimalPoint, decimalComma = "point", "comma"

// decimal returns the column's decimal mark, and whether any number reads differently by the other. Where none shows it, a
// mark before three digits is for thousands.
func (c *column) decimal() (mark string, matters bool) {
	var points, commas, thousandsPoints int
	for _, cell := range c.filled {
		switch point, comma := parse.NumberIn(cell); {
		case point == comma || math.IsNaN(point) && math.IsNaN(comma):
		case math.IsNaN(comma):
			points++
		case math.IsNaN(point):
			commas++
		case point < comma:
			matters, thousandsPoints = true, thousandsPoints+1
		default:
			matters, thousandsPoints = true, thousandsPoints-1
		}
	}
	const outweighs = 30 // a number that shows the mark, which may be a typo
	if commas*outweighs+thousandsPoints > points*outweighs {
		return decimalComma, matters
	}
	return decimalPoint, matters
}

// positives returns some of the numbers that are above zero.
func (c *column) positives() (numbers []float64) {
	few := &column{filled: c.some()}
	mark, _ := few.decimal()
	for _, cell := range few.filled {
		v, comma := parse.NumberIn(cell)
		if mark == decimalComma {
			v = comma
		}
		if v > 0 && !math.IsInf(v, 0) {
			numbers = append(numbers, v)
		}
	}
	return numbers
}

// median returns that of the numbers above zero, or 0.
func (c *column) median() float64 {
	if numbers := c.positives(); len(numbers) > 0 {
		return stats.Median(numbers)
	}
	return 0
}

// countsRows reports whether the column counts up with the rows.
func (c *column) countsRows() bool {
	rows, steps := c.sample.rows, 0
	if len(rows) < 3 || !c.mostly(isNumber) {
		return false
	}
	for n := 1; n < len(rows); n++ {
		before, _ := parse.NumberIn(rows[n-1].cells[c.at])
		if v, _ := parse.NumberIn(rows[n].cells[c.at]); v-before == float64(rows[n].number-rows[n-1].number) {
			steps++
		}
	}
	return steps >= (len(rows)-len(c.sample.files))*99/100
}

// repeats visits each row that has the value of an earlier one, with that.
func (c *column) repeats(visit func(earlier, row int)) {
	last := map[string]int{}
	for row := range c.sample.rows {
		value := c.value(row)
		if earlier, seen := last[value]; seen && value != "" {
			visit(earlier, row)
		}
		last[value] = row
	}
}

// agreement returns the share of the rows that repeat a value of this column and have the same in another too, and their number.
func (c *column) agreement(other *column) (share float64, repeats int) {
	agreeing := 0
	c.repeats(func(earlier, row int) {
		if other.value(earlier) != "" && other.value(row) != "" {
			if repeats++; other.value(earlier) == other.value(row) {
				agreeing++
			}
		}
	})
	return float64(agreeing) / float64(max(repeats, 1)), repeats
}
