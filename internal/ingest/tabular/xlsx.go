package tabular

import (
	"archive/zip"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// xlsx reads a workbook of ECMA-376 as a stream. The libraries stream only a cell's text, and without
// its type and format a date is 45983 and a rate of 3.5% is 0.035.
type xlsx struct {
	archive *zip.Reader
	format  Format
	strings []string
	looks   []displayFormat // by style
}

func openXLSX(archive *zip.Reader, unpacked int64, o Options) (Table, error) {
	w := &xlsx{archive: archive, format: Format{Name: "xlsx", Epoch: Epoch1900, unpacked: unpacked}}
	const most = 1 << 16 // parts, sheets, formats or styles
	targets, byType := map[string]string{}, map[string]string{}
	err := walk(w.archive, "xl/_rels/workbook.xml.rels", func(e element) error {
		target, absolute := strings.CutPrefix(e.get("Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		if len(targets) < most && e.name == "Relationship" {
			targets[e.get("Id")], byType[path.Base(e.get("Type"))] = target, target
		}
		return nil
	}, nil)
	if err != nil {
		return nil, err
	}
	var names, parts []string
	err = walk(w.archive, "xl/workbook.xml", func(e element) error {
		if flag := e.get("date1904"); e.name == "workbookPr" && (flag == "1" || flag == "true") {
			w.format.Epoch = epoch1904
		}
		if shown := !strings.HasSuffix(strings.ToLower(e.get("state")), "hidden"); e.name == "sheet" && (shown || o.Sheet != "") && len(names) < most {
			names, parts = append(names, e.get("name")), append(parts, targets[e.get("id")])
		}
		return nil
	}, nil)
	if part := byType["styles"]; part != "" && err == nil {
		err = w.readStyles(part, most)
	}
	if part := byType["sharedStrings"]; part != "" && err == nil {
		err = w.readStrings(part)
	}
	if err != nil {
		return nil, err
	}
	return openWorkbook(w.format, names, func(i int) rows {
		return func(visit func(Row) error) error { return w.readSheet(parts[i], visit) }
	}, o)
}

func (w *xlsx) readStyles(part string, most int) error {
	formats, section := map[int]string{}, ""
	return walk(w.archive, part, func(e element) error {
		id, _ := strconv.Atoi(e.get("numFmtId"))
		switch {
		case e.name == "numFmts" || e.name == "cellXfs" || e.name == "cellStyleXfs" || e.name == "dxfs":
			section = e.name
		case e.name == "numFmt" && section == "numFmts" && len(formats) < most:
			formats[id] = e.get("formatCode")[:min(len(e.get("formatCode")), 255)]
		case e.name == "xf" && section == "cellXfs" && len(w.looks) < most:
			w.looks = append(w.looks, displayFormatOf(id, formats))
		}
		return nil
	}, nil)
}

// richText gathers the runs of a string, without their phonetic guides.
type richText struct {
	text     []byte
	phonetic bool
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func (r *richText) end(name string, text []byte) {
	if r.phonetic = r.phonetic && name != "rPh"; name == "t" && !r.phonetic && len(r.text) <= MaxCell {
		r.text = append(r.text, text[:min(len(text), MaxCell+1)]...)
	}
}

func (r *richText) take() string {
	text := string(r.text)
	if r.text = r.text[:0]; !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(r))
	})
}

func (w *xlsx) readStrings(part string) error {
	var rich richText
	held := 0
	return walk(w.archive, part, func(e element) error {
		rich.phonetic = rich.phonetic || e.name == "rPh"
		return nil
	}, func(name string, text []byte) error {
		rich.end(name, text)
		if name == "si" {
			if held += len(rich.text) + 32; held > maxHeld {
				return tooMany(maxHeld, "bytes of distinct text")
			}
			w.strings = append(w.strings, rich.take())
		}
		return nil
	})
}

func (w *xlsx) readSheet(part string, visit func(Row) error) error {
	var row Row
	var rich richText
	var kind, value string
	var column, style int
	var formula bool
	return walk(w.archive, part, func(e element) error {
		switch e.name {
		case "row":
			number, _ := strconv.Atoi(e.get("r"))
			row, column = Row{Number: max(number, row.Number+1), Cells: row.Cells[:0], Done: e.done}, -1
		case "c":
			kind, value, formula, column = e.get("t"), "", false, columnOf(e.get("r"), column+1)
			style, _ = strconv.Atoi(e.get("s"))
			if column >= MaxColumns {
				return tooMany(MaxColumns, "columns")
			}
		case "f":
			formula = true
		case "rPh":
			rich.phonetic = true
		}
		return nil
	}, func(name string, text []byte) error {
		rich.end(name, text)
		switch name {
		case "v":
			value = string(text[:min(len(text), MaxCell+1)])
		case "c":
			if kind == "inlineStr" {
				value = rich.take()
			} else if formula && value == "" && kind != "str" {
				kind, value = "e", "#UNCALCULATED!"
			}
			cell, err := w.cell(kind, value, style)
			if cell.Kind != Null && column >= 0 {
				row.Cells = place(row.Cells, column, cell)
			}
			return err
		case "row":
			return visit(row)
		}
		return nil
	})
}

// columnOf reads the letters of a reference such as AB12, which a writer may leave out.
func columnOf(reference string, next int) int {
	column := 0
	for i := 0; i < min(len(reference), 4) && 'A' <= reference[i] && reference[i] <= 'Z'; i++ {
		column = 26*column + int(reference[i]-'A') + 1
	}
	if column == 0 {
		return next
	}
	return column - 1
}

func (w *xlsx) cell(kind, value string, style int) (Cell, error) {
	switch {
	case value == "":
		return Cell{}, nil
	case kind == "s":
		at, err := strconv.Atoi(value)
		if err != nil || at < 0 || at >= len(w.strings) {
			return Cell{}, damagedWorkbook("a cell refers to a text that is not there")
		}
		value = w.strings[at]
	case kind == "b":
		value = strconv.FormatBool(value == "1" || value == "true")
	case kind == "" || kind == "n":
		v, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
		if err != nil {
			return Cell{}, damagedWorkbook("a number is malformed")
		}
		var l displayFormat
		if 0 <= style && style < len(w.looks) {
			l = w.looks[style]
		}
		return l.cell(v, w.format.Epoch), nil
	}
	return Cell{Kind: Text, Text: value}, nil
}
