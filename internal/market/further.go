package market

import (
	"cmp"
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
	for _, name := range slices.Sorted(maps.Keys(cs)) {
		if err := checkFurtherName(name); err != nil {
			return err
		}
		if furtherTypes[cs[name]] == 0 {
			return fmt.Errorf("%s must be number or category, not %q", name, cs[name])
		}
	}
	return cs.Fields().CheckDistinct()
}

// alike reports whether two names match the same header, in which underscores do not count.
func alike(a, b string) bool { return strings.ReplaceAll(a, "_", "") == strings.ReplaceAll(b, "_", "") }

func checkFurtherName(name string) error {
	if !columnName.MatchString(name) {
		return fmt.Errorf("%q must be lower-case letters, digits and underscores, and start with a letter; a file's header may spell it in any case", name)
	}
	for _, taken := range slices.Concat(Schema.Names(), ObservationColumns, []string{stateColumn}) {
		if alike(name, taken) {
			return fmt.Errorf("%s is a column already", taken)
		}
	}
	return nil
}

// CheckDistinct refuses two spellings of one column's name.
func (fs Fields) CheckDistinct() error {
	for i, f := range fs {
		for _, earlier := range fs[:i] {
			if earlier.Name != f.Name && alike(earlier.Name, f.Name) {
				return fmt.Errorf("%s is a column already", earlier.Name)
			}
		}
	}
	return nil
}

// Key names a further column with its type, since one may be read both as a number and as a category.
func (f Field) Key() string {
	if f.Type == Category {
		return "category:" + f.Name
	}
	return "number:" + f.Name
}

// Title names any column in a stored file: one of the schema by its name, and a further one by its key.
func (f Field) Title() string {
	if _, inSchema := Schema.Find(f.Name); inSchema {
		return f.Name
	}
	return f.Key()
}

// Keys returns the key of each column.
func (fs Fields) Keys() (keys []string) {
	for _, f := range fs {
		keys = append(keys, f.Key())
	}
	return keys
}

// Further returns those of the columns that are not in the schema, each once and in order.
func (fs Fields) Further() Fields {
	further := slices.DeleteFunc(slices.Clone(fs), func(f Field) bool {
		_, inSchema := Schema.Find(f.Name)
		return inSchema
	})
	slices.SortFunc(further, func(a, b Field) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type)) })
	return slices.CompactFunc(further, func(a, b Field) bool { return a.Key() == b.Key() })
}

// WithColumnsOf returns a view of the table with some further columns of another reading of the same file. That reading
// must have all the table's rows, in their order, and may have others between them.
func (s *Sales) WithColumnsOf(other *Sales, fields Fields) (Sales, error) {
	rows, at := make([]int32, s.n), 0
	for i := range rows {
		for at < other.n && (other.Date.At(at) != s.Date.At(i) || other.Price.At(at) != s.Price.At(i) || other.ID.At(at) != s.ID.At(i)) {
			at++
		}
		if at == other.n {
			return Sales{}, fmt.Errorf("it no longer gives the sale of %s at %.0f", s.Date.At(i), s.Price.At(i))
		}
		rows[i], at = int32(at), at+1
	}
	view := *s
	for _, f := range fields {
		if column := other.find(f); column != nil && s.find(f) == nil {
			view.add(f).take(column, rows)
		}
	}
	return view, nil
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
	// table is the one that the row was last added to, and columns are those there.
	table   *Sales
	columns []column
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
		switch v := r.Values[c].(type) {
		case *string:
			*v = ""
		case *Number:
			*v = 0
		default:
			reflect.ValueOf(v).Elem().SetZero()
		}
	}
}

// AddRow adds a row with its further columns, and keeps none of its memory.
func (s *Sales) AddRow(r *Row) {
	if r.table != s {
		r.table, r.columns = s, r.columns[:0]
		for _, c := range r.further {
			r.columns = append(r.columns, s.add(r.fields[c]))
		}
	}
	for n, c := range r.further {
		r.columns[n].putValue(s.n, r.Values[c])
	}
	s.Add(&r.Sale)
}
