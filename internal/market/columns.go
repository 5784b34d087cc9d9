package market

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"unsafe"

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
func (c *Text) length() int      { return len(c.ends) }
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
func (c *Text) truncate()      { c.bytes, c.ends, c.starts = c.bytes[:0], c.ends[:0], c.starts[:0] }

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

func (c *Column[T]) reserve(times float64) { c.values = reserved(c.values, times) }

func reserved[T any](values []T, times float64) []T {
	return append(large.Make[T](0, int(times*float64(len(values)))), values...)
}

// Text is a column of strings that mostly differ, laid end to end.
type Text struct {
	bytes []byte
	// ends has the low bits of where each string ends, and starts where each block of rows starts. Cells
	// are so limited that a block has under 4 GB.
	ends   []uint32
	starts []int
}

const blockRows = 1 << 16

// At returns the field of record i. It shares the column's memory.
func (c *Text) At(i int) string {
	if i >= len(c.ends) {
		return ""
	}
	start := c.start(i)
	return unsafe.String(unsafe.SliceData(c.bytes[start:]), c.ends[i]-uint32(start))
}

// start returns where the string of record i starts.
func (c *Text) start(i int) int {
	if i == 0 {
		return 0
	}
	block := c.starts[uint(i)/blockRows]
	return block + int(c.ends[i-1]-uint32(block))
}

// Empty reports whether no record has the field.
func (c *Text) Empty() bool { return len(c.bytes) == 0 }

func (c *Text) put(i int, s string) {
	if s != "" {
		c.pad(i + 1)
		c.bytes = append(c.bytes, s...)
		c.ends[i] = uint32(len(c.bytes))
	}
}

// Put is [Column.Put], and keeps none of the strings' memory.
func (c *Text) Put(at int, values []string) {
	if values = trimmed(values); len(values) == 0 {
		return
	}
	c.pad(at)
	bytes, ends := c.bytes, c.ends
	for _, s := range values {
		if len(ends)%blockRows == 0 {
			c.starts = append(c.starts, len(bytes))
		}
		bytes = append(bytes, s...)
		ends = append(ends, uint32(len(bytes)))
	}
	c.bytes, c.ends = bytes, ends
}

func (c *Text) pad(n int) {
	for len(c.ends) < n {
		if len(c.ends)%blockRows == 0 {
			c.starts = append(c.starts, len(c.bytes))
		}
		c.ends = append(c.ends, uint32(len(c.bytes)))
	}
}

func (c *Text) extend(at int, other column, _ int) {
	more := other.(*Text)
	if more.Empty() {
		return
	}
	c.pad(at)
	for row := (at + blockRows - 1) / blockRows * blockRows; row < at+len(more.ends); row += blockRows {
		c.starts = append(c.starts, len(c.bytes)+more.start(row-at))
	}
	c.ends = append(c.ends, more.ends...)
	for i, added, offset := 0, c.ends[at:], uint32(len(c.bytes)); i < len(added); i++ {
		added[i] += offset
	}
	c.bytes = append(c.bytes, more.bytes...)
}

// take leaves the old bytes alone unless they were truncated, since strings may still point into them. It fetches in short loops,
// in which the processor can wait for many rows at once.
func (c *Text) take(other column, rows []int32) {
	from := other.(*Text)
	if len(c.bytes) > 0 {
		c.bytes = nil
	}
	if c.truncate(); from.Empty() {
		return
	}
	c.bytes = slices.Grow(c.bytes, (len(from.bytes)/len(from.ends)+1)*len(rows))
	var texts [256]string
	for at := 0; at < len(rows); at += len(texts) {
		some, fetched := texts[:min(len(texts), len(rows)-at)], uint32(0)
		for _, row := range rows[at:][:len(some)] {
			if int(row) < len(from.ends) {
				fetched += from.ends[row]
			}
		}
		for n := range some {
			some[n] = from.At(int(rows[at+n]))
		}
		for _, s := range some {
			if s != "" {
				fetched += uint32(s[0] + s[len(s)-1])
			}
		}
		runtime.KeepAlive(fetched) // They are read only so that they are fetched.
		c.Put(at, some)
	}
}

func (c *Text) reserve(times float64) {
	c.bytes, c.ends = reserved(c.bytes, times), reserved(c.ends, times)
}

// Coded is a column of strings that come again and again. A row takes one byte until there are 256 of them.
type Coded struct {
	names  []string // by code, less one
	codes  map[string]uint32
	recent *[256]uint32 // codes, by the [QuickHash] of their names
	low    Column[uint8]
	high   Column[uint32]
	blank  string // what a row without a value reads as
}

// Code returns a number for the field of record i, which is below [Coded.Codes].
func (c *Coded) Code(i int) int { return int(c.high.At(i))<<8 | int(c.low.At(i)) }

// Codes returns the number of codes.
func (c *Coded) Codes() int { return len(c.names) + 1 }

// Name returns the string that a code stands for.
func (c *Coded) Name(code int) string {
	if code == 0 {
		return c.blank
	}
	return c.names[code-1]
}

// At returns the field of record i.
func (c *Coded) At(i int) string { return c.Name(c.Code(i)) }

// Empty reports whether no record has the field.
func (c *Coded) Empty() bool { return c.low.Empty() && c.high.Empty() && c.blank == "" }

func (c *Coded) put(i int, s string) {
	if s != "" {
		code := c.Encode(s)
		c.low.put(i, uint8(code))
		c.high.put(i, code>>8)
	}
}

// Put is [Column.Put] for codes from [Coded.Encode].
func (c *Coded) Put(at int, codes []uint32) {
	var low [256]uint8
	for some := range slices.Chunk(codes, len(low)) {
		for n, code := range some {
			low[uint8(n)] = uint8(code)
		}
		for n := 0; len(c.names) > 255 && n < len(some); n++ {
			c.high.put(at+n, some[n]>>8)
		}
		c.low.Put(at, low[:len(some)])
		at += len(some)
	}
}

// Encode returns the code of a string, which is new if the column has not had it.
func (c *Coded) Encode(s string) uint32 {
	if s == "" {
		return 0
	}
	if c.codes == nil {
		c.codes, c.recent = map[string]uint32{}, new([256]uint32)
	}
	code := &c.recent[QuickHash(s)]
	if *code > 0 && c.names[*code-1] == s {
		return *code
	}
	if *code = c.codes[s]; *code == 0 {
		c.names = append(c.names, strings.Clone(s))
		*code = uint32(len(c.names))
		c.codes[c.names[*code-1]] = *code
	}
	return *code
}

// QuickHash is a hash of a code that takes next to no time, for a small cache. Codes differ most at their ends.
func QuickHash(s string) uint8 {
	if len(s) < 3 {
		return uint8(len(s))
	}
	return s[len(s)-1] + 10*s[len(s)-2] + 100*s[len(s)-3] + 7*s[0]
}

func (c *Coded) extend(at int, other column, rows int) {
	more := other.(*Coded)
	if more.Empty() {
		return
	}
	// A name gets its code with its first row, so that the codes do not depend on how the rows were divided.
	const unknown = math.MaxUint32
	own := slices.Repeat([]uint32{unknown}, more.Codes())
	var codes [256]uint32
	for from := 0; from < rows; from += len(codes) {
		some := codes[:min(len(codes), rows-from)]
		for n := range some {
			code := more.Code(from + n)
			if own[code] == unknown {
				own[code] = c.Encode(more.Name(code))
			}
			some[n] = own[code]
		}
		c.Put(at+from, some)
	}
}

// take shares the other's names, so nothing may be put in the column afterwards.
func (c *Coded) take(other column, rows []int32) {
	from := other.(*Coded)
	c.names, c.blank = from.names, from.blank
	c.low.take(&from.low, rows)
	c.high.take(&from.high, rows)
}

func (c *Coded) reserve(times float64) {
	c.low.reserve(times)
	c.high.reserve(times)
}
