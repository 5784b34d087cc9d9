package guess_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"

	"lintel/internal/definition"
	"lintel/internal/ingest/guess"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

// register makes a file of 120 rows. Its homes are n%100, so that twenty sell twice.
func register(header string, row func(n, home, month, day int) string) string {
	text := header + "\n"
	for n := range 120 {
		text += row(n, n%100, 1+n/10, 1+n%28) + "\n"
	}
	return text
}

func layoutOf(given parse.Mapping, texts ...string) ([]guess.Layout, error) {
	var files []guess.File
	for _, text := range texts {
		files = append(files, guess.File{Name: "f", Body: strings.NewReader(text)})
	}
	return guess.Layouts(files, given)
}

var assessor = register("RecNo,Account,Owner,Assessed Value,List Price,Price/SqFt,Date Built,Recorded Date,Date Sold,Consideration,Lot SqFt,Living SqFt,Use Desc,Qualified,PropertyID",
	func(n, home, month, day int) string {
		return fmt.Sprintf(`%d,R-%04d,Name %d,150000,%d,100,1/1/1960,1/13/2021,%d/%d/2020,"$%d,000",9000,"1,%03d",%s,%s,%d`, n+1, home, n, 300000+n, month, day, 200+n, home,
			[]string{"Single Family", "Condo", "Vacant Land", "Apartment"}[home%4], []string{"Q", "U", "Q"}[n%3], 5000+n)
	})

func TestLayouts(t *testing.T) {
	for name, c := range map[string]struct{ file, rows, doubts string }{
		"an assessor's": {
			assessor,
			"property_id,sale_date,price,property_type,area_sqm,year_built,arms_length\nR-0000,2020-01-01,200000,single_family,92.90304,1960,true\n" +
				"R-0001,2020-01-02,201000,condo,92.99594304,1960,false\nR-0002,2020-01-03,202000,other,93.08884608,1960,true\nR-0003,2020-01-04,203000,multi_family,",
			"",
		},
		"German, with thousands points": {
			register("Kaufdatum;Kaufpreis;Preis pro m²;Wohnfläche;Baujahr;Objektart", func(n, _, month, day int) string {
				return fmt.Sprintf("%02d.%02d.2020;%d.000;3.000;%d,5;19%02d;%s", day, month, 200+n, 60+n%50, 50+n%40, []string{"Wohnung", "Haus"}[n%2])
			}),
			"sale_date,price,property_type,area_sqm,year_built\n2020-01-01,200000,condo,60.5,1950\n2020-01-02,201000,single_family,61.5,1951\n", "",
		},
		"Korean, in parts and ten thousands": {
			register("제목 : 매매\n\n전용면적(㎡),계약년월,계약일,거래금액(만원),층", func(n, _, month, day int) string {
				return fmt.Sprintf(`%d.5,2020%02d,%d,"%d,500",%d`, 60+n, month, day, 20+n, 1+n%9)
			}),
			"sale_date,price,area_sqm,storey\n2020-01-01,205000000,60.5,1\n", "",
		},
		"Taiwanese, with a second header": {
			register("交易年月日,建築完成年月,總價元,單價元平方公尺,車位總價元,建物移轉總面積平方公尺\ndate,completed,total price,unit price,berth price,area", func(n, _, month, day int) string {
				return fmt.Sprintf("108%02d%02d,0830311,%d,90000,0,%d", month, day, 9000000+n*1000, 90+n)
			}),
			"sale_date,price,area_sqm,year_built\n2019-01-01,9000000,90,1994\n", "",
		},
		"Japanese, in Shift-JIS": {
			testenv.Must(japanese.ShiftJIS.NewEncoder().String(register("種類,取引価格（総額）,坪単価,面積（㎡）,建築年,取引時期", func(n, _, month, _ int) string {
				return fmt.Sprintf("%s,%d,100,%s,%s,2021年第%d四半期", []string{"宅地(土地と建物)", "宅地(土地)", "中古マンション等"}[n%3], 7000000+n*100000,
					cmp.Or(map[int]string{1: "2000㎡以上"}[n], fmt.Sprint(65+n)), []string{"平成6年", "戦前", "1994年"}[n%3], (month+2)/3)
			}))),
			"sale_date,price,property_type,area_sqm,year_built\n2021-01-01,7000000,single_family,65,1994\n2021-01-01,7100000,other,,\n2021-01-01,7200000,condo,67,1994\n", "",
		},
		"without VAT": {
			register("Date of Sale (dd/mm/yyyy),Price (€),Not Full Market Price,VAT Exclusive", func(n, _, month, _ int) string {
				return fmt.Sprintf(`02/%02d/2010,"€%d,000.00",%s,%s`, month, 200+n, []string{"No", "No", "Yes"}[n%3], []string{"Yes", "No"}[n%2])
			}),
			"sale_date,price,arms_length\n2010-01-02,227000,true\n2010-01-02,201000,true\n2010-01-02,229270,false\n", "VAT of 13.5%",
		},
		"an id in parts, and a year and a month": {
			register("id,Major,Minor,Yr Sold,Mo Sold,Year Built,SalePrice", func(n, home, month, _ int) string {
				return fmt.Sprintf("%d,%06d,%04d,2009,%d,1960,%d", n, 1+home/10, home%10, month, 200000+n)
			}),
			"property_id,sale_date,price,year_built\n1|0,2009-01-01,200000,1960\n", "",
		},
		"an id that comes again, and a midnight in UTC": {
			register(",id,date,price", func(n, home, month, day int) string {
				return fmt.Sprintf("%d,%d,2020-%02d-%02dT23:00:00Z,%d", n, 7000+13*home, month, day, 200000+n*7)
			}),
			"property_id,sale_date,price\n7000,2020-01-02,200000\n", "",
		},
		"an id that does not, and a building's address": {
			register("id,Address,Date,Sale Price,Floor Area", func(n, _, month, day int) string {
				return fmt.Sprintf("%d,%d High St,2020-%02d-%02d,%d,%d", 7000+13*n, n%15, month, day, 200000+n*7, 40+n)
			}),
			"sale_date,price,area_sqm\n2020-01-01,200000,40\n", "",
		},
		"mortgages among the sales, and a cadastral value": {
			register("instance_date,trans_group_en,actual_worth,Valor catastral", func(n, _, month, day int) string {
				return fmt.Sprintf("2020-%02d-%02d,%s,%d,%d", month, day, []string{"Sales", "Mortgages", "Sales"}[n%3], 200000+n*7, 100000+n*13)
			}),
			"sale_date,price,arms_length\n2020-01-01,200000,true\n2020-01-02,200007,false\n", "",
		},
		"an unknown language": {
			register("ნომერი,თარიღი,ფასი,კოდი", func(n, _, month, day int) string {
				return fmt.Sprintf("%d,2020-%02d-%02d,%d,%d", n, month, day, 50000+n*1000, 9990001+n*3)
			}),
			"sale_date,price\n2020-01-01,50000\n", "for its values alone",
		},
		"no header": {
			register("High St,2019-12-31,49000", func(n, _, month, day int) string {
				return fmt.Sprintf("Low St,2020-%02d-%02d,%d", month, day, 50000+n*1000)
			}),
			"sale_date,price\n2019-12-31,49000\n", `from "#3"`,
		},
		"two likely prices": {
			register("Date,Purchase Price,Sale Price", func(n, _, month, day int) string {
				return fmt.Sprintf("2020-%02d-%02d,%d,%d", month, day, 100000+n*7, 200000+n*7)
			}),
			"sale_date,price\n2020-01-01,200000\n", `price is taken from "Sale Price", but may be "Purchase Price": the setting columns.price decides`,
		},
	} {
		layouts, err := layoutOf(parse.Mapping{}, c.file)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		l := layouts[0]
		records, receipt, err := l.Mapping.WithColumns(l.Fields()).Read(strings.NewReader(c.file), market.Arrival{}, nil)
		var rows strings.Builder
		if err != nil || canonical.WriteCSV(&rows, records) != nil || !strings.HasPrefix(rows.String(), c.rows) || receipt.Accepted < 120 || receipt.Read > receipt.Accepted {
			t.Errorf("%s: %v, %v:\n%.400s", name, err, receipt.Excluded, rows.String())
		}
		if doubts := strings.Join(l.Doubts, "\n"); !strings.Contains(doubts, c.doubts) || c.doubts == "" && doubts != "" {
			t.Errorf("%s: the doubts are %q", name, doubts)
		}
		writesItself(t, l)
	}
}

// writesItself checks that a layout's YAML is its mapping.
func writesItself(t *testing.T, l guess.Layout) {
	t.Helper()
	text := testenv.Must(l.YAML(nil))
	again, err := definition.ParseMapping("guessed", text)
	if err != nil || string(testenv.Must(json.Marshal(again))) != string(testenv.Must(json.Marshal(l.MappingFor(nil)))) {
		t.Errorf("%v:\n%s", err, text)
	}
}

func TestWhatIsGivenIsNotGuessed(t *testing.T) {
	given := testenv.Must(definition.ParseMapping("test", nil, "columns.price=List Price", "scale.area_sqm=1", "ignore=Account", "only.Qualified=Q"))
	m := testenv.Must(layoutOf(given, assessor))[0].Mapping
	if m.Columns["price"] != "List Price" || m.Scale["area_sqm"] != 1 || m.Columns["property_id"] == "Account" || m.Only == nil || m.Columns["sale_date"] != "Date Sold" {
		t.Errorf("%+v", m)
	}
}

func TestFilesWithOneHeaderShareAGuess(t *testing.T) {
	year := func(year int) string {
		return register("sale_id,date,price", func(n, _, month, day int) string {
			return fmt.Sprintf("%d,%d-%02d-%02d,%d", n, year, month, day, 100*year+n*7)
		})
	}
	layouts := testenv.Must(layoutOf(parse.Mapping{}, year(2020), assessor, year(2021)))
	// As ids, the numbers of the second year would replace the sales of the first.
	if len(layouts) != 2 || fmt.Sprint(layouts[0].Files, layouts[0].Mapping.Ignore) != "[0 2] [sale_id]" {
		t.Errorf("%+v", layouts)
	}
}

func TestRefusals(t *testing.T) {
	for file, want := range map[string]string{
		"Price,Year Sold\n200000,2020\n":                "no column has the dates of the sales, to the quarter or closer",
		"Sale Date,Assessed Value\n2020-01-01,200000\n": "name it by the setting columns.price",
		"Sale Date,Price\n2020-01-01,on request\n":      `"Price" has values such as "on request", which are no numbers`,
		"Sale Date,Price\n":                             "a header and no rows",
	} {
		if _, err := layoutOf(parse.Mapping{}, file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", file, err)
		}
	}
}

// FuzzGuess holds that no file crashes the guess, and that what is guessed can be written and read as a mapping.
func FuzzGuess(f *testing.F) {
	f.Add(assessor[:700])
	f.Add("block;lot;year;quarter;prix (k);type\n1;2;2020;3;1.5;maison\n1;2;2021;1;2;terrain\n")
	f.Add("a,2020-01-01,50000\nb,2020-01-02,90000\n")
	f.Fuzz(func(t *testing.T, file string) {
		if layouts, err := layoutOf(parse.Mapping{}, file); err == nil {
			writesItself(t, layouts[0])
			_, _, _ = layouts[0].Mapping.WithColumns(layouts[0].Fields()).Read(strings.NewReader(file), market.Arrival{}, nil)
		}
	})
}
