package tabular

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"lintel/internal/calendar"
)

// The days from which workbooks count. The first allows for a 29 February 1900, which never was.
var (
	Epoch1900 = calendar.NewDate(1899, 12, 30)
	epoch1904 = calendar.NewDate(1904, 1, 1)
)

// displayFormat is how a workbook shows a number. It can change what the number means.
type displayFormat struct {
	date, percent bool
	digits        int // to which it is padded with zeros
}

// literals are the parts of a number format that show no part of the number.
var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

// lookOf reads a number format, from the workbook's own or else from those that are built in.
func displayFormatOf(id int, own map[int]string) displayFormat {
	code, ok := own[id]
	if !ok {
		return displayFormat{date: 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 36 || 50 <= id && id <= 58, percent: id == 9 || id == 10}
	}
	code, _, _ = strings.Cut(strings.ToLower(literals.ReplaceAllString(code, "")), ";")
	l := displayFormat{date: strings.ContainsAny(code, "dy") && !strings.ContainsAny(code, "#") && code != "standard", percent: strings.Contains(code, "%")}
	if strings.Trim(code, "0") == "" {
		l.digits = len(code)
	}
	return l
}

// cell returns a number as the sheet shows it, but with all its digits.
func (l displayFormat) cell(v float64, epoch calendar.Date) Cell {
	whole := v == math.Trunc(v) && math.Abs(v) < 1e15 // A workbook keeps no more digits.
	switch {
	case l.date && 0 <= v && v < 3e6:
		const halfSecond = 0.5 / (24 * 60 * 60)
		return DateCell(epoch.Add(int(v + halfSecond)))
	case l.percent && math.Abs(v) < 1e15:
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 14, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return numberCell(digits + "e" + strconv.Itoa(power+2))
	case whole && v >= 0 && l.digits > 1:
		text := strconv.FormatFloat(v, 'f', 0, 64)
		return Cell{Kind: Text, Text: strings.Repeat("0", max(l.digits-len(text), 0)) + text}
	case whole:
		return IntegerCell(int64(v))
	}
	return Cell{Kind: Number, Number: v}
}

// rows visits the rows of a sheet in order. Their cells end with the last that has anything.
type rows func(visit func(row Row) error) error

// sheet is a table in a workbook.
type sheet struct {
	format   Format
	rows     rows
	header   []string
	firstRow int
}

var errEnough = errors.New("enough rows")

// openWorkbook finds the one sheet that contains a table.
func openWorkbook(format Format, names []string, rowsOf func(i int) rows, o Options) (Table, error) {
	t, skipped, err := choose(names, o.Sheet, func(i int) (Table, int, error) {
		s, best, seen := &sheet{format: format, rows: rowsOf(i)}, -1, 0
		s.format.Sheet = names[i]
		err := s.rows(func(row Row) error {
			texts := make([]string, len(row.Cells))
			for c, cell := range row.Cells {
				texts[c] = cell.String()
			}
			if score, isData := o.Score(texts); score > best && filled(texts) > 0 {
				if best, s.header, s.firstRow = score, texts, row.Number+1+o.Skip; isData {
					s.firstRow = 1 + o.Skip
				}
			}
			if seen++; seen == headerSearch {
				return errEnough
			}
			return nil
		})
		switch {
		case err != nil && !errors.Is(err, errEnough):
			return nil, 1, err
		case best < 0:
			return nil, 0, errors.New("the workbook has no table")
		}
		return s, best, nil
	})
	if s, ok := t.(*sheet); ok {
		s.format.Skipped = skipped
	}
	return t, err
}

func (s *sheet) Format() Format   { return s.format }
func (s *sheet) Header() []string { return s.header }
func (s *sheet) Close() error     { return nil }

func (s *sheet) Scan(columns []int, visit func(Row) error) error {
	cells := make([]Cell, len(columns))
	return s.rows(func(row Row) error {
		blank := true
		for _, cell := range row.Cells {
			blank = blank && (cell.Kind == Null || cell.Kind == Text && strings.TrimSpace(cell.Text) == "")
		}
		if blank || row.Number < s.firstRow {
			return nil
		}
		for i, c := range columns {
			if cells[i] = (Cell{}); c < len(row.Cells) {
				cells[i] = row.Cells[c]
			}
		}
		row.Cells = cells
		return visit(row)
	})
}

// place puts a cell into a row.
func place(cells []Cell, column int, cell Cell) []Cell {
	if column >= len(cells) {
		cells = append(cells, make([]Cell, column+1-len(cells))...)
	}
	cells[column] = cell
	return cells
}
