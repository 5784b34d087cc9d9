package feed

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"lintel/internal/testenv"
)

func TestAWorkbookHasNumbersAndDatesAndGoesOnToAnotherSheet(t *testing.T) {
	const formula = `=HYPERLINK("x")<b>`
	m := Manifest{Release: 1, ReleasedAt: time.Date(2024, 3, 1, 18, 0, 0, 0, time.UTC)}
	v := View{Index: Index{ID: "x", Name: formula, Decimals: 2, Release: 1, ReleasedAt: m.ReleasedAt}}
	v.Vintages = testenv.Must(v.Vintages.With(m, []byte("series,period,value,status\nx,2023-Q3,9770.00,backtest\nx,2023-Q4,9771.50,live\nx.c,2023-Q4,-0.07,live\n")))
	file := testenv.Must(v.workbook(2))
	for range 10 {
		if !bytes.Equal(file, testenv.Must(v.workbook(2))) {
			t.Fatal("its bytes vary")
		}
	}
	book := testenv.Must(excelize.OpenReader(bytes.NewReader(file)))
	read := func(sheet string, raw bool) (lines []string) {
		for _, row := range testenv.Must(book.GetRows(sheet, excelize.Options{RawCellValue: raw})) {
			lines = append(lines, strings.Join(row, "|"))
		}
		return lines
	}
	const header = "series|period|period_end|value|status|release|released_at"
	// Excel counts 1 January 2024 as day 45292.
	if diff := cmp.Diff([][]string{
		{"History", "History 2", "Notes"},
		{header, "x|2023-Q3|2023-09-30|9770.00|backtest|1|2024-03-01 18:00:00", "x|2023-Q4|2023-12-31|9771.50|live|1|2024-03-01 18:00:00"},
		{header, "x.c|2023-Q4|45291|-0.07|live|1|45352.75"},
		{"Index|" + formula, ""},
	}, [][]string{
		book.GetSheetList(), read("History", false), read("History 2", true), {read("Notes", false)[0], testenv.Must(book.GetCellFormula("Notes", "B1"))},
	}); diff != "" {
		t.Error(diff)
	}
}
