package pipeline_test

import (
	"context"
	"fmt"
	"iter"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"lintel/internal/audit"
	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/method/methodtest"
	"lintel/internal/pipeline"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

// calls counts those to storage.
type calls struct{ reads, others atomic.Int64 }

type countedStore struct {
	blob.Store
	*calls
}

func (s countedStore) Get(ctx context.Context, key string) (blob.Object, error) {
	s.reads.Add(1)
	return s.Store.Get(ctx, key)
}

func (s countedStore) Put(ctx context.Context, key string, body blob.Body, tag string) error {
	s.others.Add(1)
	return s.Store.Put(ctx, key, body, tag)
}

type countedDriver struct {
	ledger.Driver
	*calls
}

func (d countedDriver) Create(ctx context.Context, items ...ledger.Item) error {
	d.others.Add(1)
	return d.Driver.Create(ctx, items...)
}

// Scan also counts each hundred items, which a database would send as a page.
func (d countedDriver) Scan(ctx context.Context, r ledger.Range) iter.Seq2[ledger.Item, error] {
	return func(yield func(ledger.Item, error) bool) {
		n := 0
		d.others.Add(1)
		for item, err := range d.Driver.Scan(ctx, r) {
			if n++; n%100 == 0 {
				d.others.Add(1)
			}
			if !yield(item, err) {
				return
			}
		}
	}
}

// countRelease takes one index through one release.
func (r *rig) countRelease(id string) *calls {
	r.Helper()
	p, c := r.open(), &calls{}
	p.Archive, p.Feed, p.Ledger.Driver = countedStore{p.Archive, c}, countedStore{p.Feed, c}, countedDriver{p.Ledger.Driver, c}
	var s pipeline.Summary
	if r.ok(p.Advance(r.Context(), r.index(id), &s)); len(s.Published) != 1 {
		r.Fatalf("%+v", s)
	}
	return c
}

// scaled returns the size of a test's case, which LINTEL_LONG=1 makes the full one.
func scaled(quick, full int) int {
	if os.Getenv("LINTEL_LONG") != "" {
		return full
	}
	return quick
}

func TestAMonthlyReleaseReadsAtMostAHundredObjects(t *testing.T) {
	const counties = 30
	end, live := methodtest.Month("2017-11"), calendar.Month(scaled(3, 24))
	start := end - calendar.Month(scaled(10, 360)) + 1
	text := fmt.Sprintf("id: wide\nmethod: repeat-sales\nbase: %s\ncontributors: [notary]\nparams: {min_pairs: 10}\n", start+8)
	r := newRig(t, text)
	schedule, all, most := r.index("wide").Schedule, []*market.Records{}, int64(0)
	for month := start; month <= end+live; month++ {
		slot := schedule.Slot(max(month, end).Period())
		r.now = slot.Cutoff
		p := r.open()
		p.Catalog = definition.New(definition.File{Source: "wide", Text: []byte(text + unchecked)}) // Otherwise each receipt makes a trial determination.
		for county := range counties {
			file := simulate.Metro{Seed: uint64(county), Start: start, Counties: []string{fmt.Sprint(county)}, Homes: 100, SalesPerMonth: 8}.Sales(month, month)
			all = append(all, file)
			testenv.Must(p.Submit(t.Context(), "notary", ingest.File{Name: "file", Body: fileOf(file)}))
		}
		if r.now = slot.Release; month == end {
			r.countRelease("wide")
		} else if month > end {
			most = max(most, r.countRelease("wide").reads.Load())
		}
	}
	if t.Logf("%d files, at most %d reads", len(all), most); most > 100 {
		t.Error("that is too many")
	}
	r.matchesCalc("wide", all...)
	r.verifies()
	for name, file := range r.tree("archive/snapshots") {
		r.write("archive/snapshots/"+name, []byte(file+" "))
	}
	if got := problem(audit.Verify(t.Context(), r.open())); !strings.Contains(got, "snapshots/") {
		t.Error(got)
	}
}

func TestALateDailyReleaseMakesNoMoreCallsThanTheTenth(t *testing.T) {
	r, last := liveFund(t), scaled(40, 1000)
	schedule, p, totals := r.index("fund").Schedule, period("2018-02-05"), map[int]int64{}
	for release := 2; release <= last; release++ {
		p = calendar.Next(schedule, p)
		r.now = schedule.Slot(p).Cutoff
		r.submit(prices(p.String(), p.String()))
		r.now = schedule.Slot(p).Release
		c := r.countRelease("fund")
		totals[release] = c.reads.Load() + c.others.Load()
	}
	if t.Logf("release 10 makes %d calls, and release %d makes %d", totals[10], last, totals[last]); totals[last] > totals[10] {
		t.Error(totals)
	}
}
