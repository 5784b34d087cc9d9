package tabular

import (
	"bytes"
	"io"
	"slices"
)

// Part is a run of a table's rows, which can be scanned beside the others. It numbers them from 1.
type Part interface {
	Table
	// Span returns, after a scan, how many numbers the part took.
	Span() int
}

// Split cuts a table into at most n parts, and says about how many rows it has. It returns no parts for
// a format that must be read from the top.
//
// Text is cut at line ends, of which one may lie within a quotation. The part before it then ends with an
// error or a fault, so a reader who meets either must read the table whole.
func Split(t Table, n int) (parts []Part, rows int) {
	switch t := t.(type) {
	case *parquetTable:
		return t.split(n), int(t.rows)
	case *csvTable:
		if t.encoding == nil {
			return t.split(n), t.lines
		}
	}
	return nil, 0
}

func (t *parquetTable) split(n int) (parts []Part) {
	var total int64
	for groups := range slices.Chunk(t.groups, max((len(t.groups)+n-1)/n, 1)) {
		part := *t
		part.groups, part.rows = groups, 0
		for _, group := range groups {
			part.rows += max(min(group.field(groupRowCount).number, MaxRows), 0)
		}
		parts, total = append(parts, &part), total+part.rows
	}
	if total != t.rows {
		return nil
	}
	return parts
}

func (t *parquetTable) Span() int { return int(t.rows) }

func (t *csvTable) split(n int) (parts []Part) {
	size, window := t.file.Size(), make([]byte, 1<<16)
	for k, from := 1, int64(0); from < size; k++ {
		to := max(size*int64(k)/int64(n), from)
		read, _ := t.file.ReadAt(window, to) // A failure is met again by the scan.
		if end := bytes.IndexByte(window[:read], '\n'); end >= 0 && k < n {
			to += int64(end) + 1
		} else {
			to = size
		}
		part := *t
		part.span = new(0)
		if part.file = io.NewSectionReader(t.file, from, to-from); from > 0 {
			part.firstLine = 1
		}
		parts, from = append(parts, &part), to
	}
	return parts
}

func (t *csvTable) Span() int { return *t.span }
