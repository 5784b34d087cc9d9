package feed

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbook is the file history.xlsx while it is written.
type workbook struct {
	*excelize.File
	bold, wrapped, day, instant, value int // styles
}

// Workbook returns the file history.xlsx: the rows of history.csv with real numbers and dates, and a sheet of notes.
func (v View) Workbook() ([]byte, error) { return v.workbook(excelize.TotalRows - 1) }

func (v View) workbook(rowsEach int) (file []byte, err error) {
	w := workbook{File: excelize.NewFile()}
	defer func() { err = errors.Join(err, w.Close()) }()
	released := v.ReleasedAt.UTC().Format(time.RFC3339)
	err = errors.Join(
		w.addStyles(v.Decimals),
		w.SetSheetName(w.GetSheetName(0), "History"),
		w.SetDocProps(&excelize.DocProperties{Title: cmp.Or(v.Name, v.ID), Creator: cmp.Or(v.Administrator, "Lintel"), Created: released, Modified: released}),
	)
	sheets := slices.Collect(slices.Chunk(v.Vintages.Latest(), rowsEach))
	for n := 0; n < len(sheets) && err == nil; n++ {
		err = w.addHistory(n, sheets[n])
	}
	if err == nil {
		err = w.addNotes(v)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", WorkbookFile, err)
	}
	buffer, err := w.WriteToBuffer()
	if err != nil {
		return nil, err
	}
	return inOrder(buffer.Bytes())
}

// inOrder sorts the parts of a workbook by name. Excelize writes the sheets in any order.
func inOrder(file []byte) ([]byte, error) {
	parts, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	sorted := zip.NewWriter(&out)
	for _, part := range slices.SortedFunc(slices.Values(parts.File), func(a, b *zip.File) int { return cmp.Compare(a.Name, b.Name) }) {
		err = errors.Join(err, sorted.Copy(part))
	}
	err = errors.Join(err, sorted.Close())
	return out.Bytes(), err
}

func (w *workbook) addStyles(decimals int) (err error) {
	add := func(style excelize.Style) int {
		id, failure := w.NewStyle(&style)
		err = errors.Join(err, failure)
		return id
	}
	w.bold = add(excelize.Style{Font: &excelize.Font{Bold: true}, Alignment: &excelize.Alignment{Vertical: "top"}})
	w.wrapped = add(excelize.Style{Alignment: &excelize.Alignment{WrapText: true, Vertical: "top"}})
	w.day = add(excelize.Style{CustomNumFmt: new("yyyy-mm-dd")})
	w.instant = add(excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")})
	w.value = add(excelize.Style{CustomNumFmt: new(strings.TrimSuffix("0."+strings.Repeat("0", decimals), "."))})
	return err
}

// sheet starts one, with columns of the given widths.
func (w *workbook) sheet(name string, widths ...float64) (*excelize.StreamWriter, error) {
	if _, err := w.NewSheet(name); err != nil {
		return nil, err
	}
	sheet, err := w.NewStreamWriter(name)
	for n := 0; n < len(widths) && err == nil; n++ {
		err = sheet.SetColWidth(n+1, n+1, widths[n])
	}
	return sheet, err
}

func (w *workbook) addHistory(n int, rows []Row) error {
	name := "History"
	if n > 0 {
		name = fmt.Sprint(name, " ", n+1)
	}
	sheet, err := w.sheet(name, 32, 12, 14, 12, 12, 10, 20)
	if err != nil {
		return err
	}
	err = errors.Join(
		sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		sheet.SetRow("A1", []any{"series", "period", "period_end", "value", "status", "release", "released_at"}),
	)
	if err != nil {
		return err
	}
	for i, row := range rows {
		value, badValue := row.Value.Float64()
		at, badTime := time.Parse(time.RFC3339, row.ReleasedAt)
		err := cmp.Or(badValue, badTime, sheet.SetRow(fmt.Sprint("A", i+2), []any{
			row.Series, row.Period, excelize.Cell{StyleID: w.day, Value: row.End().At(0, time.UTC)}, excelize.Cell{StyleID: w.value, Value: value},
			row.Status, row.Release, excelize.Cell{StyleID: w.instant, Value: at},
		}))
		if err != nil {
			return fmt.Errorf("%s for %s: %w", row.Series, row.Period, err)
		}
	}
	table := excelize.Table{Name: strings.ReplaceAll(name, " ", "_"), Range: fmt.Sprint("A1:G", len(rows)+1), StyleName: "TableStyleLight1"}
	return errors.Join(sheet.AddTable(&table), sheet.Flush())
}

func (w *workbook) addNotes(v View) error {
	sheet, err := w.sheet("Notes", 32, 100)
	for i, note := range v.notes() {
		if err == nil {
			err = sheet.SetRow(fmt.Sprint("A", i+1), []any{excelize.Cell{StyleID: w.bold, Value: note[0]}, excelize.Cell{StyleID: w.wrapped, Value: note[1]}})
		}
	}
	if err != nil {
		return err
	}
	return sheet.Flush()
}

// notes returns the rows of the sheet of notes, each a title and a text.
func (v View) notes() [][2]string {
	var simulated string
	if v.Simulated {
		simulated = "These figures describe no real market."
	}
	notes := slices.DeleteFunc([][2]string{
		{"Index", cmp.Or(v.Name, v.ID)}, {"Simulated data", simulated}, {"Description", v.Description}, {"Administrator", v.Administrator},
		{"Method", v.Method}, {"Frequency", string(v.Frequency)}, {"Unit", v.Unit},
		{"Release", fmt.Sprintf("%d, of %s", v.Release, v.ReleasedAt.UTC().Format(time.RFC3339))}, {"SHA-256 of its manifest", v.ManifestHash},
		{"Values", "Those that stood after that release. The file vintages.csv has every value ever published. Times are in UTC."},
		{"Statuses", "live: determined for its own release. backtest: determined afterwards, from history. revised: restated by a later release. " +
			"unadjusted: seasonal adjustment was not possible. imputed: a missing input was carried forward. disrupted: the level repeats, for want of data. " +
			"judgment: set or held by a decision. corrected: restated by a decision, to repair an error."},
	}, func(note [2]string) bool { return note[1] == "" })
	notes = append(notes, [2]string{}, [2]string{"Series"})
	for _, s := range v.Series {
		if s.Unit != "" {
			s.Name += ", in " + string(s.Unit)
		}
		notes = append(notes, [2]string{s.ID, s.Name})
	}
	return notes
}
