package tabular

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
)

// jsonLines is a table with one JSON object a line. Its columns are the keys of all of them, in order of name.
type jsonLines struct {
	file   File
	header []string
}

var byteOrderMark = []byte("\ufeff")

func isJSONLines(head []byte) bool {
	rest, opens := bytes.CutPrefix(bytes.TrimSpace(bytes.TrimPrefix(head, byteOrderMark)), []byte("{"))
	return opens && bytes.HasPrefix(bytes.TrimLeft(rest, " "), []byte(`"`))
}

func openJSONLines(f File) (Table, error) {
	valid, _, err := surveyText(f)
	if err != nil {
		return nil, err
	}
	if !valid {
		return nil, errors.New("the file is JSON, and not UTF-8: save it as UTF-8")
	}
	t, keys, size := &jsonLines{file: f}, map[string]bool{}, 0
	err = t.objects(func(_ Row, object map[string]json.RawMessage) error {
		for key := range object {
			if !keys[key] {
				keys[key], size = true, size+len(key)
			}
		}
		if len(keys) > MaxColumns || size > maxRow {
			return tooMany(MaxColumns, "columns")
		}
		return nil
	})
	if t.header = slices.Sorted(maps.Keys(keys)); err == nil && len(keys) == 0 {
		err = errors.New("the file is JSON that is not one object a line: send it so, or as CSV")
	}
	return t, err
}

// objects visits each line that is not blank. One that is no object has a fault.
func (t *jsonLines) objects(visit func(Row, map[string]json.RawMessage) error) error {
	scanner := bufio.NewScanner(io.NewSectionReader(t.file, 0, t.file.Size()))
	scanner.Buffer(make([]byte, 1<<16), maxRow)
	object, read := map[string]json.RawMessage{}, int64(0)
	for number := 1; scanner.Scan(); number++ {
		read += int64(len(scanner.Bytes())) + 1
		line := bytes.TrimSpace(bytes.TrimPrefix(scanner.Bytes(), byteOrderMark))
		if len(line) == 0 {
			continue
		}
		row := Row{Number: number, Done: float64(read) / float64(t.file.Size())}
		if clear(object); line[0] != '{' || json.Unmarshal(line, &object) != nil {
			if row.Fault = "the line is not one JSON object"; number > 1 && line[0] == '{' && read > t.file.Size() {
				return fmt.Errorf("the file is damaged: it stops in the middle of line %d", number)
			}
		}
		if err := visit(row, object); err != nil {
			return err
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return tooMany(maxRow, "bytes in one line")
	}
	return scanner.Err()
}

func (t *jsonLines) Format() Format   { return Format{Name: "jsonl", Encoding: "UTF-8"} }
func (t *jsonLines) Header() []string { return t.header }
func (t *jsonLines) Close() error     { return nil }

func (t *jsonLines) Scan(columns []int, visit func(Row) error) error {
	cells := make([]Cell, len(columns))
	return t.objects(func(row Row, object map[string]json.RawMessage) error {
		if row.Fault == "" {
			for i, c := range columns {
				cells[i] = jsonCell(object[t.header[c]])
			}
			row.Cells = cells
		}
		return visit(row)
	})
}

// jsonCell reads a valid value. A list or an object is its own text.
func jsonCell(value json.RawMessage) Cell {
	text := string(value)
	switch {
	case text == "" || text == "null":
		return Cell{}
	case text[0] == '"':
		_ = json.Unmarshal(value, &text) // Its line was valid.
	case text[0] == '-' || '0' <= text[0] && text[0] <= '9':
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return IntegerCell(n)
		}
		if bytes.ContainsAny(value, ".eE") {
			return numberCell(text)
		}
	}
	return Cell{Kind: Text, Text: text}
}
