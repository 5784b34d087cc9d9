package market

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A characteristic is a column that a method's parameters name, such as the storey. It is in the schema or a further one.

// Characteristic returns the column that a name stands for, when it is read as [AnyNumber] or as a [Category].
func Characteristic(name string, as Type) (Field, error) {
	f, inSchema := Schema.Find(name)
	switch {
	case name == stateColumn && as == Category:
		f, _ = Schema.Find("county")
	case !inSchema:
		return Field{Name: name, Type: as}, checkFurtherName(name)
	case f.Type == Identifier || f.Type == FreeText:
		return f, fmt.Errorf("%s tells single sales or homes apart, so it is no characteristic that they share", name)
	case f.Required || f.Type == YesNo || f.Type == Action:
		return f, fmt.Errorf("%s is no characteristic of a home", name)
	case f.Type == Category && as != Category:
		return f, fmt.Errorf("%s is a category, and no number", name)
	case f.Type == Amount && as == Category:
		return f, fmt.Errorf("%s is a measurement, and no category", name)
	}
	return f, nil
}

// Numbers returns a characteristic's value by row, which is NaN where it is missing.
func (s *Sales) Numbers(name string) func(row int) float64 {
	known := func(v float64) float64 {
		if v == 0 {
			return math.NaN()
		}
		return v
	}
	f, _ := Characteristic(name, AnyNumber) // Its definition has been checked.
	switch c := s.Column(f).(type) {
	case *Column[float64]:
		return func(row int) float64 { return known(c.At(row)) }
	case *Column[int32]:
		return func(row int) float64 { return known(float64(c.At(row))) }
	case *Column[Number]:
		return func(row int) float64 { return c.At(row).Float() }
	}
	return func(int) float64 { return math.NaN() }
}

// Categories returns a characteristic as a category. Its code 0 is for a missing value.
func (s *Sales) Categories(name string) *Coded {
	f, _ := Characteristic(name, Category)
	column, derived := s.Column(f), &Coded{}
	if coded, ok := column.(*Coded); ok && name != stateColumn {
		return coded
	}
	counts, isCount := column.(*Column[int32])
	for row := range s.n {
		if !isCount {
			derived.put(row, State(s.County.At(row)))
		} else if n := counts.At(row); n != 0 {
			derived.put(row, strconv.Itoa(int(n)))
		}
	}
	return derived
}

// SeriesName returns the name that a category's value has in the id of a series: ANG MO KIO is ang-mo-kio.
func SeriesName(value string) string {
	parts := strings.FieldsFunc(strings.ToLower(norm.NFC.String(value)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) })
	return strings.Join(parts, "-")
}
