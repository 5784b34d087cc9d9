package pipeline_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"lintel/internal/audit"
	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/deploy/local"
	"lintel/internal/ingest"
	"lintel/internal/ingest/inbox"
	"lintel/internal/market"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/release/compute"
	"lintel/internal/release/status"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

// The city's base fortnight is released on 24 November 2017, and the fund's base is 2 January 2018.
const (
	cityYAML  = "id: city\nmethod: smoothed-median\nbase: 2017-10-11\ncontributors: [notary]\nparams: {min_sales: 20}\n"
	unchecked = "checks: off\n"
	fundYAML  = "id: fund\nmethod: risk-control\nbase: 2018-01-02\ncontributors: [bank]\n" +
		"params: {nav: SIM.nav, dividend: SIM.dividend, rate: SIM.rate}\n"
)

var (
	city = simulate.City{Seed: 1, Start: date("2017-10-11"), Districts: 6, SalesPerDay: 4}
	fund = simulate.Fund{Seed: 1, Start: date("2017-11-01"), Days: testenv.Must(calendar.NewBusiness("nasdaq-stockholm"))}
)

func date(s string) calendar.Date { return testenv.Must(calendar.ParseDate(s)) }

// wallClock reads a wall clock in Paris or Stockholm, with or without seconds.
func wallClock(s string) time.Time {
	zone := testenv.Must(time.LoadLocation("Europe/Paris"))
	return testenv.Must(time.ParseInLocation(time.DateTime[:len(s)], s, zone)).UTC()
}

func sales(from, to string) *market.Records  { return city.Sales(date(from), date(to)) }
func prices(from, to string) *market.Records { return fund.Observations(date(from), date(to)) }

// rig is a real home with a clock that the test sets.
type rig struct {
	*testing.T
	home local.Home
	now  time.Time
}

func newRig(t *testing.T, definitions ...string) *rig {
	t.Parallel()
	r := &rig{T: t, home: local.Home(t.TempDir())}
	for _, text := range definitions {
		r.define(text)
	}
	return r
}

// clone returns a rig on a copy of the home.
func (r *rig) clone(t *testing.T) *rig {
	other := &rig{T: t, home: local.Home(t.TempDir()), now: r.now}
	other.ok(os.CopyFS(other.home.Path(), os.DirFS(r.home.Path())))
	return other
}

func (r *rig) ok(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) write(name string, data []byte) {
	r.ok(os.MkdirAll(filepath.Dir(r.home.Path(name)), 0o777))
	r.ok(os.WriteFile(r.home.Path(name), data, 0o666))
}

func (r *rig) define(text string) {
	r.write("indices/"+strings.Fields(text)[1]+".yaml", []byte(text))
}

// open returns a new pipeline, as each command has: nothing is remembered but what is stored.
func (r *rig) open() *pipeline.Pipeline {
	now := r.now
	p := testenv.Must(r.home.Open(func() time.Time { return now }))
	folder := p.Inbox.(inbox.Folder)
	folder.Settle = 0
	p.Inbox = folder
	return p
}

func (r *rig) index(id string) *definition.Index { return testenv.Must(r.open().Catalog.Get(id)) }

func (r *rig) at(clock string) *rig {
	r.now = wallClock(clock)
	return r
}

func senderOf(records *market.Records) string {
	if records.Kind == market.KindSales {
		return "notary"
	}
	return "bank"
}

func fileOf(records *market.Records) *bytes.Reader {
	return bytes.NewReader(testenv.Must(canonical.EncodeParquet(records)))
}

func (r *rig) submit(records *market.Records) ingest.Receipt {
	r.Helper()
	receipts, err := r.open().Submit(r.Context(), senderOf(records), ingest.File{Name: "file.parquet", Body: fileOf(records)})
	r.ok(err)
	return receipts[0]
}

// reports sends each day's observations at 18:00 on that day, and runs nothing.
func (r *rig) reports(all *market.Records) {
	r.Helper()
	for day := all.Observations[0].Date; day <= all.Observations[len(all.Observations)-1].Date; day++ {
		if part := between(all, day, day); len(part.Observations) > 0 {
			r.at(day.String() + " 18:00").submit(part)
		}
	}
}

// upload leaves a file in the inbox, not yet validated.
func (r *rig) upload(records *market.Records) inbox.Upload {
	return testenv.Must(r.open().Inbox.Put(r.Context(), senderOf(records), "file.parquet", fileOf(records)))
}

func (r *rig) run() pipeline.Summary {
	r.Helper()
	summary, err := r.open().Run(r.Context())
	r.ok(err)
	return summary
}

// releases runs, and checks that just the given periods go out.
func (r *rig) releases(periods ...string) {
	r.Helper()
	var got []string
	for _, p := range r.run().Published {
		if p.Release > 0 {
			got = append(got, p.Period.String())
		}
	}
	if diff := cmp.Diff(periods, got); diff != "" {
		r.Fatalf("released at %s (-want +got):\n%s", r.now, diff)
	}
}

func (r *rig) fails(want string) {
	r.Helper()
	if _, err := r.open().Run(r.Context()); err == nil || !strings.Contains(err.Error(), want) {
		r.Fatalf("got %v, want %q", err, want)
	}
}

func (r *rig) status(id string) status.Status { return r.open().Status(r.Context(), r.index(id)) }

// liveCity returns a rig whose city has had its first release, for the fortnight to 20 December 2017.
func liveCity(t *testing.T, more ...string) *rig {
	r := newRig(t, append(more, cityYAML)...)
	r.at("2018-02-01 09:00").submit(sales("2017-09-28", "2017-12-20"))
	r.at("2018-02-02 17:30").releases("2017-12-20")
	return r
}

// liveFund returns a rig whose fund has had its first release, for Monday 5 February 2018.
func liveFund(t *testing.T) *rig {
	r := newRig(t, fundYAML)
	r.at("2018-02-05 18:00").submit(prices("2017-11-01", "2018-02-05"))
	r.at("2018-02-05 20:30").releases("2018-02-05")
	return r
}

// tree returns the files below a folder of the home.
func (r *rig) tree(dir string) map[string]string {
	files, root := map[string]string{}, os.DirFS(r.home.Path(dir))
	r.ok(fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(name, "tmp/") {
			files[name] = string(testenv.Must(fs.ReadFile(root, name)))
		}
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		return err
	}))
	return files
}

func (r *rig) same(what string, want, got map[string]string) {
	r.Helper()
	for name := range got {
		if _, ok := want[name]; !ok {
			r.Errorf("%s: %s is new", what, name)
		}
	}
	for name := range want {
		if got[name] != want[name] {
			r.Errorf("%s: %s differs", what, name)
		}
	}
}

func (r *rig) public(path string) []byte {
	r.Helper()
	data, err := os.ReadFile(r.home.Path("feed", "v1", path))
	r.ok(err)
	return data
}

func (r *rig) latest(id string) (latest feed.Latest) {
	r.ok(json.Unmarshal(r.public(id+"/latest.json"), &latest))
	return latest
}

// column returns one column of a CSV of levels, by "series period".
func column(file []byte, c int) map[string]string {
	values := map[string]string{}
	for _, row := range testenv.Must(csv.NewReader(bytes.NewReader(file)).ReadAll())[1:] {
		values[row[0]+" "+row[1]] = row[c]
	}
	return values
}

func (r *rig) levels(id string) map[string]string   { return column(r.public(id+"/history.csv"), 2) }
func (r *rig) statuses(id string) map[string]string { return column(r.public(id+"/history.csv"), 3) }

// calc returns the levels of a back-test.
func (r *rig) calc(id string, files ...*market.Records) map[string]string {
	var deliveries []market.Delivery
	for _, records := range files {
		deliveries = append(deliveries, market.Delivery{Records: records})
	}
	x := r.index(id)
	return column(feed.Values(testenv.Must(compute.Backtest(r.open().Catalog, x, deliveries, false, nil)).Values, x.Method.Decimals()), 2)
}

func (r *rig) matchesCalc(id string, files ...*market.Records) {
	r.Helper()
	if diff := cmp.Diff(r.calc(id, files...), r.levels(id)); diff != "" {
		r.Fatalf("-calc +feed:\n%.2000s", diff)
	}
	r.chainHolds(id)
}

// chainHolds checks the feed as a vendor would.
func (r *rig) chainHolds(ids ...string) {
	r.Helper()
	r.inOrder(testenv.Must(audit.VerifyFeed(r.Context(), r.open().Feed, ids...)))
}

// verifies checks the whole home, and its feed alone.
func (r *rig) verifies() {
	r.Helper()
	r.inOrder(audit.Verify(r.Context(), r.open()))
	r.chainHolds()
}

func (r *rig) inOrder(verdicts []audit.Verdict) {
	r.Helper()
	if len(verdicts) == 0 || slices.ContainsFunc(verdicts, func(v audit.Verdict) bool { return v.Problem != "" || v.Releases == 0 || v.OtherVersion != nil }) {
		r.Fatalf("%+v", verdicts)
	}
}

func (r *rig) announces(text string, times int) {
	r.Helper()
	if notices := string(r.public("notices.atom")); strings.Count(notices, text) != times {
		r.Fatalf("want %q %d times in\n%s", text, times, notices)
	}
}

// between returns the records dated in a span.
func between(all *market.Records, from, to calendar.Date) *market.Records {
	part := &market.Records{Kind: all.Kind}
	for i := range all.Sales.Len() {
		if s := all.Sales.At(i); from <= s.Date && s.Date <= to {
			part.Sales.Append(s)
		}
	}
	for _, o := range all.Observations {
		if from <= o.Date && o.Date <= to {
			part.Observations = append(part.Observations, o)
		}
	}
	return part
}
