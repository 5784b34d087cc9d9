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
		{"sheet: copy", rates("rates.ods"), wantRates},
		{"", rates("rates.xls"), wantRates},
		{"", "observation_date,DGS10\n2024-01-01,.\n2024-01-02,3.95\n2024-01-03,\n", "series,date,value\nDGS10,2024-01-02,3.95\n"},
		{"", "Date,NAV,Sale Price\n2024-01-02,10,11\n", "series,date,value\nNAV,2024-01-02,10\nSale Price,2024-01-02,11\n"},
		{"sheet: '*_a.csv'", zipped("x_a.csv", "date,a\n20210104,1\n", "x_b.csv", "date,b\n20210104,2\n", "y/z_a.csv", "a,date\n3,20210105\n"),
			"series,date,value\na,2021-01-04,1\na,2021-01-05,3\n"},
		{"date_parts: {year: Y, month: M}", "Y,M,price\n2010,5,1\n2010.0,Dec,2\n2010,13,3\n", "sale_date,price\n2010-05-01,1\n2010-12-01,2\n"},
		{"date_parts: {year: Y, quarter: Q}", "Y,Q,price\n2010,2,1\n2011,Q4,2\n", "sale_date,price\n2010-04-01,1\n2011-10-01,2\n"},
		{"date_parts: {month: M, day: D}", "M,D,price\n202003,2,1\n202002,30,2\n202003,,3\n", "sale_date,price\n2020-03-02,1\n"},
		{"{date_parts: {year: Y, month: M, day: D}, era: minguo}", "Y,M,D,price\n99,3,2,1\n", "sale_date,price\n2010-03-02,1\n"},
		{"era: minguo", "sale_date,price,year_built\n991231,1,0830311\n99/01/02,2,83\n", "sale_date,price,year_built\n2010-12-31,1,1994\n2010-01-02,2,1994\n"},
		{"zone: Europe/Paris", "sale_date,price\n2023-12-31T23:00:00Z,1\n2024/06/30 22:00:00+00,2\n2024-07-01 23:00:00,3\n",
			"sale_date,price\n2024-01-01,1\n2024-07-01,2\n2024-07-01,3\n"},
		{"zone: '+09:00'", "sale_date,price\n1704034800000,1\n", "sale_date,price\n2024-01-01,1\n"},
		{"join: {property_id: [Block, Lot], address: [No, Street]}", "sale_date,price,Block,Lot,No,Street\n20210104,1,007,12.0,5,High St\n20210104,2,,,,\n20210104,3,,0,,Lane\n",
			"property_id,sale_date,price,address\n7|12,2021-01-04,1,5 High St\n,2021-01-04,2,\n|0,2021-01-04,3,Lane\n"},
		{"{only: {Use: [res, 1]}, except: {Deed: [Gift], Note: ['']}}", "sale_date,price,Use,Deed,Note\n20210104,1,RES,W,x\n20210104,2,shop,W,x\n20210104,3,1.0,W,x\n20210104,4,res,gift,x\n20210104,5,res,W,\n",
			"sale_date,price\n2021-01-04,1\n2021-01-04,3\n"},
		{"vat: {percent: 13.5, where: {Net: 'Yes'}}", "sale_date,price,Net\n20210104,200000,Yes\n20210104,200000,No\n", "sale_date,price\n2021-01-04,227000\n2021-01-04,200000\n"},
		{"{ignore: [sale_id], optional: [area_sqm]}", "sale_id,sale_date,price,area_sqm\n1,20210104,1,large\n1,20210104,2,5\n", "sale_date,price,area_sqm\n2021-01-04,1,\n2021-01-04,2,5\n"},
		{"{header: none, columns: {sale_date: '#3', price: '#1'}}", "5,x,20210104\n6,y,20210105\n", "sale_date,price\n2021-01-04,5\n2021-01-05,6\n"},
		{"columns: {property_id: '#1', price: Price (€)}", ",sale_date,Price,Price (€)\nA,20210104,1,2\n", "property_id,sale_date,price\nA,2021-01-04,2\n"},
		{"skip: 1", "date,a\n20000101,0\n20210104,1\n", "series,date,value\na,2021-01-04,1\n"},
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

func TestSettingsThatCannotApply(t *testing.T) {
	for yaml, want := range map[string]string{
		"zone: Paris": "zone must be a name", "zone: Local": "zone must be a name", "era: heisei": "era must be minguo", "header: 3": "header must be none",
		"skip: -1": "skip must be", "vat: {percent: 10}": "vat takes", "join: {price: [a, b]}": "not for price", "optional: [price]": "price cannot be optional",
		"date_parts: {year: Y}": "date_parts takes", "{date_parts: {month: M}, columns: {sale_date: D}}": "both joined", "only: {Use: a}": `the column "Use", which is missing`,
	} {
		_, err := mapped(yaml, "sale_date,price\n20210104,1\n")
		refused(t, err, want)
	}
}

// The excluded rows of a mapping that joins and filters can be corrected and sent as they are.
func TestExcludedRowsKeepTheColumnsThatTheMappingReads(t *testing.T) {
	m := testenv.Must(definition.ParseMapping("test", []byte("{date_parts: {year: Y, month: M}, only: {Use: res}, constants: {county: '06037'}}")))
	var excluded strings.Builder
	file := zipped("a.csv", "Y,M,price,Use\n2020,1,5,res\n2020,2,6,shop\n", "b.csv", "Y,M,price,Use\n2020,3,5,res\n2020,4,six,res\n")
	receipt := testenv.Must(m.Stream(strings.NewReader(file), parse.Sink{Excluded: &excluded}))
	if got := fmt.Sprint(receipt.Examples[1], " ", receipt.Excluded, receipt.Faulty()); got != `row 3 of b.csv, price "six": not a number map[filtered:1 invalid_price:1] 1` {
		t.Error(got)
	}
	records, _, err := m.Read(strings.NewReader(strings.ReplaceAll(excluded.String(), "six", "6")), market.Arrival{}, nil)
	if err != nil || asCSV(t, records) != "sale_date,price,county\n2020-04-01,6,06037\n" {
		t.Error(err, excluded.String())
	}
}
