package tabular

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"strings"
	"unsafe"
)

// splitter cuts text into records. Unlike encoding/csv it bounds the memory that a record takes, and
// takes a quotation mark within an unquoted cell, as in 5" pipe, for what it is.
type splitter struct {
	source    io.Reader // with \n for every line end
	separator byte
	text      string // read, and not yet split
	buffer    []byte
	lent      bool // the text is in the buffer, so no cell may point into it
	ended     bool

	cells []string
	line  int  // on which the record starts
	lines int  // that it has
	stray bool // text follows a closing quotation mark
}

// errUnclosed is a quotation that runs over lines and never closes as it should.
type errUnclosed int

func (line errUnclosed) Error() string {
	return fmt.Sprintf("the file is damaged: the quotation that opens on line %d does not close", int(line))
}

// next reads a record, or returns io.EOF.
func (s *splitter) next() error {
	s.line += max(s.lines, 1)
	for {
		if s.text == "" && s.ended {
			return io.EOF
		}
		if s.lent {
			s.text, s.lent = strings.Clone(s.text), false
		}
		if n, err := s.cut(); n >= 0 || err != nil {
			s.text = s.text[max(n, 0):]
			return err
		}
		if len(s.text) > maxRow {
			return fmt.Errorf("line %d: %w", s.line, tooMany(maxRow, "bytes in one row"))
		}
		if err := s.fill(); err != nil {
			return err
		}
	}
}

func (s *splitter) fill() error {
	if size := min(len(s.text)+max(len(s.text), 1<<16), maxRow+1<<16); cap(s.buffer) < size {
		s.buffer = make([]byte, size)
	}
	kept := copy(s.buffer, s.text)
	n, err := io.ReadFull(s.source, s.buffer[kept:])
	if s.text, s.lent = unsafe.String(&s.buffer[0], kept+n), true; s.line == 1 {
		s.text = strings.TrimPrefix(s.text, "\ufeff")
	}
	if s.ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); s.ended {
		return nil
	}
	return err
}

// cut splits the first record off the text, and returns its length, or -1 if more must be read.
func (s *splitter) cut() (int, error) {
	text := s.text
	s.cells, s.lines, s.stray = s.cells[:0], 1, false
	for at := 0; ; at++ {
		start, cell := at, ""
		for at < len(text) && text[at] == ' ' {
			at++
		}
		quoted := at < len(text) && text[at] == '"'
		if quoted {
			var closed bool
			if cell, at, closed = unquote(text, at+1); !closed && !s.ended {
				return -1, nil
			}
			s.lines += strings.Count(cell, "\n")
			for closed && at < len(text) && text[at] == ' ' {
				at++
			}
			start, s.stray = at, s.stray || !closed
		}
		at = cellEnd(text, at, s.separator)
		switch {
		case at == len(text) && !s.ended:
			return -1, nil
		case !quoted:
			cell = text[start:at]
		case at > start:
			s.stray = true
		}
		if s.stray && s.lines > 1 {
			return -1, errUnclosed(s.line)
		}
		if s.cells = append(s.cells, cell); len(s.cells) > MaxColumns+1 {
			return -1, tooMany(MaxColumns, "columns")
		}
		if at == len(text) || text[at] == '\n' {
			return min(at+1, len(text)), nil
		}
	}
}

// cellEnd returns the place of the next separator or line end, or else the end. It tests eight bytes at a
// time: of (x - 0x01…) &^ x & 0x80…, the lowest bit that is set marks the first zero byte of x.
func cellEnd(text string, at int, separator byte) int {
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64([]byte(text[at : at+8]))
		a, b := word^ones*uint64(separator), word^ones*'\n'
		if found := ((a-ones)&^a | (b-ones)&^b) & (ones << 7); found != 0 {
			return at + bits.TrailingZeros64(found)/8
		}
	}
	for at < len(text) && text[at] != separator && text[at] != '\n' {
		at++
	}
	return at
}

// unquote reads from just inside a quotation to just past it.
func unquote(text string, from int) (cell string, end int, closed bool) {
	for at := from; ; at++ {
		mark := strings.IndexByte(text[at:], '"')
		if mark < 0 {
			return text[from:], len(text), false
		}
		if at += mark + 1; at == len(text) || text[at] != '"' {
			return strings.ReplaceAll(text[from:at-1], `""`, `"`), at, true
		}
	}
}
