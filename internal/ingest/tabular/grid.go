package tabular

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"lintel/internal/large"
)

// Grid is a run of rows that can be read a column at a time. Of a text file, each is one line of no more than MaxCell bytes, with just as many cells as
// the header, and no quotation marks but those around whole cells. Its texts are overwritten by the next.
type Grid struct {
	Rows int

	text  string
	width int
	cuts  []int32 // where each cell starts, and the line after the last
	cells []Cell  // the latest column's

	vectors []Vector // the columns of the scan, if the file is Parquet
}

// Column returns a column by both its place in the scan and its position in the header. It lasts until the next is asked for.
func (g *Grid) Column(scanned, position int) Vector {
	if g.vectors != nil {
		return g.vectors[scanned]
	}
	g.cells = large.Resized(g.cells, g.Rows)
	for row, at, cells, text, cuts := 0, position, g.cells, g.text, g.cuts; row < len(cells); row, at = row+1, at+g.width {
		s := text[cuts[at] : cuts[at+1]-1]
		if len(s) > 1 && s[0] == '"' {
			s = s[1 : len(s)-1]
		}
		cells[row].Kind, cells[row].Text = Text, s
	}
	return Vector{Cells: g.cells}
}

// Offering returns a table whose scans offer each grid to take, and visit only the rows that it leaves. Take
// says how many it took from the top. Only text and Parquet have grids. A visitor may keep no text of a row.
func Offering(t Table, take func(*Grid) (rows int)) Table {
	switch t := t.(type) {
	case *csvTable:
		offering := *t
		offering.take = take
		return &offering
	case *parquetTable:
		offering := *t
		offering.take = take
		return &offering
	}
	return t
}

// offerPause is the rows that are visited after one that a grid could not take. Offers that fail must cost little.
const offerPause = 64

// gridBytes keeps a grid in the processor's nearest cache.
const gridBytes = 16 << 10

// peek makes g the lines that come next, of which there may be none.
func (s *splitter) peek(g *Grid) error {
	if len(s.text) < gridBytes && !s.ended {
		if err := s.fill(); err != nil {
			return err
		}
	}
	text := s.text[:min(len(s.text), gridBytes)]
	if g.cuts == nil {
		g.cuts = make([]int32, gridBytes+1)
	}
	cut, quoted := cutAll, strings.Contains(text, `"`)
	if quoted {
		cut = cutOutsideQuotations
	}
	cuts := cut(g.cuts, text, s.separator)
	g.Rows, g.text = 0, text
	for at := g.width; at < len(cuts) && cuts[at]-cuts[at-g.width] <= MaxCell && text[cuts[at]-1] == '\n'; at += g.width {
		g.Rows++
	}
	// A short line and its neighbour can make up the width between them.
	for g.Rows > 0 && (strings.Count(text[:cuts[g.Rows*g.width]], "\n") != g.Rows || quoted && !quotesWholeCells(text, cuts[:g.Rows*g.width+1])) {
		g.Rows /= 2
	}
	return nil
}

// quotesWholeCells reports whether each quotation mark is the first or last byte of a cell that has both.
func quotesWholeCells(text string, cuts []int32) bool {
	marks := 0
	for n, end := range cuts[1:] {
		if start := cuts[n]; end-start > 2 && text[start] == '"' && text[end-2] == '"' {
			marks += 2
		}
	}
	return marks == strings.Count(text[:cuts[len(cuts)-1]], `"`)
}

// pass moves past the first rows of the latest grid.
func (s *splitter) pass(g *Grid, rows int) {
	if rows > 0 {
		s.text, s.line, s.lines = s.text[g.cuts[rows*g.width]:], s.line+s.lines+rows-1, 1
	}
}

const ones, low = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f

// zeros has the top bit of each byte that is zero in a word. In x&low + low | x, that bit is set for any other.
func zeros(word uint64) uint64 { return ^(word&low + low | word | low) }

// cutAll lists 0 and the place after each separator and line end, in as many whole words as the text has.
func cutAll(cuts []int32, text string, separator byte) []int32 {
	n := 1
	for at := 0; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64([]byte(text[at : at+8]))
		for found := zeros(word^ones*uint64(separator)) | zeros(word^ones*'\n'); found != 0; found &= found - 1 {
			cuts[n] = int32(at + bits.TrailingZeros64(found)/8 + 1)
			n++
		}
	}
	return cuts[:n]
}

// cutOutsideQuotations is cutAll without the places that follow an odd number of quotation marks.
func cutOutsideQuotations(cuts []int32, text string, separator byte) []int32 {
	n, marks := 1, uint64(0)
	for at := 0; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64([]byte(text[at : at+8]))
		// The product has, in each byte, the sum of the bytes up to it.
		sums := (zeros(word^ones*'"')>>7 + marks) * ones
		marks = sums >> 56 & 1
		for found := (zeros(word^ones*uint64(separator)) | zeros(word^ones*'\n')) &^ (sums << 7); found != 0; found &= found - 1 {
			cuts[n] = int32(at + bits.TrailingZeros64(found)/8 + 1)
			n++
		}
	}
	return cuts[:n]
}
