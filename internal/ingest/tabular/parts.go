package tabular

import (
	"bytes"
	"io"
)

// Part is a run of a table's rows, which can be scanned beside the others. It numbers them from 1.
type Part interface {
	Table
	// Span returns, after a scan, how many numbers the part took.
	Span() int
}

// Split cuts a table into parts of about so many rows, or of whole row groups, and says about how many rows it has. It returns no parts for
// a format that must be read from the top.
//
// Text is cut at line ends, of which one may lie within a quotation. The part before it then ends with an
// error or a fault, so a reader who meets either must read the table as one part.
func Split(t Table, partRows int) (parts []Part, rows int) {
	switch t := t.(type) {
	case *parquetTable:
		return t.split(max(int(t.rows)/partRows, 1)), int(t.rows)
	case *csvTable:
		if t.encoding == nil {
			return t.split(max(t.lines/partRows, 1)), t.lines
		}
	}
	return nil, 0
}

func (t *parquetTable) split(n int) (parts []Part) {
	var total int64
	for from, each := 0, (len(t.groups)+n-1)/n; from < len(t.groups); from += each {
		part := t.Only(from, min(from+each, len(t.groups))).(*parquetTable)
		parts, total = append(parts, part), total+part.rows
	}
	if total != t.rows {
		return nil
	}
	return parts
}

func (t *parquetTable) Span() int { return int(t.rows) }

func (t *csvTable) split(n int) (parts []Part) {
	size, window := t.file.Size(), make([]byte, 1<<14)
	for k, from := 1, int64(0); from < size; k++ {
		to := max(size*int64(k)/int64(n), from)
		read, _ := t.file.ReadAt(window, to) // A failure is met again by the scan.
		switch end := bytes.IndexByte(window[:read], '\n'); {
		case k == n:
			to = size
		case end < 0:
			continue
		default:
			to += int64(end) + 1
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
