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

var selectable = map[string]func(*Sales) *Coded{
	"property_type": func(s *Sales) *Coded { return &s.Type },
	"county":        func(s *Sales) *Coded { return &s.County },
	"district":      func(s *Sales) *Coded { return &s.District },
	"state":         func(s *Sales) *Coded { return &s.County },
}

// valueOf returns what a selection by the named column sees in a field.
func valueOf(column, field string) string {
	if column == "state" {
		return State(field)
	}
	return field
}

// Canonical checks the selection, and returns it sorted and with its codes spelled as sales have them.
func (sel Selection) Canonical() (Selection, error) {
	canonical := Selection{}
	for _, column := range slices.Sorted(maps.Keys(sel)) {
		if selectable[column] == nil {
			known := strings.Join(slices.Sorted(maps.Keys(selectable)), ", ")
			return nil, fmt.Errorf("cannot select by %q: the columns are %s", column, known)
		}
		if len(sel[column]) == 0 {
			return nil, fmt.Errorf("%s lists no value, so nothing would be selected", column)
		}
		var values []string
		for _, v := range sel[column] {
			switch {
			case column == "county":
				v = County(v)
			case column == "district":
				v = District(v)
			case column == "state":
				if v = State(County(v + "000")); v == "" {
					return nil, errors.New("a state is the first two digits of a county's FIPS code, such as 06")
				}
			case !slices.Contains(PropertyTypes, v):
				return nil, fmt.Errorf("unknown property_type %q: the types are %s", v, strings.Join(PropertyTypes, ", "))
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
		column := selectable[name](sales)
		listed := make([]bool, column.Codes())
		for code := range listed {
			_, listed[code] = slices.BinarySearch(values, valueOf(name, column.Name(code)))
		}
		columns, allowed = append(columns, column), append(allowed, listed)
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

// Mismatch sets the values that the selection wants beside those that the sales have.
func (sel Selection) Mismatch(sales *Sales) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(sel)) {
		have := map[string]bool{}
		for i, column := 0, selectable[name](sales); i < sales.Len(); i++ {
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
