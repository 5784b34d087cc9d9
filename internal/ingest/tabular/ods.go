package tabular

import (
	"archive/zip"
	"errors"
	"strconv"
	"strings"

	"lintel/internal/calendar"
)

// odsContent is the part of an OpenDocument workbook that has all its sheets.
const odsContent = "content.xml"

// openODS reads a workbook of OpenDocument 1.3 as a stream. The libraries hold it whole, and write out each repeated row.
func openODS(archive *zip.Reader, unpacked int64, o Options) (Table, error) {
	const most = 1 << 16
	var names []string
	isSpreadsheet := false
	err := walk(archive, odsContent, func(e element) error {
		if isSpreadsheet = isSpreadsheet || e.name == "spreadsheet"; e.name == "table" && len(names) < most {
			names = append(names, e.get("name"))
		}
		return nil
	}, nil)
	if err != nil {
		return nil, err
	}
	if !isSpreadsheet {
		return nil, errors.New("the file is an OpenDocument file, but no workbook")
	}
	return openWorkbook(Format{Name: "ods", Epoch: Epoch1900, unpacked: unpacked}, names, func(i int) rows {
		return func(visit func(Row) error) error {
			s := &odsSheet{wanted: i + 1, visit: visit, room: max(2*unpacked, maxHeld)}
			if err := walk(archive, odsContent, s.start, s.end); !errors.Is(err, errSheetEnded) {
				return err
			}
			return nil
		}
	}, o)
}

var errSheetEnded = errors.New("the sheet has ended")

// odsSheet is one reading of a sheet.
type odsSheet struct {
	wanted, sheet int // from 1
	visit         func(Row) error
	room          int64 // in bytes, for the cells that may yet come, since a few bytes can repeat a row without end

	row                     Row
	rowRepeats, cellRepeats int
	column                  int
	cell                    Cell // if it has a value beside its text
	text                    []byte
	taken                   int // the bytes of the walk's text that are in text already
	paragraphs, comments    int // that are open
}

func repeats(e element, attribute string) int {
	n, _ := strconv.Atoi(e.get(attribute))
	return min(max(n, 1), MaxRows+1)
}

func (s *odsSheet) start(e element) error {
	if e.name == "table" {
		s.sheet++
	}
	if s.sheet != s.wanted {
		return nil
	}
	s.write(string(e.before[min(s.taken, len(e.before)):]))
	switch s.taken = 0; e.name {
	case "table-row":
		s.row.Cells, s.row.Done, s.column, s.rowRepeats = s.row.Cells[:0], e.done, 0, repeats(e, "number-rows-repeated")
	case "table-cell", "covered-table-cell":
		s.cell, s.text, s.cellRepeats = odsValue(e), s.text[:0], repeats(e, "number-columns-repeated")
	case "annotation":
		s.comments++
	case "p":
		if s.paragraphs++; len(s.text) > 0 {
			s.write(" ")
		}
	case "s", "tab", "line-break":
		s.write(strings.Repeat(" ", min(repeats(e, "c"), MaxCell)))
	}
	return nil
}

// write adds to a cell's text, as far as is needed to show that it is too long.
func (s *odsSheet) write(text string) {
	if s.paragraphs > 0 && s.comments == 0 && len(s.text) <= MaxCell {
		s.text = append(s.text, text[:min(len(text), MaxCell+1)]...)
	}
}

func (s *odsSheet) end(name string, text []byte) error {
	if s.sheet != s.wanted {
		return nil
	}
	s.write(string(text[min(s.taken, len(text)):]))
	switch s.taken = len(text); name {
	case "table":
		return errSheetEnded
	case "annotation":
		s.comments--
	case "p":
		s.paragraphs--
	case "table-cell", "covered-table-cell":
		return s.endCell()
	case "table-row":
		return s.endRow()
	}
	return nil
}

func (s *odsSheet) endCell() error {
	// A code keeps the zeros that its format shows.
	padded := s.cell.Kind == Integer && len(s.text) > 1 && s.text[0] == '0' && strings.Trim(string(s.text), "0123456789") == ""
	if len(s.text) > 0 && s.cell.Kind == Null || padded {
		s.cell = Cell{Kind: Text, Text: string(s.text)}
	}
	first := s.column
	if s.column = min(s.column+s.cellRepeats, MaxColumns+1); s.cell.Kind == Null {
		return nil
	}
	if s.column > MaxColumns {
		return tooMany(MaxColumns, "columns")
	}
	for c := first; c < s.column; c++ {
		s.row.Cells = place(s.row.Cells, c, s.cell)
	}
	return nil
}

func (s *odsSheet) endRow() error {
	if len(s.row.Cells) == 0 { // A sheet ends with a million of these.
		s.row.Number += s.rowRepeats
		return nil
	}
	const cellBytes = 16 // less than a cell takes that is written out
	if s.room -= int64(s.rowRepeats) * int64(len(s.row.Cells)) * cellBytes; s.room < 0 {
		return errors.New("the workbook repeats more cells than is the limit for its size: send it as CSV")
	}
	for range s.rowRepeats {
		s.row.Number++
		if err := s.visit(s.row); err != nil {
			return err
		}
	}
	return nil
}

// odsValue returns a cell's value, or a Null if it has only its text.
func odsValue(e element) Cell {
	switch kind := e.get("value-type"); kind {
	case "float", "currency", "percentage":
		if v, err := strconv.ParseFloat(e.get("value"), 64); err == nil {
			return displayFormat{percent: kind == "percentage"}.cell(v, Epoch1900)
		}
	case "date":
		day, _, _ := strings.Cut(e.get("date-value"), "T")
		if date, err := calendar.ParseDate(day); err == nil {
			return DateCell(date)
		}
	case "boolean":
		return Cell{Kind: Text, Text: e.get("boolean-value")}
	}
	return Cell{}
}
