package pipeline_test

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
	"lintel/internal/testenv"
)

// replay launches an index with the records through one period, and then sends each later period an
// hour before its cut-off. It runs at each release, and returns how many there were.
func (r *rig) replay(id string, all *market.Records, launch, last string) int {
	schedule := r.index(id).Schedule
	var sent calendar.Date
	releases := 0
	for p := calendar.Ending(date(launch)); p.Last() <= date(last); p = calendar.Next(schedule, p) {
		through := p.Last()
		if sent == 0 { // the whole of the first calendar year
			through = calendar.NewDate(through.Year(), 12, 31)
		}
		part := between(all, sent+1, through)
		// A fortnight without a sale can only be delivered by a sale of a later one.
		for part.Kind == market.KindSales && part.Sales.Len() == 0 {
			through++
			part = between(all, through, through)
		}
		if r.now = schedule.Slot(p).Cutoff.Add(-time.Hour); part.Sales.Len()+len(part.Observations) > 0 {
			r.submit(part)
		}
		if part.Kind == market.KindObservations || sent == 0 {
			sent = through
		} else {
			sent = p.Last()
		}
		r.now = schedule.Slot(p).Release
		if len(r.status(id).Findings) > 0 {
			r.Log(p, r.clear(id)[0].Text)
		}
		r.releases(p.String())
		releases++
	}
	return releases
}

func TestLiveFortnightsEqualCalc(t *testing.T) {
	r := newRig(t, cityYAML)
	all := sales("2017-09-28", "2019-03-27")
	r.replay("city", all, "2017-12-20", "2019-03-27")
	r.matchesCalc("city", all)
	r.announces("New strata", 2)
}

func TestLiveDaysEqualCalc(t *testing.T) {
	r := newRig(t, fundYAML)
	patchy := fund
	patchy.Missing = 0.15
	all := prices("2017-11-01", "2018-12-31")
	all.Observations = slices.Concat(all.Observations, patchy.Observations(date("2019-01-01"), date("2019-03-01")).Observations)
	r.replay("fund", all, "2018-12-28", "2019-03-01")
	r.matchesCalc("fund", all)
	if !slices.Contains(slices.Collect(maps.Values(r.statuses("fund"))), "imputed") {
		t.Error("no NAV was missing")
	}
}

func reference(t *testing.T, definition, data, contributor string) (*rig, *market.Records) {
	text := testenv.Must(os.ReadFile(testenv.Reference(t, definition)))
	file := testenv.Must(inbox.OpenFile(testenv.Reference(t, data)))
	defer file.Close()
	records, _, err := parse.Read(file, nil)
	r := newRig(t, strings.TrimSpace(string(text))+"\ncontributors: ["+contributor+"]\n")
	r.ok(err)
	return r, records
}

func TestLiveParisEqualsCalc(t *testing.T) {
	r, all := reference(t, "cases/paris/index.yaml", "data/sales/paris.parquet", "notary")
	t.Log(r.replay("paris", all, "2021-12-29", "2024-12-25"), "releases")
	r.matchesCalc("paris", all)
	r.announces("is disrupted", 7)
}

func TestLiveRealFundEqualsCalc(t *testing.T) {
	r, all := reference(t, "cases/fund/index.yaml", "data/observations/vnq-stibor.csv", "bank")
	last := "2014-06-30"
	if os.Getenv("LINTEL_LONG") != "" {
		last = "2020-07-02"
	}
	t.Log(r.replay("fund", all, "2013-12-30", last), "releases")
	r.matchesCalc("fund", between(all, 0, date(last)))
}
