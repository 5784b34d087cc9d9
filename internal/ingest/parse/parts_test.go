package parse_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

// Read takes a large file in parts, and Stream never does.
func TestALargeFileReadsInPartsAsItDoesFromTheTop(t *testing.T) {
	testenv.Slow(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	text := func(address, end string) []byte {
		var file strings.Builder
		file.WriteString("A title" + end + "sale_id,sale_date,price,district,address" + end)
		for i := range 70_000 {
			price := map[bool]string{true: "free", false: fmt.Sprint(1000 + i)}[i%9000 == 5]
			fmt.Fprintf(&file, "%d,%02d/03/2024,%s,%d,%s%s", i%69_000, 1+i/2500, price, i%300, address, strings.Repeat(end, 1+i%5000/4999))
		}
		return []byte(file.String())
	}
	plain := text(`"1, High Street"`, "\n")
	records, _, _ := parse.Read(bytes.NewReader(plain), nil)
	var parquet bytes.Buffer
	encoder := canonical.Encoder{Out: &parquet}
	for range 3 {
		if err := encoder.Append(records, market.Schema.Named([]string{"sale_id", "sale_date", "price", "district"})); err != nil {
			t.Fatal(err)
		}
	}
	if err := encoder.Close(); err != nil {
		t.Fatal(err)
	}
	actions := []byte("sale_id,action,sale_date,price,property_type\n")
	for i := range 72_000 {
		id, action := fmt.Sprint(i%50_000), []string{"", "add", "Change", "delete"}[i%4]
		if i%1001 < 2 {
			id, action = "", []string{"undo", "change"}[i%1001]
		}
		actions = fmt.Appendf(actions, "%s,%s,2021-03-04,%s,%s\n", id, action, map[bool]string{false: "1000"}[i%8 == 3], []string{"H", "f", "coop"}[i%3])
	}
	for name, file := range map[string][]byte{
		"plain": plain, "windows": text("x", "\r\n"), "cut in a quotation": text("\""+strings.Repeat("1,2/3/2024,5,6,x\n", 4)+"\"", "\n"), "parquet": parquet.Bytes(),
		"untidy": untidy(), "quoted": quoted(untidy()), "actions": actions, "actions in Parquet": asParquet(actions),
		"register": register(), "register in Parquet": asParquet(register()),
	} {
		m := parse.Mapping{}
		if strings.HasPrefix(name, "actions") {
			m = parse.Mapping{Codes: map[string]map[string]string{"property_type": {"h": "single_family", "f": "condo"}}, Constants: map[string]string{"county": "6037"}}
		}
		if strings.HasPrefix(name, "register") {
			m = parse.Mapping{
				Join: map[string][]string{"property_id": {"block", "lot"}, "address": {"lot", "street"}}, DateParts: parse.DateParts{Year: "year", Month: "month", Day: "day"},
				Only: parse.Condition{"deed": {"sale", "new"}}, Except: parse.Condition{"street": {"Nowhere"}}, VAT: parse.VAT{Percent: 21, Where: parse.Condition{"deed": {"new"}}},
			}
		}
		whole := &market.Records{Kind: market.KindSales}
		want := testenv.Must(m.Stream(bytes.NewReader(file), parse.Sink{Records: func(batch *market.Records, _ market.Fields) error {
			whole.Sales.Extend(&batch.Sales)
			return nil
		}}))
		got, receipt, err := m.Read(bytes.NewReader(file), market.Arrival{}, nil)
		if diff := cmp.Diff(want, receipt); err != nil || diff != "" || want.Accepted < 69_000 || asCSV(t, got) != asCSV(t, whole) {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

// untidy has a column of every type, and now and then a cell or a line that is out of the ordinary.
func untidy() []byte {
	random := rand.New(rand.NewPCG(1, 2))
	odd := []string{"", " ", "0", "-1", "NA", "#REF!", "1.2E+11", "'=1+1", "'", `"a;b"`, "1 250,5", "31.01.2021", "2021-02-30", " Condo ", "é", "10000", "oui"}
	var file strings.Builder
	file.WriteString("price;sale_id;note;property_id;sale_date;property_type;county;district;area_sqm;year_built;buyer;arms_length\n")
	for i := range 72_000 {
		cells := []string{
			fmt.Sprint(1000 + i), fmt.Sprint(i % 71_000), "x", fmt.Sprint("P", random.IntN(9999)), fmt.Sprintf("2021-03-%02d", 1+i%31), market.PropertyTypes[i%5],
			fmt.Sprint(6000 + i%7), fmt.Sprint(random.IntN(700)), fmt.Sprint(i%90, ",5"), fmt.Sprint(i / 9000 % 2 * 1950), "O'Hara", "no"[:i/5000%2*2],
		}
		if random.IntN(40) == 0 && i/6000%2 == 0 || random.IntN(2000) == 0 {
			cells[random.IntN(len(cells))] = odd[random.IntN(len(odd))]
		}
		file.WriteString(strings.Join(cells, ";") + map[int]string{1: "\n", 2: "\n;;;;;;;;;;;", 3: ";"}[random.IntN(3000)] + "\n")
	}
	return []byte(file.String())
}

// register has its ids and dates in parts, and rows that a mapping leaves out.
func register() []byte {
	random := rand.New(rand.NewPCG(3, 4))
	odd := []string{"", " ", "00070", "NA", "'=1", "2012.0", "Mar", " Sale ", "31"}
	file := []byte("block,lot,year,month,day,street,deed,price\n")
	for i := range 110_000 {
		cells := []string{
			fmt.Sprintf("%04d", random.IntN(2000)), fmt.Sprint(random.IntN(90)), fmt.Sprint(2010 + i%12), fmt.Sprint(1 + i%11), fmt.Sprint(1 + i%28),
			[]string{"High St", "Low St", "Nowhere"}[random.IntN(21)/10], []string{"sale", "new", "gift"}[random.IntN(12)/5], fmt.Sprint(1000 + i),
		}
		if random.IntN(500) == 0 {
			cells[random.IntN(len(cells))] = odd[random.IntN(len(odd))]
		} else if random.IntN(5000) == 0 {
			clear(cells)
		}
		file = append(append(file, strings.Join(cells, ",")...), '\n')
	}
	return file
}

// quoted puts most cells between quotation marks, and now and then marks within them.
func quoted(file []byte) (out []byte) {
	for n, line := range strings.Split(strings.TrimSuffix(string(file), "\n"), "\n") {
		cells := strings.Split(strings.ReplaceAll(line, `"a;b"`, "a"), ";")
		for c, cell := range cells {
			if cell == "x" && n%700 == 1 {
				cell = []string{"a;b", `5"" pipe`, ""}[n%3]
			}
			if (n+c)%50 > 0 || strings.ContainsAny(cell, `;"`) {
				cells[c] = `"` + cell + `"`
			}
		}
		out = append(append(out, strings.Join(cells, ";")...), '\n')
	}
	return out
}

// asParquet has a text column for each of a plain file's.
func asParquet(file []byte) []byte {
	rows := testenv.Must(csv.NewReader(bytes.NewReader(file)).ReadAll())
	var columns []tabular.Column
	for c, name := range rows[0] {
		columns = append(columns, tabular.Column{Name: name, Kind: tabular.Text, At: func(row int) tabular.Cell { return tabular.Cell{Kind: tabular.Text, Text: rows[1+row][c]} }})
	}
	return testenv.Must(tabular.WriteParquet(columns, len(rows)-1))
}

func TestParquetThatOnlyRepeatsItselfIsRefusedUnread(t *testing.T) {
	testenv.Slow(t)
	file := testenv.Must(tabular.WriteParquet([]tabular.Column{
		{Name: "sale_date", Kind: tabular.Date, At: func(int) tabular.Cell { return tabular.Cell{Kind: tabular.Date, Number: 18000} }},
		{Name: "price", Kind: tabular.Number, At: func(int) tabular.Cell { return tabular.Cell{Kind: tabular.Number, Number: 1} }},
	}, 2_000_001))
	_, _, err := parse.Read(bytes.NewReader(file), nil)
	refused(t, err, "the limit for its size is 2000000 rows")
}
