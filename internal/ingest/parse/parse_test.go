package parse_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"lintel/internal/calendar"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

func init() { testenv.Seed() }

func asCSV(t interface{ Fatal(...any) }, records *market.Records) string {
	var out strings.Builder
	if err := canonical.WriteCSV(&out, records); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func gzipped(text string) string {
	var out strings.Builder
	w := gzip.NewWriter(&out)
	testenv.Must(io.WriteString(w, text))
	return testenv.Must(&out, w.Close()).String()
}

func zstandard(text string) string {
	return string(testenv.Must(zstd.NewWriter(nil)).EncodeAll([]byte(text), nil))
}

// zipped takes names, each followed by its content.
func zipped(members ...string) string {
	var out strings.Builder
	w := zip.NewWriter(&out)
	for member := range slices.Chunk(members, 2) {
		testenv.Must(io.WriteString(testenv.Must(w.Create(member[0])), member[1]))
	}
	return testenv.Must(&out, w.Close()).String()
}

func TestOneTableInManySpellings(t *testing.T) {
	const want = "sale_date,price,county,area_sqm,address\n2021-01-04,368000,06037,24.5,Église\n2021-02-27,1150610.5,36081,75,\"a, b\"\n"
	for name, file := range map[string]string{
		"canonical":        want,
		"mark and CRLF":    "\ufeff" + strings.ReplaceAll(want, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(want, "\n", "\r"),
		"no last line end": strings.TrimSuffix(want, "\n"),
		"UTF-16":           testenv.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(want)),
		"UTF-16 unmarked":  testenv.Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(want)),
		"Windows-1252":     testenv.Must(charmap.Windows1252.NewEncoder().String(want)),
		"French": "Ventes 2021\nDate:;2021-03-01\n\nSale Date;PRICE;County;Área sqm;address;note\n" +
			"04/01/2021;368.000 €;6037;24,5;Église;x\n;;;;;\n27/02/2021;1 150 610,5;36081,0;75;a, b;\n",
		"American":       "address\tprice\tsale_date\tcounty\tarea_sqm\nÉglise\t$368,000\t1/4/2021 12:00 AM\t6037.0\t24.5\n a, b \t1,150,610.50\t2/27/2021\t36081\t75\n",
		"named months":   "sale_date|price|county|area_sqm|address\n4 Jan 2021|3.68E+05|06037|24.5|Église\nFebruary 27, 2021|1150610.5|36081|75|a, b\n",
		"short years":    "sale_date,price,county,area_sqm,address\n1/4/21,368000,06037,24.5,Église\n2/27/21,1150610.5,36081,75,\"a, b\"\n",
		"words":          "sale_date;price;county;area_sqm;address\nlundi 4 janv. 2021;CHF 368'000;06037;24,5 m²;Église\nSaturday, February 27th, 2021;１１５０６１０,５;36081;75;a, b\n",
		"serial numbers": "sep=,\nsale_date,price,county,area_sqm,address\n44200,368000,06037,24.5,Église\n44254.5,1150610.5,36081,75,\"a, b\"\n",
		"gzip":           gzipped(want),
		"Zstandard":      zstandard(want),
		"JSON lines": `{"sale_date": "2021-01-04", "price": 368000, "county": 6037, "area_sqm": 24.5, "address": "\u00c9glise", "note": null}` + "\r\n\n" +
			`{"address": "a, b", "tags": [{}], "area_sqm": "75", "county": "36081", "price": 1.1506105e6, "sale_date": "2021-02-27"}`,
		"R's row names": "sale_date,price,county,area_sqm,address\n1,2021-01-04,368000,06037,24.5,Église\n2,2021-02-27,1150610.5,36081,75,\"a, b\"\n",
		"partitions": zipped("_SUCCESS", "x", "README.txt", "Sales", "county=06037/0.csv", "sale_date,price,area_sqm,address\n2021-01-04,368000,24.5,Église\n",
			"county=36081/address=a%2C b/0.csv.gz", gzipped("address;price;sale_date;area_sqm\na, b;1150610,5;2021-02-27;75\n")),
		"zip":        zipped("../../README", "Sales are in the other file.", "__MACOSX/._s.csv", "x", "data/s.csv.gz", gzipped(want)),
		"timestamps": "sale_date,price,county,area_sqm,address\n2021-01-04T00:00:00+01:00,368000,06037,24.5,Église\n20210227,1150610.5,36081,75,\"a, b\"\n",
	} {
		records, receipt, err := parse.Read(strings.NewReader(file), nil)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := asCSV(t, records); got != want || receipt.Read != 2 {
			t.Errorf("%s: %+v\n%s", name, receipt, got)
		}
	}
}

func TestObservations(t *testing.T) {
	const want = "series,date,value\nNAV,2021-01-04,4746.7\nRATE,2021-01-04,-0.035\nRATE,2021-01-15,1.234\n"
	for _, file := range []string{
		want,
		",Date,NAV,RATE\n0,2021-01-04,4746.7,-0.035\n1,2021-01-15,,1.234\n",
		"date;NAV;RATE\n04.01.2021;4 746,7;0,035-\n15.01.2021;NA;1,234 %\n",
	} {
		records, _, err := parse.Read(strings.NewReader(file), nil)
		if err != nil {
			t.Errorf("%q: %v", file, err)
		} else if got := asCSV(t, records); got != want {
			t.Errorf("%q gave\n%s", file, got)
		}
	}
}

func TestEachBadRowHasItsPlaceAndOneReason(t *testing.T) {
	const file = `sale_id,sale_date,price,property_type,arms_length,action,colour
a,2021-01-04,100,Single Family,yes,add,red
b,2021-02-30,100,,,,
c,,100,,,,
d,2021-01-04,0,,,,
e,2021-01-04,Infinity,,,,
f,2021-01-04,,,,,
g,2021-01-04,100,castle,,,
h,2021-01-04,100,,maybe,,
i,2021-01-04,100,,,undo,
,,,,,delete,
1.23457E+11,2021-01-04,100,,,,
j,2021-01-04,1,000,,,,red
k,9999-12-31,100,,,,
old,,,,,delete,
a,2021-03-01,200,,,,
Total
Total,,5000,,,,
#REF!,2021-01-04,100,,,,
`
	_, receipt, err := parse.Read(strings.NewReader(file), nil)
	if err != nil {
		t.Fatal(err)
	}
	for i := range receipt.Examples {
		receipt.Examples[i].Detail = ""
	}
	want := parse.Receipt{
		Format: "csv", Layout: "canonical", Kind: market.KindSales, Read: 18, Accepted: 3,
		First: calendar.NewDate(2021, 1, 4), Last: calendar.NewDate(2021, 3, 1), Ignored: []string{"colour"},
		Warnings: []string{"1 rows repeat a sale_id of this file, and each replaces the row before it"},
		Excluded: map[string]int{
			"invalid_date": 2, "missing_date": 1, "invalid_price": 2, "missing_price": 1, "invalid_property_type": 1,
			"invalid_arms_length": 1, "invalid_action": 1, "missing_sale_id": 1, "invalid_sale_id": 2, "malformed_row": 2, "total_row": 1,
		},
		Examples: []parse.Exclusion{
			{Row: 3, Column: "sale_date", Value: "2021-02-30", Reason: "invalid_date"},
			{Row: 4, Column: "sale_date", Reason: "missing_date"},
			{Row: 5, Column: "price", Value: "0", Reason: "invalid_price"},
			{Row: 6, Column: "price", Value: "Infinity", Reason: "invalid_price"},
			{Row: 7, Column: "price", Reason: "missing_price"},
			{Row: 8, Column: "property_type", Value: "castle", Reason: "invalid_property_type"},
			{Row: 9, Column: "arms_length", Value: "maybe", Reason: "invalid_arms_length"},
			{Row: 10, Column: "action", Value: "undo", Reason: "invalid_action"},
			{Row: 11, Column: "action", Value: "delete", Reason: "missing_sale_id"},
			{Row: 12, Column: "sale_id", Value: "1.23457E+11", Reason: "invalid_sale_id"},
			{Row: 13, Reason: "malformed_row"},
			{Row: 14, Column: "sale_date", Value: "9999-12-31", Reason: "invalid_date"},
			{Row: 17, Reason: "malformed_row"},
			{Row: 18, Column: "sale_date", Reason: "total_row"},
			{Row: 19, Column: "sale_id", Value: "#REF!", Reason: "invalid_sale_id"},
		},
	}
	if diff := cmp.Diff(want, receipt); diff != "" {
		t.Error(diff)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	for file, want := range map[string]string{
		"":                                          "the file is empty",
		"sale_date,price\n":                         "a header and no rows",
		"sale_date,cost\n2021-01-04,1\n":            `required column price is missing; the file has "sale_date", "cost"`,
		"date,price\n2021-01-04,1\n":                "required column sale_date is missing",
		"series,date\nNAV,2021-01-04\n":             "required column value is missing",
		"a;b\n1;2\n":                                `no header is recognised`,
		"sale_date,price,Price\n1,2,3\n":            "two columns are named price",
		"sale_date,price\nsoon,1\n":                 `none of the 1 rows can be used; the first is row 2, sale_date "soon"`,
		"sale_date,price\n01/02/2021,1\n":           "fits both day-first and month-first",
		"date,a\n13/02/2021,1\n2/13/2021,1":         "mixes day-first and month-first",
		"sale_date,price\n20210104,1.500\n":         `"1.500" is ambiguous`,
		"date;rate\n2021-01-04;1,234\n":             `"1,234" is ambiguous`,
		"date,a\n20210104,\"1\n20210105,2\n":        "the quotation that opens on line 2 does not close",
		"date,a,b\n20210104,1,2\n20210105,1":        "stops in the middle of line 3",
		"date,a\n20210104,1\n\x00\x00\x00":          "holds zero bytes",
		"date,é,ü\n20210104,1,2\n\xff\n":            "UTF-8 but for some bytes, the first on line 3",
		"PAR1 and then nothing":                     "cut short",
		"PK\x03\x04":                                "the zip or .xlsx file is damaged",
		"\xd0\xcf\x11\xe0":                          "the workbook is damaged",
		"<html><table>":                             "a web page",
		"sale_date,price\n21/01/13,1\n21/02/14,1\n": "its year may be first or last",
		gzipped("date,a\n20210104,1\n")[:25]:        "the gzip file is damaged",
		gzipped(gzipped(gzipped("date,a\n"))):       "packed more than twice",
		zipped("a.csv", "date,a\n20210104,1\n", "b.csv", "date,b\n20210105,1\n"):       `"a.csv" and "b.csv" hold tables with different columns`,
		zipped("a.csv", "date,a\n20210104,1\n", "b.csv", "\x00"):                       `"b.csv": the file is damaged`,
		zipped("a.csv", "date,a\n20210104,1\n", "copy/a.csv", "date,a\n20210104,1\n"):  "are copies",
		zipped("a.txt", "Read me", "b.txt", "And me"):                                  "no header is recognised in any of",
		zipped("mimetype", "x", "content.xml", "<text/>"):                              "an OpenDocument file, but no workbook",
		zstandard("date,a\n20210104,1\n")[:20]:                                         "the zstd file is damaged",
		`[{"date": 1}]`:                                                                "not one object a line",
		`{"date": "2021-01-04", "a": 1}` + "\n" + `{"date": "20`:                       "stops in the middle of line 2",
		"Date,Sale Price,Rooms\n2021-01-04,300000,4\n":                                 `"Sale Price" look like sales`,
		"Date,Belopp\n" + strings.Repeat("2021-01-04,300000\n2021-01-05,200000\n", 10): "18 of 20 rows repeat a date",
		"closed,cost\n2021-01-04,1\n":                                                  "'lintel init FILE' drafts a mapping",
		zipped("mimetype", "x"):                                                        "it lacks \"content.xml\"",
	} {
		if _, _, err := parse.Read(strings.NewReader(file), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestCanonicalFormsLoseNothing(t *testing.T) {
	word := rapid.StringMatching(`([A-M=+@'-][a-zé,"'=]{0,6}x)?`)
	amount := rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(1e3, 1e9))
	flag := rapid.SampledFrom([]market.Flag{market.Unsaid, market.Yes, market.No})
	rapid.Check(t, func(t *rapid.T) {
		records := &market.Records{Kind: market.KindSales}
		for range rapid.IntRange(1, 5).Draw(t, "rows") {
			records.Sales.Append(market.Sale{
				ID: word.Draw(t, ""), PropertyID: word.Draw(t, ""), County: word.Draw(t, ""), District: word.Draw(t, ""),
				Address: word.Draw(t, ""), Buyer: word.Draw(t, ""), Seller: word.Draw(t, ""),
				Type: rapid.SampledFrom([]string{"", "condo", "other"}).Draw(t, ""),
				Date: calendar.NewDate(1970, 1, rapid.IntRange(-9999, 9999).Draw(t, "")), Price: 1000 + amount.Draw(t, ""),
				Area: amount.Draw(t, ""), PricePerSqm: amount.Draw(t, ""),
				YearBuilt: rapid.Int32Range(0, 2100).Draw(t, ""), Parcels: rapid.Int32Range(0, 3).Draw(t, ""),
				ArmsLength: flag.Draw(t, ""), LandOnly: flag.Draw(t, ""), Confirmed: flag.Draw(t, ""),
			})
		}
		records.Sales.Append(market.Sale{ID: "gone", Delete: true})
		parquet := testenv.Must(canonical.EncodeParquet(records))
		fromParquet, _, err := parse.Read(bytes.NewReader(parquet), nil)
		if err != nil {
			t.Fatal(err)
		}
		fromCSV, _, err := parse.Read(strings.NewReader(asCSV(t, records)), nil)
		if err != nil {
			t.Fatal(err)
		}
		for _, got := range []*market.Records{testenv.Must(canonical.DecodeParquet(parquet)), fromParquet, fromCSV} {
			for i := range max(got.Sales.Len(), records.Sales.Len()) {
				if got.Sales.At(i) != records.Sales.At(i) {
					t.Fatalf("got %+v, want %+v", got.Sales.At(i), records.Sales.At(i))
				}
			}
		}
	})
}
