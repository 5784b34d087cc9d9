package market

import (
	"runtime"
	"slices"
	"unsafe"

	"lintel/internal/large"
)

// Text is a column of strings that mostly differ, laid end to end.
type Text struct {
	bytes []byte
	rows  int
	// width is the length of every string, for as long as they all have one, as most registers' ids do. Otherwise it is 0, and then
	// ends has the low bits of where each string ends, and starts where each block of rows starts. Cells are so limited that a block has under 4 GB.
	width  int
	ends   []uint32
	starts []int
}

const blockRows = 1 << 16

// At returns the field of record i. It shares the column's memory.
func (c *Text) At(i int) string {
	switch {
	case i >= c.rows:
		return ""
	case c.width > 0:
		return unsafe.String(&c.bytes[i*c.width], c.width)
	}
	start := c.start(i)
	return unsafe.String(unsafe.SliceData(c.bytes[start:]), c.ends[i]-uint32(start))
}

// start returns where the string of record i starts, by the ends.
func (c *Text) start(i int) int {
	if i == 0 {
		return 0
	}
	block := c.starts[uint(i)/blockRows]
	return block + int(c.ends[i-1]-uint32(block))
}

// Empty reports whether no record has the field.
func (c *Text) Empty() bool { return c.rows == 0 }

func (c *Text) length() int { return c.rows }
func (c *Text) truncate()   { *c = Text{bytes: c.bytes[:0], ends: c.ends[:0], starts: c.starts[:0]} }

// fits reports whether strings of a width, from a row on, need no ends. Otherwise it lists the ends up to that row.
func (c *Text) fits(at, width int) bool {
	if at == 0 {
		c.width = width
	}
	if at == c.rows && width == c.width && width > 0 {
		return true
	}
	if rows, width := c.rows, c.width; width > 0 {
		if c.rows, c.width = 0, 0; cap(c.ends) < rows {
			c.ends = large.Make[uint32](0, cap(c.bytes)/width)
		}
		for row := range rows {
			c.addEnd(row*width, width)
		}
	}
	for c.rows < at {
		c.addEnd(len(c.bytes), 0)
	}
	return false
}

// addEnd adds a row, whose string starts at a place.
func (c *Text) addEnd(start, length int) {
	if c.rows%blockRows == 0 {
		c.starts = append(c.starts, start)
	}
	c.ends = append(c.ends, uint32(start+length))
	c.rows++
}

func (c *Text) put(i int, s string) {
	if s == "" {
		return
	}
	if c.fits(i, len(s)) {
		c.rows++
	} else {
		c.addEnd(len(c.bytes), len(s))
	}
	c.bytes = append(c.bytes, s...)
}

// Put is [Column.Put], and keeps none of the strings' memory.
func (c *Text) Put(at int, values []string) {
	if values = trimmed(values); len(values) == 0 {
		return
	}
	width, bytes := len(values[0]), c.bytes
	if slices.ContainsFunc(values, func(s string) bool { return len(s) != width }) {
		width = 0
	}
	fits := c.fits(at, width)
	if fits {
		c.rows += len(values)
	}
	for _, s := range values {
		if !fits {
			c.addEnd(len(bytes), len(s))
		}
		bytes = append(bytes, s...)
	}
	c.bytes = bytes
}

func (c *Text) extend(at int, other column, _ int) {
	switch more := other.(*Text); {
	case more.Empty():
		return
	case c.fits(at, more.width):
		c.rows += more.rows
	case more.width > 0:
		for row := range more.rows {
			c.addEnd(len(c.bytes)+row*more.width, more.width)
		}
	default:
		start, from := len(c.bytes), uint32(0)
		for _, to := range more.ends {
			c.addEnd(start, int(to-from))
			start, from = start+int(to-from), to
		}
	}
	c.bytes = append(c.bytes, other.(*Text).bytes...)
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
	if from.width > 0 && len(rows) > 0 && int(slices.Max(rows)) < from.rows {
		c.takeFitting(from, rows)
		return
	}
	c.bytes = slices.Grow(c.bytes, (len(from.bytes)/from.rows+1)*len(rows))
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

// takeFitting takes strings that all have one width. It moves a short one as a block of a fixed size, whose end the next overwrites.
func (c *Text) takeFitting(from *Text, rows []int32) {
	type block = [16]byte
	width, source := from.width, from.bytes
	bytes := slices.Grow(c.bytes, len(rows)*width+len(block{}))[:len(rows)*width+len(block{})]
	for n, row := range rows {
		if s := source[int(row)*width:]; width <= len(block{}) && len(s) >= len(block{}) {
			*(*block)(bytes[n*width:]) = block(s)
		} else {
			copy(bytes[n*width:], s[:width])
		}
	}
	c.bytes, c.rows, c.width = bytes[:len(rows)*width], len(rows), width
}

func (c *Text) makeRoom(rows int, others []column) {
	size := 0
	for _, other := range others {
		size += len(other.(*Text).bytes)
		if len(other.(*Text).ends) > 0 && c.ends == nil {
			c.ends = large.Make[uint32](0, rows)
		}
	}
	c.bytes = large.Make[byte](0, size)
}

func (c *Text) reserve(times float64) {
	c.bytes, c.ends = reserved(c.bytes, times), reserved(c.ends, times)
}
