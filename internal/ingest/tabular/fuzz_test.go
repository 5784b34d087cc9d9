package tabular

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"lintel/internal/testenv"
)

// These targets reach the parsers that a checksum would keep a fuzzer of whole files away from.

var anyHeader = Options{Score: func([]string) (int, bool) { return 1, false }}

func scanAll(t Table, err error) {
	if err == nil && len(t.Header()) > 0 {
		_ = t.Scan([]int{0, len(t.Header()) - 1}, func(Row) error { return nil })
	}
}

// Whatever encoding/csv accepts is split alike, but for the spaces before a quotation.
func FuzzSplit(f *testing.F) {
	f.Add("a,\"b,\"\"c\"\"\nd\",e\n\n1,,\"\"")
	f.Fuzz(func(t *testing.T, text string) {
		var got [][]string
		s := &splitter{source: iotest.OneByteReader(strings.NewReader(text)), separator: ','}
		err := s.next()
		for ; err == nil; err = s.next() {
			got = append(got, slices.Clone(s.cells))
		}
		reader := csv.NewReader(strings.NewReader(text))
		reader.FieldsPerRecord = -1
		want, strict := reader.ReadAll()
		if strict != nil || strings.ContainsAny(text, "\r\ufeff") || len(text) > MaxColumns {
			return
		}
		blank := func(cells []string) bool { return len(cells) == 1 && cells[0] == "" }
		if !errors.Is(err, io.EOF) || !slices.EqualFunc(slices.DeleteFunc(got, blank), slices.DeleteFunc(want, blank), slices.Equal) {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	})
}

// Taking rows from grids must give the cells, numbers and faults that a plain scan gives.
func FuzzGrid(f *testing.F) {
	f.Add("1,2,3\n", "4\n5,6\n", uint8(200))
	f.Add("\"1\",\"2,\",\"\"\n", "5\" pipe,\"a\"\"\",6\"\n \"1\",2,3\n", uint8(200))
	f.Add("1, 2,\r\n", "4,\"5\n\",6\n7,8,9,0\n\n", uint8(3))
	f.Add("a,\xe2\x82\xac,-\n", strings.Repeat("x", MaxCell)+",y,z\n", uint8(0))
	f.Fuzz(func(t *testing.T, usual, odd string, most uint8) {
		text := "a,b,c\n" + strings.Repeat(strings.Repeat(usual, 150)+odd, 1+1000/(len(usual)+1)%70)
		file, err := Open(strings.NewReader(text), anyHeader)
		if err != nil {
			return
		}
		var rows [2][]string
		note := func(n int) func(Row) error {
			return func(row Row) error {
				rows[n] = append(rows[n], fmt.Sprint(row.Number, row.Cells, row.Fault))
				return nil
			}
		}
		want := file.Scan([]int{2, 0}, note(0))
		got := Offering(file, func(g *Grid) (n int) {
			first := slices.Clone(g.Column(1, 0).Cells)
			for third := g.Column(0, 2).Cells; n < min(g.Rows, int(most)) && strings.TrimSpace(first[n].Text) != "" && len(rows[1]) < len(rows[0]); n++ {
				number, _, _ := strings.Cut(rows[0][len(rows[1])], " ") // A grid's rows have none.
				rows[1] = append(rows[1], fmt.Sprint(number, " ", []Cell{third[n], first[n]}))
			}
			return n
		}).Scan([]int{2, 0}, note(1))
		if fmt.Sprint(got) != fmt.Sprint(want) || want == nil && !slices.Equal(rows[0], rows[1]) {
			t.Errorf("got %d rows and %v, want %d and %v", len(rows[1]), got, len(rows[0]), want)
		}
	})
}

func FuzzXLS(f *testing.F) {
	f.Add(testenv.Must(workbookStream(bytes.NewReader(testenv.Must(os.ReadFile("../parse/testdata/rates.xls"))))))
	f.Fuzz(func(_ *testing.T, stream []byte) { scanAll(openBIFF(stream, anyHeader)) })
}

func FuzzXLSX(f *testing.F) {
	f.Add(`<row r="2"><c r="B2" t="s"><v>0</v></c><c s="0"><f>1</f><v>44200.5</v></c><c t="inlineStr"><is><t>a_x000D_</t></is></c></row><row><c t="b"><v>1</v></c></row>`,
		`<si><r><t>a</t></r><rPh><t>b</t></rPh></si>`, `<numFmts><numFmt numFmtId="164" formatCode="[Red]d\-m;@"/></numFmts><cellXfs><xf numFmtId="164"/></cellXfs>`)
	f.Fuzz(func(_ *testing.T, sheet, texts, styles string) {
		var file bytes.Buffer
		w := zip.NewWriter(&file)
		for name, content := range map[string]string{
			"[Content_Types].xml": " ", "xl/workbook.xml": `<sheet name="a" id="1"/>`, "xl/a": sheet, "xl/b": texts, "xl/c": styles,
			"xl/_rels/workbook.xml.rels": `<Relationship Id="1" Target="a"/><Relationship Type="sharedStrings" Target="b"/><Relationship Type="styles" Target="c"/>`,
		} {
			testenv.Must(io.WriteString(testenv.Must(w.CreateHeader(&zip.FileHeader{Name: name})), content))
		}
		scanAll(Open(bytes.NewReader(testenv.Must(&file, w.Close()).Bytes()), anyHeader))
	})
}

// Parquet is read under recover, so this calls its decoders without.
func FuzzParquetDecoders(f *testing.F) {
	f.Add([]byte("\x80\x01\x04\x03\x02\x02\x01\x00\x00\x00\x02\x00\x00\x00abcdefg"))
	f.Add([]byte("\x15\x02\x19\x2c\x48\x01r\x15\x02\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, n := readThrift(data, thriftStruct, thriftDepth); n > len(data) {
			t.Error(v, n)
		} else {
			_ = slices.Collect(v.field(2).items())
		}
		const most = 1000
		if prefixes, rest, err := deltas(data, most); len(prefixes) > most {
			t.Error(len(prefixes))
		} else if err == nil {
			_, _ = deltaStrings(prefixes, rest, most, true)
		}
		_, _ = deltaStrings(nil, data, most, true)
		for width := range 33 {
			(&runs{data: data, width: width}).read(make([]uint32, most))
		}
		counted(nil)(data, make([]Cell, 3))
		for codec := range int64(codecLZ4Raw + 1) {
			_, _ = unpackPage(codec, data, make([]byte, 64))
		}
	})
}

func odsOf(content string) File {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	testenv.Must(io.WriteString(testenv.Must(archive.Create("mimetype")), "x"))
	testenv.Must(io.WriteString(testenv.Must(archive.Create(odsContent)), content))
	return bytes.NewReader(testenv.Must(&file, archive.Close()).Bytes())
}

const odsSample = `<spreadsheet><table name="a"><table-row><table-cell number-columns-repeated="3"><p>h</p></table-cell></table-row>
<table-row number-rows-repeated="5"><table-cell number-columns-repeated="16000"/></table-row>
<table-row number-rows-repeated="2"><table-cell><annotation><p>note</p></annotation><p>a<s c="2"/>b<span>c</span>d</p><p>e</p></table-cell>
<covered-table-cell/><table-cell value-type="float" value="7"><p>007</p></table-cell></table-row></table></spreadsheet>`

func TestOpenDocumentTextAndRepeats(t *testing.T) {
	var rows []string
	err := testenv.Must(Open(odsOf(odsSample), anyHeader)).Scan([]int{0, 1, 2}, func(row Row) error {
		rows = append(rows, fmt.Sprint(row.Number, row.Cells))
		return nil
	})
	if got := strings.Join(rows, ", "); err != nil || got != "7 [a  bcd e  007], 8 [a  bcd e  007]" {
		t.Error(got, err)
	}
}

func FuzzOpenDocument(f *testing.F) {
	f.Add(odsSample)
	f.Fuzz(func(_ *testing.T, content string) { scanAll(Open(odsOf(content), anyHeader)) })
}

func FuzzJSONLines(f *testing.F) {
	f.Add(`{"a": 1e400, "b": [null], "c": "\ud800"}` + "\n[]\n" + `{"a": 123456789012345678901}`)
	f.Fuzz(func(_ *testing.T, text string) { scanAll(Open(strings.NewReader(text), anyHeader)) })
}

// Whatever is detected is an encoding that can be read.
func FuzzCodePage(f *testing.F) {
	f.Add("\x90\x56\x8f\x68\x8b\xe6,\xb0\xad\xb3")
	f.Fuzz(func(t *testing.T, text string) {
		name, err := detectCodePage(strings.NewReader(text))
		if err == nil && name != "" {
			_, err = CodePage(name)
		}
		if err != nil {
			t.Error(err)
		}
	})
}
