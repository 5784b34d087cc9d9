package market

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"lintel/internal/calendar"
)

// Columns are the further columns that a definition names, each as a number or a category.
type Columns map[string]string

var (
	columnName   = regexp.MustCompile(`^[a-z][a-z0-9_]{0,63}$`)
	furtherTypes = map[string]Type{"number": AnyNumber, "category": Category}
)

// Check refuses a name that cannot be a further column's, and an unknown type.
func (cs Columns) Check() error {
	// A file's header is matched without regard to underscores, so names must differ in more than those.
	taken := slices.Concat(Schema.Names(), ObservationColumns, []string{stateColumn})
	for _, name := range slices.Sorted(maps.Keys(cs)) {
		at := slices.IndexFunc(taken, func(other string) bool {
			return strings.ReplaceAll(other, "_", "") == strings.ReplaceAll(name, "_", "")
		})
		switch {
		case !columnName.MatchString(name):
			return fmt.Errorf("%q must be lower-case letters, digits and underscores, and start with a letter", name)
		case at >= 0:
			return fmt.Errorf("%s is a column already", taken[at])
		case furtherTypes[cs[name]] == 0:
			return fmt.Errorf("%s must be number or category, not %q", name, cs[name])
		}
		taken = append(taken, name)
	}
	return nil
}

// Fields returns the columns, in order of name.
func (cs Columns) Fields() (fields Fields) {
	for _, name := range slices.Sorted(maps.Keys(cs)) {
		fields = append(fields, Field{Name: name, Type: furtherTypes[cs[name]]})
	}
	return fields
}

// furtherColumn is one of a table's columns that has no place of its own.
type furtherColumn struct {
	Field
	column
}

func newColumn(t Type) column {
	switch t {
	case Identifier, FreeText:
		return &Text{}
	case Category:
		return &Coded{}
	case Day:
		return &Column[calendar.Date]{}
	case Amount:
		return &Column[float64]{}
	case Count:
		return &Column[int32]{}
	case AnyNumber:
		return &Column[Number]{}
	case YesNo:
		return &Column[Flag]{}
	}
	return &Column[bool]{}
}

// find returns a column, or nil if it is a further one that the table lacks.
func (s *Sales) find(f Field) column {
	if f.inSales != nil {
		return f.inSales(s)
	}
	for _, c := range s.further {
		if c.Name == f.Name && c.Type == f.Type {
			return c.column
		}
	}
	return nil
}

// AnyColumn is a [*Text], a [*Coded] or a [*Column], as its [Type] says.
type AnyColumn interface {
	// Empty reports whether no row has a value.
	Empty() bool
}

// Column returns a column for reading. It is empty if the table lacks it.
func (s *Sales) Column(f Field) AnyColumn {
	if c := s.find(f); c != nil {
		return c
	}
	return newColumn(f.Type)
}

// AddColumn returns a column for writing, and adds it to the table if need be.
func (s *Sales) AddColumn(f Field) AnyColumn { return s.add(f) }

func (s *Sales) add(f Field) column {
	c := s.find(f)
	if c == nil {
		c = newColumn(f.Type)
		s.further = append(slices.Clip(s.further), furtherColumn{f, c}) // A view may share the list.
	}
	return c
}

// Fields returns the schema, and then the table's other columns.
func (s *Sales) Fields() Fields {
	fields := slices.Clip(Schema)
	for _, c := range s.further {
		if _, listed := Schema.Find(c.Name); !listed {
			fields = append(fields, c.Field)
		}
	}
	return fields
}

// Row is a sale that is being read, with a place for the value of each of some columns.
type Row struct {
	Sale
	// Values has a pointer for each column: a *string for text, and otherwise a pointer to what its [Column] contains.
	Values []any

	fields  Fields
	further []int // the places of the further columns
}

// NewRow returns an empty row.
func NewRow(fields Fields) *Row {
	r := &Row{fields: fields, Values: make([]any, len(fields))}
	for c, f := range fields {
		if f.IsFurther() {
			r.Values[c], r.further = newColumn(f.Type).newValue(), append(r.further, c)
		} else {
			r.Values[c] = f.Of(&r.Sale)
		}
	}
	return r
}

// Clear empties the row.
func (r *Row) Clear() {
	r.Sale = Sale{}
	for _, c := range r.further {
		reflect.ValueOf(r.Values[c]).Elem().SetZero()
	}
}

// AddRow adds a row with its further columns, and keeps none of its memory.
func (s *Sales) AddRow(r *Row) {
	for _, c := range r.further {
		s.add(r.fields[c]).putValue(s.n, r.Values[c])
	}
	s.Add(&r.Sale)
}
