package pipeline_test

import (
	"os"
	"strings"
	"testing"

	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/method/methodtest"
	"lintel/internal/release/compute"
	"lintel/internal/testenv"
)

func TestAReceiptWarnsOfWhatIsFarFromTheContributorsHistory(t *testing.T) {
	r := newRig(t, northYAML, fundYAML)
	r.at("2018-01-20 09:00").submit(deeds("nn", "2015-01", "2017-09"))
	r.submit(prices("2017-11-01", "2018-01-18"))
	month := deeds("nn", "2017-10", "2017-10")
	scaled := func(records *market.Records, factor float64) *market.Records {
		rows := methodtest.Rows(records)
		for i := range rows {
			rows[i].Price *= factor
		}
		return methodtest.File(rows...).Records
	}
	inCents := prices("2018-01-19", "2018-01-19")
	inCents.Observations[0].Value *= 100
	for _, c := range []struct {
		records *market.Records
		want    string
	}{
		{month, ""},
		{deeds("nn", "2017-10", "2017-12"), ""},
		{between(deeds("nn", "2017-08", "2017-08"), 0, date("2017-08-02")), ""}, // corrections
		{scaled(month, 0.001), "are prices in thousands?"},
		{scaled(month, 10), "and in earlier files about"},
		{between(month, 0, date("2017-10-14")), "sales are dated 2017-09-29 to 2017-10-31, where earlier files suggest about 1"},
		{between(month, date("2017-10-16"), date("2017-10-31")), "where earlier files suggest"},
		{inCents, "SIM.nav is "},
	} {
		got := strings.Join(r.clone(t).submit(c.records).Warnings, "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestAContributorsMappingAppliesToItsUploads(t *testing.T) {
	r := newRig(t, cityYAML).at("2018-02-01 09:00")
	file := ingest.File{Name: "=a b.csv", Body: strings.NewReader("Jour;Prix\n01/02/2018;100\n02/01/2018;rien\n")}
	testenv.Must(r.open().Inbox.Put(t.Context(), "notary", file.Name, file.Body))
	r.write("contributors/notary.yaml", []byte("colums: {}"))
	r.fails(`notary.yaml: line 1: unknown key "colums"`)
	r.write("contributors/notary.yaml", []byte("{columns: {sale_date: Jour, price: Prix}, dates: day-first}"))
	receipt := r.run().Receipts[0]
	excluded := r.tree("receipts")["notary/"+receipt.ExcludedRows]
	if receipt.First != date("2018-02-01") || receipt.Layout != "mapped" || receipt.Mapping.Dates != "day-first" || !strings.HasSuffix(excluded, "02/01/2018,rien\n") {
		t.Errorf("%+v\n%s", receipt, excluded)
	}
	r.write("contributors/notry.yaml", []byte("dates: day-first"))
	r.fails(`notry.yaml: unknown contributor "notry"`)
}

func TestAFileOverTheLimitIsRefusedUnreadAndHoldsNothingUp(t *testing.T) {
	r := liveCity(t).at("2018-02-15 09:00")
	r.write("inbox/notary/huge.csv", nil)
	r.ok(os.Truncate(r.home.Path("inbox/notary/huge.csv"), 5e9+1))
	r.submit(sales("2017-12-21", "2018-01-03"))
	summary, err := r.at("2018-02-16 17:30").open().Run(t.Context())
	if err == nil || !strings.Contains(summary.Receipts[0].Refusal, "more than 5000000000 bytes") || len(summary.Published) != 1 {
		t.Errorf("%+v, %v", summary.Published, err)
	}
	if waiting := testenv.Must(r.open().Inbox.Waiting(t.Context(), "notary")); len(waiting) != 1 {
		t.Errorf("the inbox has %v", waiting)
	}
}

func TestAReportWarnsOfAPeriodThatIsOnlyPartlyReported(t *testing.T) {
	r := newRig(t, cityYAML, northYAML, "id: homes\nmethod: tiered-median\n")
	fortnights, months := sales("2017-09-28", "2018-01-17"), deeds("n", "2012-01", "2017-11")
	rows := methodtest.Rows(fortnights)
	for id, files := range map[string]map[bool]*market.Records{
		"city":  {true: fortnights, false: methodtest.File(append(rows[:len(rows)-45], rows[len(rows)-1])...).Records},
		"north": {true: months, false: between(months, 0, date("2017-11-05"))},
		"homes": {true: months, false: between(months, 0, date("2017-11-05"))},
	} {
		for whole, file := range files {
			result := testenv.Must(compute.Backtest(r.open().Catalog, r.index(id), []market.Delivery{{Records: file}}, false, nil))
			if warns := strings.Contains(strings.Join(result.Notes, "\n"), "volume is far below normal"); warns == whole {
				t.Errorf("%s, whole %t: %v", id, whole, result.Notes)
			}
		}
	}
}
