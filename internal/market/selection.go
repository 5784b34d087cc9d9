package market

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Selection limits an index to the sales that have, in every column named, one of the values listed.
type Selection map[string][]string

// stateColumn is no column of its own. It selects by the first two digits of the county's FIPS code.
const stateColumn = "state"

// categoryOf returns the column that a selection by a name reads.
func categoryOf(sales *Sales, name string) *Coded {
	if name == stateColumn {
		return &sales.County
	}
	f, inSchema := Schema.Find(name)
	if !inSchema {
		f = Field{Name: name, Type: Category}
	}
	return sales.Column(f).(*Coded)
}

// valueOf returns what a selection by the named column sees in a field.
func valueOf(column, field string) string {
	if column == stateColumn {
		return State(field)
	}
	return field
}

// Canonical checks the selection, and returns it sorted and with its codes spelled as sales have them.
// It may name any category, of the schema or of the further columns.
func (sel Selection) Canonical(further ...Field) (Selection, error) {
	categories := slices.DeleteFunc(slices.Concat(Schema, further, Fields{{Name: stateColumn, Type: Category}}), func(f Field) bool { return f.Type != Category })
	canonical := Selection{}
	for _, column := range slices.Sorted(maps.Keys(sel)) {
		f, ok := categories.Find(column)
		if !ok {
			return nil, fmt.Errorf("cannot select by %q: the columns are %s", column, strings.Join(slices.Sorted(slices.Values(categories.Names())), ", "))
		}
		if len(sel[column]) == 0 {
			return nil, fmt.Errorf("%s lists no value, so nothing would be selected", column)
		}
		var values []string
		for _, v := range sel[column] {
			switch {
			case column == stateColumn:
				if v = State(County(v + "000")); v == "" {
					return nil, errors.New("a state is the first two digits of a county's FIPS code, such as 06")
				}
			case f.Values == nil:
				v = f.Spell(v)
			case !slices.Contains(f.Values, v):
				return nil, fmt.Errorf("unknown %s %q: the types are %s", column, v, strings.Join(f.Values, ", "))
			}
			values = append(values, v)
		}
		slices.Sort(values)
		canonical[column] = slices.Compact(values)
	}
	return canonical, nil
}

// In returns a test of whether row i of sales is selected. The selection must be canonical.
func (sel Selection) In(sales *Sales) func(i int) bool {
	var columns []*Coded
	var allowed [][]bool // by code
	for name, values := range sel {
		column := categoryOf(sales, name)
		listed := make([]bool, column.Codes())
		for code := range listed {
			_, listed[code] = slices.BinarySearch(values, valueOf(name, column.Name(code)))
		}
		columns, allowed = append(columns, column), append(allowed, listed)
	}
	if len(columns) == 1 && columns[0].Codes() <= 256 { // It is asked about every sale, several times.
		codes, listed := &columns[0].low, [256]bool{}
		copy(listed[:], allowed[0])
		return func(i int) bool { return listed[codes.At(i)] }
	}
	return func(i int) bool {
		for c, column := range columns {
			if !allowed[c][column.Code(i)] {
				return false
			}
		}
		return true
	}
}

// Columns returns the columns of a table that the selection reads.
func (sel Selection) Columns(sales *Sales) (columns []AnyColumn) {
	for name := range sel {
		columns = append(columns, categoryOf(sales, name))
	}
	return columns
}

// Mismatch sets the values that the selection wants beside those that the sales have.
func (sel Selection) Mismatch(sales *Sales) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(sel)) {
		have := map[string]bool{}
		for i, column := 0, categoryOf(sales, name); i < sales.Len(); i++ {
			have[valueOf(name, column.At(i))] = true
		}
		delete(have, "")
		parts = append(parts, fmt.Sprintf("the index selects %s %s, and the data have %s",
			name, ListSome(sel[name]), ListSome(slices.Sorted(maps.Keys(have)))))
	}
	return strings.Join(parts, "; ")
}

// ListSome lists the first few values, for a message.
func ListSome(values []string) string {
	const shown = 6
	switch {
	case len(values) == 0:
		return "none"
	case len(values) > shown:
		return fmt.Sprintf("%s and %d more", strings.Join(values[:shown], ", "), len(values)-shown)
	}
	return strings.Join(values, ", ")
}
