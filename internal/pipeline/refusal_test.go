package pipeline_test

import (
	"io"
	"os"
	"strings"
	"testing"

	"lintel/internal/ingest"
	"lintel/internal/testenv"
)

func TestARefusedSubmissionLeavesTheHomeAsItWas(t *testing.T) {
	r := liveCity(t, "id: lyon\nmethod: smoothed-median\nbase: 2017-10-11\ncontributors: [other]\n")
	r.define("id: lyon\nmethod: smoothed-median\nbsae: 2017-10-11\ncontributors: [other]\n")
	good := string(testenv.Must(io.ReadAll(fileOf(sales("2017-12-21", "2018-01-03")))))
	before := r.at("2018-02-15 09:00").tree(".")
	for _, c := range []struct{ contributor, file, want string }{
		{"notary", good[:len(good)/2], "the Parquet file is damaged"},
		{"notary", "sale_date,cost\n2018-01-01,5\n", "the required column price is missing"},
		{"stranger", good, `unknown contributor "stranger"`},
		{"other", good, `lyon.yaml: line 3: unknown key "bsae"`},
	} {
		files := []ingest.File{{Name: "good", Body: strings.NewReader(good)}, {Name: "file", Body: strings.NewReader(c.file)}}
		if _, err := r.open().Submit(t.Context(), c.contributor, files...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
		r.same(c.want, before, r.tree("."))
	}
	r.fails(`unknown key "bsae"`)
	r.same("after a run", before, r.tree("."))
}

func TestARefusedDropIsArchivedWithItsReceiptAndCountsForNothing(t *testing.T) {
	r := liveCity(t)
	const file = "sale_date,cost\n2018-01-01,5\n"
	r.write("inbox/notary/week 1/é.csv", []byte(file))
	r.at("2018-02-15 09:00").fails("notary/week 1/é.csv is refused: the required column price is missing")
	r.releases()
	var receipts, originals int
	for name, content := range r.tree(".") {
		if strings.HasPrefix(name, "receipts/notary/") && strings.Contains(content, `"refusal"`) {
			receipts++
		}
		if content == file && strings.HasPrefix(name, "archive/originals/") {
			originals++
		}
	}
	if log := testenv.Must(r.open().Ledger.Submissions(t.Context(), "notary", 0)); receipts != 1 || originals != 1 || len(log) != 1 || len(r.tree("inbox")) > 0 {
		t.Errorf("%d receipts, %d originals, %d submissions, inbox %v", receipts, originals, len(log), r.tree("inbox"))
	}
}

func TestAnUnknownContributorsDropStaysUntilItIsListed(t *testing.T) {
	r := liveCity(t)
	r.write("inbox/bank/navs.parquet", testenv.Must(io.ReadAll(fileOf(prices("2017-11-01", "2018-02-05")))))
	before := r.tree(".")
	r.at("2018-02-05 18:00").fails(`unknown contributor "bank"`)
	r.same("after the run", before, r.tree("."))
	r.define(fundYAML)
	r.releases()
	r.at("2018-02-05 20:30").releases("2018-02-05")
}

func TestOneIndexsFailureHoldsUpNoOther(t *testing.T) {
	r := newRig(t, strings.Replace(cityYAML, "2017-10-11", "2017-09-13", 1), fundYAML, "id: aaa\nmethod: [")
	r.at("2018-02-01 09:00").submit(sales("2017-09-28", "2017-12-20"))
	r.at("2018-02-05 18:00").submit(prices("2017-11-01", "2018-02-05"))
	r.at("2018-02-05 20:30").fails("city: the base fortnight")
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-05"))
}

func TestAChangedArchiveIsNoticed(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	for name := range r.tree("archive/rows") {
		r.write("archive/rows/"+name, testenv.Must(io.ReadAll(fileOf(sales("2017-12-22", "2018-01-03")))))
	}
	r.at("2018-02-16 17:30").fails("does not match its hash")
}

func TestAnEditedOrLostFeedIsRestoredFromTheArchive(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-08 20:30").run()
	want := r.tree("feed")
	for _, name := range []string{"v1/fund/vintages.csv", "v1/fund/history.csv"} {
		r.write("feed/"+name, []byte(strings.Replace(want[name], "1000.000", "1001.000", 1)))
	}
	r.releases()
	r.same("after an edit", want, r.tree("feed"))

	r.ok(os.RemoveAll(r.home.Path("feed")))
	r.releases()
	r.same("after a loss", want, r.tree("feed"))
}
