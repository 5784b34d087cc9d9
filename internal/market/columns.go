package market

import (
	"slices"

	"lintel/internal/large"
)

// A column ends at its last value that is not zero, so a field that a file lacks takes no memory. None
// contains a pointer for each row, so the garbage collector need not look into them.

// column is what a table does to all its columns alike. The other is always of the same type.
type column interface {
	// extend puts another column, of so many rows, from row at on, which follows every row set so far.
	extend(at int, other column, rows int)
	// take makes the column some rows of another, and reuses its memory.
	take(other column, rows []int32)
	// makeRoom makes room in an empty column for so many rows, which come from some others.
	makeRoom(rows int, others []column)
	// reserve makes room for a multiple of what the column contains.
	reserve(times float64)
	// same reports whether two rows have the same value.
	same(i, j int) bool
	// newValue returns a pointer to a zero value, and putValue sets a new row from such a pointer.
	newValue() any
	putValue(i int, value any)
	drop()
	// truncate removes the rows, and keeps their memory and codes for new ones.
	truncate()
	// length returns the number of rows through the last that has a value.
	length() int
	Empty() bool
}

func (c *Column[T]) length() int { return len(c.values) }
func (c *Coded) length() int     { return max(c.low.length(), c.high.length()) }

func (c *Column[T]) same(i, j int) bool { return c.At(i) == c.At(j) }
func (c *Text) same(i, j int) bool      { return c.At(i) == c.At(j) }
func (c *Coded) same(i, j int) bool     { return c.At(i) == c.At(j) }

func (*Column[T]) newValue() any { return new(T) }
func (*Text) newValue() any      { return new(string) }
func (*Coded) newValue() any     { return new(string) }

func (c *Column[T]) putValue(i int, value any) { c.put(i, *value.(*T)) }
func (c *Text) putValue(i int, value any)      { c.put(i, *value.(*string)) }
func (c *Coded) putValue(i int, value any)     { c.put(i, *value.(*string)) }

func (c *Column[T]) drop() { *c = Column[T]{} }
func (c *Text) drop()      { *c = Text{} }
func (c *Coded) drop()     { *c = Coded{} }

func (c *Column[T]) truncate() { c.values = c.values[:0] }

func (c *Coded) truncate() {
	c.low.truncate()
	c.high.truncate()
}

// Column contains one field of many records.
type Column[T comparable] struct{ values []T }

// At returns the field of record i.
func (c *Column[T]) At(i int) (v T) {
	if i < len(c.values) {
		return c.values[i]
	}
	return v
}

// Empty reports whether no record has the field.
func (c *Column[T]) Empty() bool { return len(c.values) == 0 }

// put sets the field of record i, which follows every record set so far.
func (c *Column[T]) put(i int, v T) {
	var zero T
	if v != zero {
		if len(c.values) < i {
			c.pad(i)
		}
		c.values = append(c.values, v)
	}
}

// Put sets the field of the records from at on, which follow every record set so far.
func (c *Column[T]) Put(at int, values []T) {
	if values = trimmed(values); len(values) > 0 {
		c.pad(at)
		c.values = append(c.values, values...)
	}
}

// trimmed returns values without the zeros at their end.
func trimmed[T comparable](values []T) []T {
	var zero T
	for len(values) > 0 && values[len(values)-1] == zero {
		values = values[:len(values)-1]
	}
	return values
}

func (c *Column[T]) pad(n int) { c.values = append(c.values, make([]T, n-len(c.values))...) }

func (c *Column[T]) extend(at int, other column, _ int) { c.Put(at, other.(*Column[T]).values) }

func (c *Column[T]) take(other column, rows []int32) {
	from := other.(*Column[T])
	if c.values = c.values[:0]; !from.Empty() {
		values, source := slices.Grow(c.values, len(rows))[:len(rows)], *from
		for n, i := range rows {
			values[n] = source.At(int(i))
		}
		c.values = trimmed(values)
	}
}

func (c *Column[T]) makeRoom(rows int, others []column) {
	if slices.ContainsFunc(others, func(other column) bool { return !other.Empty() }) {
		c.values = large.Make[T](0, rows)
	}
}

func (c *Column[T]) reserve(times float64) { c.values = reserved(c.values, times) }

func reserved[T any](values []T, times float64) []T {
	if room := int(times * float64(len(values))); room > cap(values) {
		return append(large.Make[T](0, room), values...)
	}
	return values
}
