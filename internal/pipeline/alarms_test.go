package pipeline_test

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"lintel/internal/calendar"
	gov "lintel/internal/governance"
	"lintel/internal/ingest"
	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
	"lintel/internal/release/status"
	"lintel/internal/testenv"
)

// realHistory is a market that is replayed live, from its launch through its last period. Without
// LINTEL_LONG, only the periods of its sample are.
type realHistory struct {
	file, keys   string
	launch, last string
	sample       [2]string
	every        int // of so many periods, one is also tried with each fault
}

var realHistories = map[string]realHistory{
	"Paris": {"sales/paris.parquet", "method: smoothed-median\nbase: 2021-01-27", "2021-02-24", "2021-12-29", [2]string{"2021-07-14", "2021-09-08"}, 2},
	"Queens": {
		"sales/queens.parquet", "method: tiered-median\nbase: 2018-01\nparams: {categories: [condo, coop, one_family, new_construction]}",
		"2018-06", "2021-12", [2]string{"2020-02", "2020-07"}, 4,
	},
	"Staten Island": {"sales/statenisland.parquet", "method: repeat-sales\nbase: 2012-01\nparams: {tiers: true}", "2012-01", "2025-12", [2]string{"2020-02", "2020-06"}, 17},
	"Seattle":       {"sales/seattle.parquet", "method: repeat-sales\nbase: 2012-12", "2012-12", "2016-12", [2]string{"2015-11", "2016-02"}, 5},
	"Reading":       {"sales/reading.parquet", "method: repeat-sales\nbase: 2005-01", "2005-01", "2022-12", [2]string{"2008-10", "2009-02"}, 23},
	"US fund": {
		"observations/vnq-stibor.csv", "method: risk-control\nbase: 2013-02-01\nparams: {nav: VNQ, dividend: VNQ.dividend, rate: STIB3M}",
		"2013-12-30", "2020-07-02", [2]string{"2020-03-06", "2020-03-27"}, 61,
	},
	"Swedish fund": {
		"observations/lanfast-nav.csv", "method: risk-control\nbase: 2022-11-15\nparams: {nav: LANFAST, rate: FLAT, max_imputed: 100}",
		"2022-11-15", "2024-12-30", [2]string{"2023-03-01", "2023-03-20"}, 23,
	},
}

// faults returns a period's file with each fault that fits it.
func faults(right *market.Records, first, last calendar.Date) map[string]*market.Records {
	all := map[string]*market.Records{}
	if right.Kind == market.KindObservations {
		for _, o := range right.Observations {
			factors, kind := []float64{0.1, 0.5, 0.75, 0.9, 1.1, 1.5, 10}, "NAV"
			if strings.HasSuffix(o.Series, "dividend") {
				factors, kind = []float64{2, 10, 100}, "dividend"
			} else if o.Series == "STIB3M" {
				factors, kind = []float64{10, 100}, "rate"
			}
			for _, factor := range factors {
				all[fmt.Sprintf("%s × %g", kind, factor)] = times(o.Series, factor)(right)
			}
		}
		return all
	}
	for _, factor := range []float64{0.001, 0.5, 1.1, 1.25, 1.5, 2, 10, 100} {
		all[fmt.Sprintf("all prices × %g", factor)] = each(func(_ int, s *market.Sale) { s.Price, s.PricePerSqm = s.Price*factor, s.PricePerSqm*factor })(right)
	}
	for _, percent := range []int{10, 25, 50, 75} {
		chosen := func(i int) bool { return i*37%100 < percent }
		all[fmt.Sprintf("%d%% of prices × 1000", percent)] = each(func(i int, s *market.Sale) {
			if chosen(i) {
				s.Price, s.PricePerSqm = s.Price*1000, s.PricePerSqm*1000
			}
		})(right)
		all[fmt.Sprintf("%d%% of days missing at the end", percent)] = only(func(_ int, s *market.Sale) bool { return int(last-s.Date) >= int(last-first+1)*percent/100 })(right)
		all[fmt.Sprintf("%d%% of rows missing at random", percent)] = only(func(i int, _ *market.Sale) bool { return !chosen(i) })(right)
		again := sifted(right, func(i int, s *market.Sale) bool { s.ID = fmt.Sprint("again", first, i); return chosen(i) })
		for i := range right.Sales.Len() {
			s := right.Sales.At(i)
			s.ID = fmt.Sprint(first, i)
			again.Sales.Append(s)
		}
		all[fmt.Sprintf("%d%% of sales again under new ids", percent)] = again
	}
	if !right.Sales.Area.Empty() {
		all["areas in square feet"] = each(func(_ int, s *market.Sale) { s.Area, s.PricePerSqm = s.Area*10.764, s.PricePerSqm/10.764 })(right)
	}
	return all
}

// tally counts the tries of each fault, and those of them that were kept from going out.
type tally struct {
	sync.Mutex
	tried, caught map[string]int
}

// try sends each fault to a copy of the home. It is caught if its period does not go out on time.
func (ta *tally) try(r *rig, x calendar.Schedule, p calendar.Period, right *market.Records) {
	for name, wrong := range faults(right, x.Previous(p).Last()+1, p.Last()) {
		r.Run(name, func(t *testing.T) {
			c, due := r.clone(t), p
			if strings.HasPrefix(name, "rate") { // It is used on the next day.
				due = calendar.Next(x, p)
			}
			_, refused := c.open().Submit(t.Context(), senderOf(wrong), ingest.File{Name: "file", Body: fileOf(wrong)})
			c.now = x.Slot(due).Release
			_, failed := c.open().Run(t.Context())
			ta.Lock()
			defer ta.Unlock()
			if ta.tried[name]++; refused != nil || failed != nil || c.latest("real").Period != due {
				ta.caught[name]++
			}
		})
	}
}

// With LINTEL_LONG and -v this gives the figures of the testing page.
func TestFewHonestReleasesAreStopped(t *testing.T) {
	long, injected := os.Getenv("LINTEL_LONG") != "", &tally{tried: map[string]int{}, caught: map[string]int{}}
	t.Cleanup(func() {
		for _, name := range slices.Sorted(maps.Keys(injected.tried)) {
			t.Logf("%s: %d of %d caught", name, injected.caught[name], injected.tried[name])
		}
	})
	for name, h := range realHistories {
		t.Run(name, func(t *testing.T) {
			file := testenv.Must(inbox.OpenFile(testenv.Reference(t, "data/"+h.file)))
			defer file.Close()
			all, _, err := parse.Read(file, nil)
			if !long {
				h.launch, h.last = h.sample[0], h.sample[1]
			}
			r := newRig(t, fmt.Sprintf("id: real\ncontributors: [%s]\nlaunch: %s\n%s\n", senderOf(all), h.launch, h.keys))
			r.ok(err)
			if strings.Contains(h.keys, "FLAT") { // The file has no rate.
				all.Observations = append(all.Observations, observed("FLAT", "2022-10-06", 3).Observations...)
			}
			x, releases, stopped := r.index("real").Schedule, 0, 0
			for from, p := calendar.Date(0), period(h.launch); !period(h.last).Before(p); from, p = p.Last()+1, calendar.Next(x, p) {
				r.now = x.Slot(p).Cutoff.Add(-time.Hour)
				right := between(all, from, p.Last())
				pays := slices.ContainsFunc(right.Observations, func(o market.Observation) bool { return strings.HasSuffix(o.Series, "dividend") })
				if long && releases > 0 && (releases%h.every == 0 || pays && releases%3 == 0) {
					injected.try(r, x, p, right)
				}
				if right.Sales.Len()+len(right.Observations) > 0 {
					r.submit(right)
				}
				r.now = x.Slot(p).Release
				if s := r.run().Indices; r.latest("real").Period != p {
					status := s[slices.IndexFunc(s, func(s status.Status) bool { return s.Index == "real" })]
					if t.Log(p, status.WaitsFor, status.Findings); len(status.Findings) == 0 { // The method itself finds too few sales.
						r.waive(p)
					} else {
						stopped++
					}
					r.letOut(p)
				}
				releases++
			}
			if t.Logf("%d of %d releases were stopped", stopped, releases); !long && stopped > 0 {
				t.Error("none of these should be")
			}
			injected.Lock()
			defer injected.Unlock()
			injected.tried["no fault"] += releases
			injected.caught["no fault"] += stopped
		})
	}
	t.Cleanup(func() {
		if stopped, releases := injected.caught["no fault"], injected.tried["no fault"]; 100*stopped > 2*releases {
			t.Errorf("%d of %d honest releases were stopped", stopped, releases)
		}
	})
}

func (r *rig) waive(p calendar.Period) {
	r.decide("real", gov.Decision{Kind: gov.Waive, Period: p})
	r.now = r.index("real").Schedule.Late(r.now).Release
}

func (r *rig) letOut(p calendar.Period) {
	if len(r.status("real").Findings) > 0 {
		r.clear("real")
	}
	r.releases(p.String())
}
