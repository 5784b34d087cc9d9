package pipeline_test

import (
	"context"
	"runtime/pprof"
	"testing"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/deploy/local"
	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/methodtest"
	"lintel/internal/pipeline/pipelinetest"
	"lintel/internal/testenv"
)

// BenchmarkLiveRelease sets one live determination beside the back-test through the same period.
func BenchmarkLiveRelease(b *testing.B) {
	start := date("2004-01-01")
	paris := testenv.Must(definition.Parse("x", []byte("{id: x, method: smoothed-median, base: 2004-01-21}")))
	rezi := testenv.Must(definition.Parse("x", []byte("{id: x, method: tiered-median, launch: 2021-12}")))
	for name, c := range map[string]struct {
		*definition.Index
		all *market.Records
	}{
		"smoothed-median": {paris, simulate.City{Seed: 1, Start: start, Districts: 20, SalesPerDay: 85}.Sales(start, date("2023-12-20"))},
		"tiered-median":   {rezi, simulate.Metro{Seed: 1, Start: start.Month(), Counties: []string{"a"}, Homes: 300000, SalesPerMonth: 1200}.Sales(start.Month(), methodtest.Month("2023-12"))},
	} {
		b.Run(name, func(b *testing.B) {
			last := c.Schedule.Containing(date("2023-12-20"))
			before, slot := c.Schedule.Previous(last), c.Schedule.Slot(last)
			files := func(from, to calendar.Date) []market.Delivery {
				return []market.Delivery{{Received: slot.Cutoff, Records: between(c.all, from, to)}}
			}
			previous := testenv.Must(method.Determine(c.Method, method.Input{Deliveries: files(0, before.Last()), Period: before, Cutoff: c.Schedule.Slot(before).Cutoff}))
			inputs := []method.Input{
				{Deliveries: files(0, last.Last())},
				{Deliveries: files(previous.Horizon, last.Last()), State: previous.State, Period: last, Cutoff: slot.Cutoff},
			}
			var spent [2]time.Duration
			for b.Loop() {
				for i, in := range inputs {
					began := time.Now()
					testenv.Must(method.Determine(c.Method, in))
					spent[i] += time.Since(began)
				}
			}
			b.ReportMetric(spent[0].Seconds()/float64(b.N), "s/back-test")
			b.ReportMetric(spent[1].Seconds()/float64(b.N), "s/live")
			b.ReportMetric(100*spent[1].Seconds()/spent[0].Seconds(), "%")
		})
	}
}

// BenchmarkReleaseDay takes every built-in index through its second release, one after another.
func BenchmarkReleaseDay(b *testing.B) {
	var now time.Time
	p := testenv.Must(local.Home(b.TempDir()).Open(func() time.Time { return now }))
	sales := 0
	send := func(uploads []pipelinetest.Upload) {
		for _, u := range uploads {
			now, sales = u.At, sales+u.Sales.Len()
			testenv.Must(p.Submit(b.Context(), u.Contributor, ingest.File{Name: "file", Body: fileOf(u.Records)}))
		}
	}
	first, second := pipelinetest.BuiltInUploads()
	send(first)
	now = pipelinetest.FirstRun
	testenv.Must(p.Run(b.Context()))
	send(second)

	// Each stage is timed for all the indices: the sealing at the cut-off, and the publication at the embargo.
	var sealing, publishing, longest time.Duration
	var slowest string
	for _, x := range p.Catalog.InOrder() {
		slot := x.Schedule.Slot(calendar.Next(x.Schedule, testenv.Must(p.Ledger.Journal(b.Context(), x.ID)).Committed.Head.Period))
		now = calendar.Latest(slot.Cutoff.Add(time.Second), second[len(second)-1].At)
		began := time.Now()
		var err error
		pprof.Do(b.Context(), pprof.Labels("stage", "sealing"), func(ctx context.Context) { _, _, err = p.Compute(ctx, x) })
		if sealing += time.Since(began); time.Since(began) > longest {
			longest, slowest = time.Since(began), x.ID
		}
		now, began = calendar.Latest(now, slot.Release), time.Now()
		if published, failure := p.Publish(b.Context(), x); err != nil || failure != nil || published == nil || published.Release != 2 {
			b.Fatal(x.ID, err, failure, published)
		}
		publishing += time.Since(began)
	}
	b.Logf("%d indices from %d sales; the slowest is %s", len(p.Catalog.Indices()), sales, slowest)
	b.ReportMetric(sealing.Seconds(), "s/sealing")
	b.ReportMetric(publishing.Seconds(), "s/publishing")
	b.ReportMetric(longest.Seconds(), "s/slowest")
}
