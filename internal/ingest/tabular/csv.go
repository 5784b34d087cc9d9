package tabular

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
)

type csvTable struct {
	file      File
	encoding  encoding.Encoding
	format    Format
	header    []string
	firstLine int  // of the data
	lines     int  // about how many the file has
	span      *int // a part's, which a scan sets
	take      func(*Grid) int
}

func openCSV(f File, head []byte, o Options) (Table, error) {
	enc, name, lines, err := detectEncoding(f, head, o.Encoding)
	if err != nil {
		return nil, err
	}
	t := &csvTable{file: f, encoding: enc, lines: lines, format: Format{Name: "csv", Encoding: name}}
	t.format.EncodingAssumed = o.Encoding == "" && !strings.HasPrefix(name, "UTF-")
	best := -1
	var failure error
	for _, separator := range ",;\t|" {
		records, _, _ := t.open(separator)
		for i := range headerSearch {
			// An error may be the wrong separator's. If it is not, the scan meets it again.
			if err := records.next(); err != nil {
				if _, unclosed := errors.AsType[errUnclosed](err); i == 0 && !unclosed && !errors.Is(err, io.EOF) {
					failure = err
				}
				break
			}
			if records.stray || filled(records.cells) == 0 {
				continue
			}
			// Where nothing is recognised, the widest reading of the first row names the columns in the refusal.
			if s, isData := o.Score(records.cells); s > best || s == 0 && best == 0 && i == 0 && len(records.cells) > len(t.header) {
				best, t.header, t.format.Separator = s, slices.Clone(records.cells), separator
				if t.firstLine = records.line + 1 + o.Skip; isData {
					t.firstLine = 1 + o.Skip
				}
			}
		}
	}
	switch {
	case best <= 0 && failure != nil:
		return nil, failure
	case best < 0:
		return nil, errors.New("the file has no header row")
	}
	if t.numbersRowsUnnamed() {
		t.header = append([]string{""}, t.header...)
	}
	return t, nil
}

// numbersRowsUnnamed reports whether the rows start with their numbers, for which the header has no cell. R writes them so.
func (t *csvTable) numbersRowsUnnamed() bool {
	// An id that counts up, in rows with a stray separator, looks the same.
	if first := Fold(t.header[0]); first == "" || strings.HasSuffix(first, "id") || filled(t.header) < len(t.header) {
		return false
	}
	records, _, _ := t.open(t.format.Separator)
	rows, last := 0, -1
	for rows < headerSearch && records.next() == nil {
		if records.line < t.firstLine || filled(records.cells) == 0 {
			continue
		}
		n, err := strconv.Atoi(records.cells[0])
		if err != nil || n <= last || rows == 0 && n > 1 || len(records.cells) != len(t.header)+1 {
			return false
		}
		rows, last = rows+1, n
	}
	return rows > 1
}

func (t *csvTable) open(separator rune) (*splitter, *lines, *io.SectionReader) {
	raw := io.NewSectionReader(t.file, 0, t.file.Size())
	text := &lines{text: raw}
	if t.encoding != nil {
		text.text = t.encoding.NewDecoder().Reader(bufio.NewReaderSize(raw, 1<<16))
	}
	return &splitter{source: text, separator: byte(separator)}, text, raw
}

func (t *csvTable) Format() Format   { return t.format }
func (t *csvTable) Header() []string { return t.header }
func (t *csvTable) Close() error     { return nil }

func (t *csvTable) Scan(columns []int, visit func(Row) error) error {
	records, text, raw := t.open(t.format.Separator)
	cells := make([]Cell, len(columns))
	width := max(filled(t.header), slices.Max(append([]int{0}, columns...))+1)
	firstLine, named, take := t.firstLine, len(t.header), t.take // Beside t, another part may be writing.
	done, share := 0.0, func() float64 {
		offset, _ := raw.Seek(0, io.SeekCurrent)
		return float64(offset) / float64(raw.Size())
	}
	shortLine := 0 // of the latest row, if it is neither whole nor a one-cell footnote
	grid, offerAfter := Grid{width: named}, firstLine
	for {
		if take != nil && records.line > offerAfter {
			if err := records.peek(&grid); err != nil {
				return err
			}
			taken := take(&grid)
			records.pass(&grid, taken)
			if taken > 0 {
				shortLine = 0
			}
			if taken > 0 && taken == grid.Rows {
				continue
			}
			offerAfter = records.line + max(grid.Rows-taken, offerPause)
		}
		if err := records.next(); errors.Is(err, io.EOF) {
			if shortLine > 0 && !text.complete() {
				return fmt.Errorf("the file is damaged: it stops in the middle of line %d", shortLine)
			}
			if t.span != nil {
				if *t.span = records.line - 1; records.line < firstLine {
					return errors.New("the part ends before the data start")
				}
			}
			return nil
		} else if err != nil {
			return err
		}
		row, record := Row{Number: records.line}, records.cells
		used := filled(record)
		if row.Number < firstLine || used == 0 {
			continue
		}
		shortLine = 0
		switch {
		case records.stray:
			row.Fault, shortLine = "a quotation mark is out of place: quote the cell and double the mark", row.Number
		case len(record) < width || used > named:
			row.Fault = fmt.Sprintf("the row has %d cells and the header %d", len(record), width)
			if len(record) > 1 && len(record) < width {
				shortLine = row.Number
			}
		default:
			for i, c := range columns {
				cells[i] = Cell{Kind: Text, Text: record[c]}
			}
			row.Cells = cells
		}
		if row.Number%1024 == 0 {
			done = share()
		}
		row.Done = done
		if err := visit(row); err != nil {
			return err
		}
	}
}

// filled returns the length of record without the blank cells at its end.
func filled(record []string) int {
	n := len(record)
	for n > 0 && (record[n-1] == "" || record[n-1][0]-'!' > '~'-'!' && strings.TrimSpace(record[n-1]) == "") {
		n--
	}
	return n
}
