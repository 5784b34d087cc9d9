package tabular

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/richardlehane/mscfb"
)

// The kinds of record that are read from an Excel 97–2003 workbook, after Microsoft's [MS-XLS].
const (
	biffBegin, biffEnd, biffPassword, biffDateMode = 0x0809, 0x000a, 0x002f, 0x0022
	biffFormat, biffStyle, biffSheet, biffStrings  = 0x041e, 0x00e0, 0x0085, 0x00fc

	biffNumber, biffRK, biffManyRK, biffShared, biffLabel = 0x0203, 0x027e, 0x00bd, 0x00fd, 0x0204
	biffRichLabel, biffBoolean, biffFormula, biffResult   = 0x00d6, 0x0205, 0x0006, 0x0207
)

type xls struct {
	stream  []byte
	format  Format
	strings []string
	looks   []displayFormat // by style
}

// workbookStream returns the records of a workbook, from the compound file that contains them.
func workbookStream(f File) (stream []byte, err error) {
	if f.Size() > maxHeld {
		return nil, tooMany(maxHeld, "bytes as an .xls workbook")
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = damagedWorkbook(cause)
		}
	}()
	container, err := mscfb.New(f)
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	for _, entry := range container.File {
		switch {
		case entry.Name == "EncryptedPackage":
			return nil, errPassword
		case entry.Name == "Workbook" && len(entry.Path) == 0:
			stream = make([]byte, min(entry.Size, f.Size()))
			if _, err := io.ReadFull(entry, stream); err != nil {
				return nil, damagedWorkbook(err)
			}
			return stream, nil
		}
	}
	return nil, errTooOld
}

var (
	errPassword = errors.New("the workbook has a password: save it without one")
	errTooOld   = errors.New("the file is no Excel workbook, or one from before Excel 97: save it as .xlsx")
)

func openXLS(f File, o Options) (Table, error) {
	stream, err := workbookStream(f)
	if err != nil {
		return nil, err
	}
	return openBIFF(stream, o)
}

func openBIFF(stream []byte, o Options) (Table, error) {
	w := &xls{stream: stream, format: Format{Name: "xls", Epoch: Epoch1900}}
	formats := map[int]string{}
	var names []string
	var offsets []int
	err := walkRecords(stream, 0, func(r *record) error {
		switch r.kind {
		case biffBegin:
			if r.number(2) != 0x0600 {
				return errTooOld
			}
		case biffPassword:
			return errPassword
		case biffDateMode:
			if r.number(2) == 1 {
				w.format.Epoch = epoch1904
			}
		case biffFormat:
			id := r.number(2)
			formats[id] = r.text(2)
		case biffStyle:
			r.number(2)
			w.looks = append(w.looks, displayFormatOf(r.number(2), formats))
		case biffSheet:
			if offset, hidden, kind := r.number(4), r.number(1), r.number(1); kind == 0 && (hidden&3 == 0 || o.Sheet != "") {
				names, offsets = append(names, r.text(1)), append(offsets, offset)
			}
		case biffStrings:
			r.number(4)
			for n := r.number(4); n > 0 && !r.short && !r.exhausted(); n-- {
				w.strings = append(w.strings, r.text(2))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return openWorkbook(w.format, names, func(i int) rows {
		return func(visit func(Row) error) error { return w.readSheet(offsets[i], visit) }
	}, o)
}

type placedCell struct {
	row, column int
	Cell
}

// readSheet gathers the cells first, since a writer may store them in any order.
func (w *xls) readSheet(offset int, visit func(Row) error) error {
	var cells []placedCell
	err := walkRecords(w.stream, offset, func(r *record) (err error) {
		if r.kind == biffResult && len(cells) > 0 { // It follows its formula.
			cells[len(cells)-1].Cell = Cell{Kind: Text, Text: r.text(2)}
		} else {
			cells, err = w.appendCells(cells, r)
		}
		return err
	})
	slices.SortStableFunc(cells, func(a, b placedCell) int { return cmp.Compare(a.row, b.row) })
	var row []Cell
	for i := 0; i < len(cells) && err == nil; i++ {
		c := cells[i]
		if c.column > 255 {
			return damagedWorkbook("a cell lies outside its sheet")
		}
		if row = place(row, c.column, c.Cell); i+1 == len(cells) || cells[i+1].row != c.row {
			row, err = row[:0], visit(Row{Number: c.row + 1, Cells: row, Done: float64(i+1) / float64(len(cells))})
		}
	}
	return err
}

func (w *xls) appendCells(cells []placedCell, r *record) ([]placedCell, error) {
	if !slices.Contains([]int{biffNumber, biffRK, biffManyRK, biffShared, biffLabel, biffRichLabel, biffBoolean, biffFormula}, r.kind) {
		return cells, nil
	}
	c := placedCell{row: r.number(2), column: r.number(2)}
	style := r.number(2)
	number := func(v float64) Cell {
		if style < len(w.looks) {
			return w.looks[style].cell(v, w.format.Epoch)
		}
		return displayFormat{}.cell(v, w.format.Epoch)
	}
	switch r.kind {
	case biffNumber:
		c.Cell = number(math.Float64frombits(binary.LittleEndian.Uint64(r.bytes(8))))
	case biffRK, biffManyRK:
		for c.Cell = number(unpackRK(r.number(4))); r.kind == biffManyRK && len(r.data) >= 8; c.Cell = number(unpackRK(r.number(4))) {
			cells, style = append(cells, c), r.number(2)
			c.column++
		}
	case biffShared:
		at := r.number(4)
		if at >= len(w.strings) {
			return nil, damagedWorkbook("a cell refers to a text that is not there")
		}
		c.Cell = Cell{Kind: Text, Text: w.strings[at]}
	case biffLabel, biffRichLabel:
		c.Cell = Cell{Kind: Text, Text: r.text(2)}
	case biffBoolean:
		c.Cell = booleanOrError(r.number(1), r.number(1) != 0)
	case biffFormula:
		// A result that is no number has its kind in the first byte: text, a boolean, an error or nothing.
		if result := r.bytes(8); result[6] != 0xff || result[7] != 0xff {
			c.Cell = number(math.Float64frombits(binary.LittleEndian.Uint64(result)))
		} else if result[0] == 1 || result[0] == 2 {
			c.Cell = booleanOrError(int(result[2]), result[0] == 2)
		}
	}
	return append(cells, c), nil
}

// unpackRK reads 30 bits of an integer or of the top of a float. The other two say which, and whether
// it is in hundredths.
func unpackRK(rk int) float64 {
	v := math.Float64frombits(uint64(rk&^3) << 32)
	if rk&2 != 0 {
		v = float64(int32(rk) >> 2)
	}
	if rk&1 != 0 {
		v /= 100
	}
	return v
}

func booleanOrError(value int, isError bool) Cell {
	const notAvailable = 0x2a
	switch {
	case isError && value == notAvailable:
		return Cell{Kind: Text, Text: "#N/A"}
	case isError:
		return Cell{Kind: Text, Text: "#VALUE!"}
	}
	return Cell{Kind: Text, Text: strconv.FormatBool(value != 0)}
}
