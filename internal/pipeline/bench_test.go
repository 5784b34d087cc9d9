package pipeline_test

import (
	"strings"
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
	send := func(clock, contributor string, records *market.Records) {
		now, sales = wallClock(clock), sales+records.Sales.Len()
		testenv.Must(p.Submit(b.Context(), contributor, ingest.File{Name: "file", Body: fileOf(records)}))
	}
	monthly := func(clock string, first bool, month calendar.Month) {
		files := map[string]*market.Records{}
		for n, x := range p.Catalog.Indices() {
			metro := simulate.Metro{Seed: uint64(n), Start: methodtest.Month("2008-01"), Counties: x.Select["county"], Homes: 50000, SalesPerMonth: 500, Faulty: 0.03}
			if states := x.Select["state"]; states != nil {
				metro.Counties = []string{states[0] + "999"}
			}
			if len(metro.Counties) == 0 || len(x.Contributors) > 1 { // One with several has those of other indices.
				continue
			}
			if x.Definition.Method == "repeat-sales" {
				metro.Start, metro.Homes, metro.SalesPerMonth = methodtest.Month("1994-01"), 8000, 160
			}
			if files[x.Contributors[0]] == nil {
				files[x.Contributors[0]] = &market.Records{Kind: market.KindSales}
			}
			files[x.Contributors[0]].Sales.Extend(&metro.Sales(map[bool]calendar.Month{true: metro.Start, false: month}[first], month).Sales)
		}
		for contributor, file := range files {
			send(clock, contributor, file)
		}
	}
	paris := func(from, to string) *market.Records {
		all := simulate.City{Seed: 1, Start: date("2007-04-11"), Districts: 20, SalesPerDay: 85}.Sales(date(from), date(to))
		return edited(all, func(s *market.Sale) { s.District = "751" + s.District[1:] })
	}
	fund := simulate.Fund{Seed: 1, Start: date("2012-12-03"), Days: fund.Days}.Observations(date("2012-12-03"), date("2018-06-29"))
	for i, o := range fund.Observations {
		fund.Observations[i].Series = strings.NewReplacer("SIM.nav", "LANFAST", "SIM.rate", "STIB3M", "SIM", "LANFAST").Replace(o.Series)
	}
	monthly("2018-05-01 09:00", true, methodtest.Month("2018-03"))
	send("2018-05-24 09:00", "pns", paris("2007-03-29", "2018-04-11"))
	send("2018-05-29 09:00", "lanfast", fund)
	now = wallClock("2018-05-29 21:00")
	testenv.Must(p.Run(b.Context()))
	monthly("2018-06-01 09:00", false, methodtest.Month("2018-04"))
	send("2018-06-07 09:00", "pns", paris("2018-04-12", "2018-04-25"))

	// Each stage is timed for all the indices: the sealing at the cut-off, and the publication at the embargo.
	var sealing, publishing, longest time.Duration
	var slowest string
	for _, x := range p.Catalog.InOrder() {
		slot := x.Schedule.Slot(calendar.Next(x.Schedule, testenv.Must(p.Ledger.Journal(b.Context(), x.ID)).Committed.Head.Period))
		now = slot.Cutoff.Add(time.Second)
		began := time.Now()
		_, _, err := p.Compute(b.Context(), x)
		if sealing += time.Since(began); time.Since(began) > longest {
			longest, slowest = time.Since(began), x.ID
		}
		now, began = slot.Release, time.Now()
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
