package local_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"lintel/internal/audit"
	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/deploy/local"
	"lintel/internal/governance"
	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/pipeline"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

var keep = flag.String("keep", "", "write a home of this program's format to a new zip `file`")

// A kept home stands at stoppedAt, with every method live, decisions, a correction, a snapshot, rows that are laid out, one
// release sealed and a file in the inbox.
// Beside it, next/ has a later file of each contributor, and the vintages that they led to by endsAt.
var (
	stoppedAt = time.Date(2018, time.February, 2, 12, 0, 0, 0, time.UTC)
	nextAt    = time.Date(2018, time.February, 15, 9, 0, 0, 0, time.UTC)
	endsAt    = time.Date(2018, time.March, 1, 0, 0, 0, 0, time.UTC)
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func at(h local.Home, now time.Time) *pipeline.Pipeline {
	return testenv.Must(h.Open(func() time.Time { return now }))
}

func run(t *testing.T, h local.Home, now time.Time) {
	t.Helper()
	_, err := at(h, now).Run(t.Context())
	must(t, err)
}

// goOn sends the files in next/, and runs to the end.
func goOn(t *testing.T, h local.Home) {
	for _, path := range testenv.Must(filepath.Glob(h.Path("next", "*.parquet"))) {
		data := testenv.Must(os.ReadFile(path))
		testenv.Must(at(h, nextAt).Submit(t.Context(), strings.TrimSuffix(filepath.Base(path), ".parquet"), ingest.File{Name: "next", Body: bytes.NewReader(data)}))
	}
	// The bank's file runs on past its receipt, so it is sent again each day.
	for day, prices := nextAt, testenv.Must(os.ReadFile(h.Path("next", "bank.parquet"))); day.Before(endsAt); day = day.AddDate(0, 0, 1) {
		testenv.Must(at(h, day).Submit(t.Context(), "bank", ingest.File{Name: "next", Body: bytes.NewReader(prices)}))
	}
	run(t, h, endsAt)
}

func TestAHomeOfEachFormatOpensAndGoesOn(t *testing.T) {
	archives := testenv.Must(filepath.Glob("testdata/format-*.zip"))
	if len(archives) == 0 {
		t.Fatal("no home is kept")
	}
	for _, path := range archives {
		kept, h := testenv.Must(zip.OpenReader(path)), local.Home(t.TempDir())
		t.Cleanup(func() { must(t, kept.Close()) })
		must(t, os.CopyFS(h.Path(), kept))
		same := func(pattern string, in func(name string) string) {
			names := testenv.Must(fs.Glob(kept, pattern))
			if len(names) < 5 {
				t.Fatalf("%s has %v", path, names)
			}
			for _, name := range names {
				if !bytes.Equal(testenv.Must(fs.ReadFile(kept, name)), testenv.Must(os.ReadFile(h.Path(in(name))))) {
					t.Errorf("%s: %s differs", path, name)
				}
			}
		}
		verifies := func(verdicts []audit.Verdict) {
			if len(verdicts) < 5 || slices.ContainsFunc(verdicts, func(v audit.Verdict) bool {
				return v.Problem != "" || strings.Contains(strings.Join(v.OtherVersion, ""), "is intact")
			}) {
				t.Errorf("%s: %+v", path, verdicts)
			}
		}
		verifies(testenv.Must(audit.VerifyFeed(t.Context(), at(h, stoppedAt).Feed)))
		verifies(audit.Verify(t.Context(), at(h, stoppedAt)))
		// The ledger and the archive alone give back what was published.
		must(t, os.RemoveAll(h.Path("feed")))
		run(t, h, stoppedAt)
		same("feed/v1/*/releases/*/*", func(name string) string { return name })
		goOn(t, h)
		same("next/*.csv", func(name string) string {
			return "feed/v1/" + strings.TrimSuffix(filepath.Base(name), ".csv") + "/vintages.csv"
		})
		verifies(audit.Verify(t.Context(), at(h, endsAt)))
	}
}

func TestKeepAHome(t *testing.T) {
	if *keep == "" {
		t.Skip("a new format is kept with -keep")
	}
	h := local.Home(t.TempDir())
	write := func(name string, data []byte) {
		must(t, os.MkdirAll(filepath.Dir(h.Path(name)), 0o777))
		must(t, os.WriteFile(h.Path(name), data, 0o666))
	}
	definitions := map[string]string{
		"city":   "method: smoothed-median, base: 2017-10-11, contributors: [notary], params: {min_sales: 20}",
		"fund":   "method: risk-control, base: 2018-01-02, contributors: [bank], params: {nav: SIM.nav, dividend: SIM.dividend, rate: SIM.rate}",
		"metro":  "method: repeat-sales, base: 2016-06, contributors: [deeds], params: {tiers: true, min_pairs: 30, seasonal_adjustment: true}",
		"homes":  "method: tiered-median, contributors: [deeds], params: {categories: [one_family]}",
		"county": "method: repeat-sales, base: 2016-06, contributors: [state], select: {county: '36005'}, params: {min_pairs: 30}",
		"joined": "method: composite, base: 2016-06, params: {references: [{month: 2016-06, values: {metro: 2, homes: 1}}]}",
	}
	for id, keys := range definitions {
		write("indices/"+id+".yaml", fmt.Appendf(nil, "{id: %s, simulated: true, %s}\n", id, keys))
	}
	day := calendar.NewDate
	city := simulate.City{Seed: 1, Start: day(2017, 10, 11), Districts: 6, SalesPerDay: 4}
	fund := simulate.Fund{Seed: 1, Start: day(2017, 11, 1), Days: testenv.Must(calendar.NewBusiness("nasdaq-stockholm"))}
	metro := simulate.Metro{Seed: 1, Start: day(2014, 9, 1).Month(), Counties: []string{"a"}, Homes: 400, SalesPerMonth: 60}
	encode := func(records *market.Records) []byte { return testenv.Must(canonical.EncodeParquet(records)) }
	submit := func(date calendar.Date, contributor string, records *market.Records) {
		testenv.Must(at(h, date.At(9*60, time.UTC)).Submit(t.Context(), contributor, ingest.File{Name: "file", Body: bytes.NewReader(encode(records))}))
	}
	submit(day(2018, 1, 5), "deeds", metro.Sales(metro.Start, metro.Start+21))
	for month := metro.Start + 22; month <= metro.Start+38; month++ {
		submit(day(2018, 1, 5), "deeds", metro.Sales(month, month))
	}
	state := simulate.Metro{Seed: 2, Start: metro.Start, Counties: []string{"36001", "36003", "36005", "36007"}, Homes: 4000, SalesPerMonth: 540}
	submit(day(2018, 1, 5), "state", state.Sales(state.Start, state.Start+38))
	submit(day(2018, 1, 18), "notary", city.Sales(day(2017, 9, 28), day(2017, 12, 6)))
	submit(day(2018, 1, 31), "bank", fund.Observations(fund.Start, day(2018, 1, 31)))
	submit(day(2018, 2, 1), "notary", city.Sales(day(2017, 12, 7), day(2017, 12, 20)))
	decidedAt := stoppedAt.Add(-3 * time.Hour)
	run(t, h, decidedAt)
	p := at(h, decidedAt)
	decide := func(id string, c governance.Decision) {
		c.By.Name, c.Why = "chair", "To be kept"
		testenv.Must(p.Decide(t.Context(), testenv.Must(p.Catalog.Get(id)), c))
	}
	decide("city", governance.Decision{Kind: governance.Exclude, Sales: []string{"SIM-2017-12-01-1", "SIM-2017-12-02-1"}})
	decide("city", governance.Decision{Kind: governance.Correct, Period: calendar.Ending(day(2017, 12, 6))})
	decide("fund", governance.Decision{Kind: governance.Skip, Period: calendar.Ending(day(2018, 2, 7))})
	decide("fund", governance.Decision{Kind: governance.Set, Period: calendar.Ending(day(2018, 2, 9)), Level: 1000})
	decide("fund", governance.Decision{Kind: governance.Change, Definition: testenv.Must(json.Marshal(testenv.Must(p.Catalog.Get("fund", "params.volatility_window=25")).Definition))})
	run(t, h, stoppedAt)
	testenv.Must(at(h, stoppedAt).Inbox.Put(t.Context(), "bank", "waiting", bytes.NewReader(encode(fund.Observations(day(2018, 2, 1), day(2018, 2, 2))))))
	write("next/deeds.parquet", encode(metro.Sales(metro.Start+39, metro.Start+39)))
	write("next/state.parquet", encode(state.Sales(state.Start+39, state.Start+39)))
	write("next/notary.parquet", encode(city.Sales(day(2017, 12, 21), day(2018, 1, 3))))
	write("next/bank.parquet", encode(fund.Observations(day(2018, 2, 5), day(2018, 2, 28))))

	later := local.Home(t.TempDir())
	must(t, os.RemoveAll(h.Path("tmp")))
	must(t, os.CopyFS(later.Path(), os.DirFS(h.Path())))
	goOn(t, later)
	for id := range definitions {
		write("next/"+id+".csv", testenv.Must(os.ReadFile(later.Path("feed", "v1", id, "vintages.csv"))))
	}
	file := testenv.Must(os.OpenFile(*keep, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666))
	archive := zip.NewWriter(file)
	must(t, archive.AddFS(os.DirFS(h.Path())))
	must(t, archive.Close())
	must(t, file.Close())
}
