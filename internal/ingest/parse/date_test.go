package parse_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/testenv"
)

func readDates(t *testing.T, cells ...string) (dates, warnings string) {
	t.Helper()
	records, receipt, err := parse.Read(strings.NewReader("sale_date;price\n"+strings.Join(cells, ";1\n")+";1\n"), nil)
	if err != nil {
		t.Fatalf("%q: %v", cells, err)
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(asCSV(t, records), ",1\n", " "))[1:], " "), fmt.Sprint(receipt.Warnings)
}

func TestSpellingsOfDates(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2014-10-13": {
			"20141013T000000", "20141013235959", "Mon Oct 13 00:00:00 EDT 2014", "Mon Oct 13 09:30:00 2014", "2014年10月13日", "２０１４年１０月１３日", "2014년 10월 13일",
			"2014. 10. 13.", "平成26年10月13日", "H26.10.13", "民國103年10月13日", "103年10月13日", "1031013", "103/10/13", "1413158400000", "2014-10-13T05:00:00.000Z",
		},
		"2014-10-01": {"2014-10", "2014/10", "2014M10", "201410", "10/2014", "Oct 2014", "Oct-14", "2014 October", "2014年10月", "2014Q4", "2014-Q4", "Q4 2014", "4th quarter 2014", "2014年第4四半期", "平成26年第４四半期", "2014년 4분기"},
		"2019-05-01": {"令和元年5月1日", "R1/5/1"},
		"1985-04-02": {"昭和60年4月2日"},
	} {
		for _, spelling := range spellings {
			if got, _ := readDates(t, spelling); got != want {
				t.Errorf("%s is read as %s, not %s", spelling, got, want)
			}
		}
	}
}

func TestAColumnSettlesWhatOneCellCannot(t *testing.T) {
	for _, c := range []struct{ cells, want, warning string }{
		{"2024-03-05 2024-03-06 2024-03 1030101 202/01/05", "2024-03-05 2024-03-06", "[]"}, // Among whole dates these are typos.
		{"2024-03 2024-04 2024-13", "2024-03-01 2024-04-01", "only the month"},
		{"1000101 1000102 1000103 991231 99/12/30", "2011-01-01 2011-01-02 2011-01-03 2010-12-31 2010-12-30", "Taiwan's"},
		{"2023-12-31T23:00:00Z 2024-06-30T22:00:00Z", "2023-12-31 2024-06-30", `the setting zone, as a name such as Europe/Paris or as "+02:00"`},
		{"2023-12-31T18:30:00Z", "2023-12-31", `"+05:30"`},
		{"2023-12-31T23:00:00Z 2024-06-30T09:14:00Z", "2023-12-31 2024-06-30", "[]"},
		{"2023-12-31T12:00:00Z", "2023-12-31", "[]"},
		{"2023-12-31T05:00:00Z", "2023-12-31", "[]"},
	} {
		if got, warnings := readDates(t, strings.Fields(c.cells)...); got != c.want || !strings.Contains(warnings, c.warning) {
			t.Errorf("%s: got %s and %s", c.cells, got, warnings)
		}
	}
}

func TestCodePagesAreToldFromAFewNames(t *testing.T) {
	for name, samples := range map[string][]string{
		"shift_jis": {"新宿区", "つくば市 マンション"}, "euc-kr": {"강남구", "서울특별시 개포동"}, "big5": {"板橋區", "新北市土城區學享街"}, "gbk": {"朝阳区", "北京市 海淀区", "朝阳区 海淀区 建筑面积 1㎡ 2㎡ 3㎡ 4㎡ 5㎡ 6㎡"},
		"euc-jp": {"つくば市 みどりの"}, "windows-1251": {"Москва", "ЦЕНТРАЛЬНЫЙ РАЙОН", "ул. Ленина"}, "windows-1252": {"Créteil", "ÅÄÖ", "Höör Säffle Åmål Öckerö", "€ à £"},
	} {
		for _, district := range samples {
			file := testenv.Must(testenv.Must(htmlindex.Get(name)).NewEncoder().String("sale_date,price,district\n2021-01-04,1," + district + "\n"))
			records, receipt, err := parse.Read(strings.NewReader(file), nil)
			if err != nil || records.Sales.District.At(0) != district || !strings.Contains(strings.ToLower(fmt.Sprint(receipt.Warnings)), "read as "+name) {
				t.Errorf("%s in %s: %v, %v", district, name, err, receipt.Warnings)
			}
		}
	}
}

// FuzzDate holds that no text crashes the readers of dates, and that a date which is found has a form.
func FuzzDate(f *testing.F) {
	for _, seed := range []string{"令和元年5月1日", "4th quarter 2014", "103/10/13", "-99999999999", "Mon Oct 13 00:00:00 EDT 2014", "2023-12-31T23:00:00Z"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cell := tabular.Cell{Kind: tabular.Text, Text: text}
		if date, form := parse.DateIn(cell); (date == 0) != (form == "") {
			t.Errorf("%q is %d, in the form %q", text, date, form)
		}
		if year, month := parse.YearIn(text), parse.MonthIn(text); year < 0 || year > 9999 || month < 0 || month > 12 {
			t.Errorf("%q is the year %d and the month %d", text, year, month)
		}
		new(parse.TimesOfDay).Add(cell)
	})
}
