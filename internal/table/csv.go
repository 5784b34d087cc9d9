package table

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
)

// headerSearch is how many rows from the top may be the header.
const headerSearch = 50

type csvTable struct {
	file       File
	encoding   encoding.Encoding
	format     Format
	header     []string
	headerLine int
}

func openCSV(f File, head []byte, score func([]string) int) (Table, error) {
	enc, name, err := detectEncoding(f, head)
	if err != nil {
		return nil, err
	}
	t := &csvTable{file: f, encoding: enc, format: Format{Name: "csv", Encoding: name}}
	best := -1
	for _, separator := range ",;\t|" {
		reader, _, _ := t.open(separator)
		for i := range headerSearch {
			record, err := reader.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			if _, malformed := errors.AsType[*csv.ParseError](err); malformed {
				continue // This is the wrong separator, or a title.
			}
			if err != nil {
				return nil, err
			}
			// Where nothing is recognised, the widest reading of the first row names the columns in the refusal.
			if s := score(record); s > best || s == 0 && best == 0 && i == 0 && len(record) > len(t.header) {
				best, t.header, t.format.Separator = s, slices.Clone(record), separator
				t.headerLine, _ = reader.FieldPos(0)
			}
		}
	}
	if t.header == nil {
		return nil, errors.New("the file has no header row")
	}
	return t, nil
}

func (t *csvTable) open(separator rune) (*csv.Reader, *lines, *io.SectionReader) {
	raw := io.NewSectionReader(t.file, 0, t.file.Size())
	text := &lines{text: t.encoding.NewDecoder().Reader(bufio.NewReaderSize(raw, 1<<16))}
	reader := csv.NewReader(text)
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	reader.TrimLeadingSpace = separator != '\t'
	return reader, text, raw
}

func (t *csvTable) Format() Format   { return t.format }
func (t *csvTable) Header() []string { return t.header }

func (t *csvTable) Scan(columns []int, visit func(Row) error) error {
	reader, text, raw := t.open(t.format.Separator)
	cells := make([]Cell, len(columns))
	width := filled(t.header)
	shortLine := 0 // of the latest row, if it is neither whole nor a one-cell footnote
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			if shortLine > 0 && !text.complete() {
				return fmt.Errorf("the file is damaged: it stops in the middle of line %d", shortLine)
			}
			return nil
		}
		var row Row
		malformed, isMalformed := errors.AsType[*csv.ParseError](err)
		switch {
		case isMalformed:
			row = Row{Number: malformed.StartLine, Fault: "a quotation mark is out of place: quote the cell and double the mark"}
		case err != nil:
			return err
		default:
			row.Number, _ = reader.FieldPos(0)
		}
		if row.Number <= t.headerLine || !isMalformed && filled(record) == 0 {
			continue
		}
		shortLine = 0
		switch {
		case isMalformed && malformed.Line > malformed.StartLine:
			return fmt.Errorf("the file is damaged: the quotation that opens on line %d does not close", row.Number)
		case isMalformed:
			shortLine = row.Number
		case len(record) < width || filled(record) > len(t.header):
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
		offset, _ := raw.Seek(0, io.SeekCurrent)
		row.Done = float64(offset) / float64(raw.Size())
		if err := visit(row); err != nil {
			return err
		}
	}
}

// filled returns the length of record without the blank cells at its end.
func filled(record []string) int {
	n := len(record)
	for n > 0 && strings.TrimSpace(record[n-1]) == "" {
		n--
	}
	return n
}
