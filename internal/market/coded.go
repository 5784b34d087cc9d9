package market

import (
	"bytes"
	"math"
	"slices"
	"strings"
)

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

// withoutRowsIfAlike returns the column, or if so many rows all have one value, a column that says so without a code for each.
func (c *Coded) withoutRowsIfAlike(rows int) Coded {
	if len(c.names) == 1 && c.low.length() == rows && bytes.IndexByte(c.low.values, 0) < 0 {
		return Coded{blank: c.names[0]}
	}
	return *c
}

func (c *Coded) makeRoom(rows int, others []column) { c.low.makeRoom(rows, others) }

func (c *Coded) reserve(times float64) {
	c.low.reserve(times)
	c.high.reserve(times)
}
