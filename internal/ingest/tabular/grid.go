package tabular

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

// Grid is a run of lines of a text file that can be read a column at a time: each has just as many cells as
// the header, no quotation mark, and no more than MaxCell bytes. Its texts are overwritten by the next.
type Grid struct {
	Rows int
	Done float64 // the share of the file read so far

	text  string
	width int
	cuts  []int32 // where each cell starts, and the line after the last
}

// Cell returns a cell of a row, by its position in the header.
func (g *Grid) Cell(row, position int) string {
	at := row*g.width + position
	return g.text[g.cuts[at] : g.cuts[at+1]-1]
}

// Offering returns a table whose scans offer each grid to take, and visit only the rows that it leaves. Take
// says how many it took from the top. A table that is not text has no grids.
func Offering(t Table, take func(*Grid) (rows int)) Table {
	text, ok := t.(*csvTable)
	if !ok {
		return t
	}
	offering := *text
	offering.take = take
	return &offering
}

// gridBytes keeps a grid in the processor's nearest cache.
const gridBytes = 16 << 10

// peek makes g the lines that come next, of which there may be none.
func (s *splitter) peek(g *Grid) error {
	if len(s.text) < gridBytes && !s.ended {
		if err := s.fill(); err != nil {
			return err
		}
	}
	text, _, _ := strings.Cut(s.text[:min(len(s.text), gridBytes)], `"`)
	if g.cuts == nil {
		g.cuts = make([]int32, gridBytes+1)
	}
	cuts := cutAll(g.cuts, text, s.separator)
	g.Rows, g.text = 0, text
	for at := g.width; at < len(cuts) && cuts[at]-cuts[at-g.width] <= MaxCell && text[cuts[at]-1] == '\n'; at += g.width {
		g.Rows++
	}
	// A short line and its neighbour can make up the width between them.
	for g.Rows > 0 && strings.Count(text[:cuts[g.Rows*g.width]], "\n") != g.Rows {
		g.Rows /= 2
	}
	return nil
}

// pass moves past the first rows of the latest grid.
func (s *splitter) pass(g *Grid, rows int) {
	if rows > 0 {
		s.text, s.line, s.lines = s.text[g.cuts[rows*g.width]:], s.line+s.lines+rows-1, 1
	}
}

// cutAll lists 0 and the place after each separator and line end, in as many whole words as the text has.
func cutAll(cuts []int32, text string, separator byte) []int32 {
	const ones, low = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	n := 1
	for at := 0; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64([]byte(text[at : at+8]))
		a, b := word^ones*uint64(separator), word^ones*'\n'
		// The top bit of a byte of x&low + low | x is clear only if that byte of x is zero.
		for found := ^((a&low+low|a)&(b&low+low|b) | low); found != 0; found &= found - 1 {
			cuts[n] = int32(at + bits.TrailingZeros64(found)/8 + 1)
			n++
		}
	}
	return cuts[:n]
}
