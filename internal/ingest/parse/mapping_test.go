package parse_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"lintel/internal/definition"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
	"lintel/internal/testenv"
)

func mapped(yaml, file string) (*market.Records, error) {
	m, err := definition.ParseMapping("test", []byte(yaml))
	if err != nil {
		return nil, err
	}
	records, _, err := m.Read(strings.NewReader(file), market.Arrival{}, nil)
	return records, err
}

func TestSettings(t *testing.T) {
	rates := func(name string) string { return string(testenv.Must(os.ReadFile("testdata/" + name))) }
	const wantRates = "series,date,value\nRATE,2021-01-04,0.07\nNAV,2021-01-04,1.234\nRATE,2021-01-05,-3.5\nNAV,2021-01-05,1000\n"
	for _, c := range []struct{ yaml, file, want string }{
		{"dates: day-first", "sale_date,price\n01/02/2021,1\n", "sale_date,price\n2021-02-01,1\n"},
		{"dates: month-first", "sale_date,price\n01/02/2021,1\n13/02/2021,2\n", "sale_date,price\n2021-01-02,1\n"},
		{"dates: year-first", "sale_date,price\n21-01-13,1\n", "sale_date,price\n2021-01-13,1\n"},
		{"decimal: comma", "sale_date,price\n20210104,1.500\n20210104,1.5\n", "sale_date,price\n2021-01-04,1500\n"},
		{"decimal: point", "date;a\n2021-01;1,234\n", "series,date,value\na,2021-01-01,1234\n"},
		{"encoding: windows-1250", testenv.Must(charmap.Windows1250.NewEncoder().String("sale_date,price,district\n20210104,1,Łódź\n")), "sale_date,price,district\n2021-01-04,1,Łódź\n"},
		{"sheet: copy", rates("rates.xlsx"), wantRates},
		{"", rates("rates.xls"), wantRates},
		{"sheet: b.csv", zipped("a.csv", "date,a\n20210104,1\n", "b.csv", "date,b\n20210105,2\n"), "series,date,value\nb,2021-01-05,2\n"},
		{"{columns: {date: Datum}, codes: {series: {Kurs: NAV, Kommentar: ''}}}", "Datum,Kurs,Kommentar\n20210104,5,x\n", "series,date,value\nNAV,2021-01-04,5\n"},
		{"{columns: {value: Close}, constants: {series: NAV}}", "Date,Open,Close\n20210104,4,5\n", "series,date,value\nNAV,2021-01-04,5\n"},
		{`
columns: {sale_date: Recorded, price: Amount (000s), property_type: Use, land_only: Use, area_sqm: Sq ft}
codes:
  property_type: {SFR: single_family, "*": other}
  land_only: {VAC: true, "*": false}
constants: {county: 06037}
scale: {price: 1000, area_sqm: 0.1}`,
			"Export\nRecorded,Amount (000s),Use,Sq ft,price\n20210104,1.1,sfr,1100,9\n20210105,250,VAC,,9\n",
			"sale_date,price,property_type,county,area_sqm,land_only\n2021-01-04,1100,single_family,06037,110,false\n2021-01-05,250000,other,06037,,true\n"},
	} {
		records, err := mapped(c.yaml, c.file)
		if err != nil {
			t.Errorf("%s: %v", c.yaml, err)
		} else if got := asCSV(t, records); got != c.want {
			t.Errorf("%s gave\n%s", c.yaml, got)
		}
	}
	for yaml, want := range map[string]string{
		"":                                       `["Rates" "Copy"] all hold tables: send each alone, or name one by the setting sheet`,
		"sheet: Sales":                           `there is no sheet "Sales"`,
		"{sheet: Rates, columns: {price: Cost}}": `takes price from the column "Cost", which is missing`,
		"columns: {cost: Price}":                 `unknown column "cost"`,
		"date: day-first":                        `line 1: unknown key "date"`,
		"scale: {price: 0}":                      "a factor above zero",
		"encoding: morse":                        "unknown encoding",
	} {
		_, err := mapped(yaml, rates("rates.xlsx"))
		refused(t, err, want)
	}
}

func TestExcludedRowsComeBackAsAFileThatCanBeMendedAndSent(t *testing.T) {
	var excluded bytes.Buffer
	file := "Price,Sale Date,address\n100,2021-01-04,5\" pipe\n200,soon,=cmd|x\x1b[2J\n1,2\n\n"
	receipt := testenv.Must(parse.Mapping{}.Stream(strings.NewReader(file), parse.Sink{Excluded: &excluded}))
	const want = "excluded_row,excluded_reason,excluded_column,excluded_detail,Sale Date,Price,address\n" +
		"3,invalid_date,sale_date,not a date: write YYYY-MM-DD,soon,200,'=cmd|x [2J\n" +
		"4,malformed_row,,the row has 2 cells and the header 3,,,\n"
	if excluded.String() != want || receipt.Accepted != 1 {
		t.Fatal(&excluded)
	}
	records, _, err := parse.Read(strings.NewReader(strings.Replace(want, "soon", "2021-01-05", 1)), nil)
	if err != nil || records.Sales.Address.At(0) != "=cmd|x [2J" || !strings.HasSuffix(asCSV(t, records), ",200,'=cmd|x [2J\n") {
		t.Error(records, err)
	}
}

func TestTheColumnsThatIndicesNameAreReadAndRequired(t *testing.T) {
	var indices []*definition.Index
	for _, text := range []string{
		"{id: a, method: hedonic, base: 2020, params: {numeric: [rooms], log: [area_sqm]}}",
		"{id: b, method: stratified, base: 2020, select: {tenure: free}, params: {strata: [rooms]}}",
	} {
		indices = append(indices, testenv.Must(definition.Parse("test", []byte(text))))
	}
	read := func(yaml, file string) (*market.Records, error) {
		records, _, err := testenv.Must(definition.ParseMappingFor(indices, "test", []byte(yaml))).Read(strings.NewReader(file), market.Arrival{}, nil)
		return records, err
	}
	// A long file is read in parts, and a column at a time.
	for _, copies := range []int{1, 30_000} {
		sales := testenv.Must(read("columns: {rooms: No. of rooms}", "sale_date,price,area_sqm,Tenure,No. of rooms\n"+
			strings.Repeat("2020-01-01,1,1,free,7.0\n2020-01-01,1,1,free, 5+ \n2020-01-01,1,1,free,0\n", copies))).Sales
		numbers, categories, last := sales.Numbers("rooms"), sales.Categories("rooms"), sales.Len()-1
		if got := fmt.Sprint(numbers(last-2), numbers(last-1), numbers(last), []string{categories.At(last - 2), categories.At(last - 1), categories.At(last)}); got != "7 NaN 0 [7 5+ 0]" {
			t.Errorf("%d copies end with %s", copies, got)
		}
	}
	for header, want := range map[string]string{
		"area_sqm,tenure,room": `the column rooms is missing, which the index a names; the file has "sale_date", "price", "area_sqm", "tenure", "room"`,
		"area,tenure,rooms":    "the column area_sqm is missing",
		"area_sqm,held,rooms":  "the column tenure is missing, which the index b names",
	} {
		if _, err := read("", "sale_date,price,"+header+"\n2020-01-01,1,1,1,1\n"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", header, err)
		}
	}
}
