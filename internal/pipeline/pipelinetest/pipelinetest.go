// Package pipelinetest simulates the contributors of all the built-in indices, for benchmarks.
package pipelinetest

import (
	"maps"
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/testenv"
)

// Upload is a simulated file, and when it is sent.
type Upload struct {
	At          time.Time
	Contributor string
	*market.Records
}

// FirstRun is when every built-in index has had its first release, from the first uploads of [BuiltInUploads].
var FirstRun = time.Date(2018, time.May, 29, 19, 0, 0, 0, time.UTC)

// BuiltInUploads returns the files for the first release of each built-in index, and those for its second. They have
// 3.2 million sales.
func BuiltInUploads() (first, second []Upload) {
	day := calendar.NewDate
	sent := func(month time.Month, d int) time.Time { return day(2018, month, d).At(7*60, time.UTC) }
	paris := func(from, to calendar.Date) *market.Records {
		all, inParis := simulate.City{Seed: 1, Start: day(2007, 4, 11), Districts: 20, SalesPerDay: 85}.Sales(from, to), &market.Records{Kind: market.KindSales}
		for i := range all.Sales.Len() {
			sale := all.Sales.At(i)
			sale.District = "751" + sale.District[1:]
			inParis.Sales.Append(sale)
		}
		return inParis
	}
	days := testenv.Must(calendar.NewBusiness("nasdaq-stockholm"))
	fund := func(from, to calendar.Date) *market.Records {
		all := simulate.Fund{Seed: 1, Start: day(2012, 12, 3), Days: days}.Observations(from, to)
		for i, o := range all.Observations {
			all.Observations[i].Series = strings.NewReplacer("SIM.nav", "LANFAST", "SIM.rate", "STIB3M", "SIM", "LANFAST").Replace(o.Series)
		}
		return all
	}
	first = append(monthly(sent(5, 1), true, day(2018, 3, 1).Month()),
		Upload{sent(5, 24), "pns", paris(day(2007, 3, 29), day(2018, 4, 11))}, Upload{sent(5, 29), "lanfast", fund(day(2012, 12, 3), day(2018, 5, 29))})
	second = slices.Concat([]Upload{{sent(5, 30), "lanfast", fund(day(2018, 5, 30), day(2018, 5, 30))}},
		monthly(sent(6, 1), false, day(2018, 4, 1).Month()), []Upload{{sent(6, 7), "pns", paris(day(2018, 4, 12), day(2018, 4, 25))}})
	return first, second
}

// monthly returns each contributor's sales of one month, or its whole history through that month.
func monthly(at time.Time, history bool, month calendar.Month) (uploads []Upload) {
	files := map[string]*market.Records{}
	for n, x := range definition.New().Indices() {
		metro := simulate.Metro{Seed: uint64(n), Start: calendar.NewDate(2008, 1, 1).Month(), Counties: x.Select["county"], Homes: 50000, SalesPerMonth: 500, Faulty: 0.03}
		if states := x.Select["state"]; states != nil {
			metro.Counties = []string{states[0] + "999"}
		}
		if len(metro.Counties) == 0 || len(x.Contributors) > 1 { // One with several has those of other indices.
			continue
		}
		if x.Definition.Method == "repeat-sales" {
			metro.Start, metro.Homes, metro.SalesPerMonth = calendar.NewDate(1994, 1, 1).Month(), 8000, 160
		}
		from := month
		if history {
			from = metro.Start
		}
		if files[x.Contributors[0]] == nil {
			files[x.Contributors[0]] = &market.Records{Kind: market.KindSales}
		}
		files[x.Contributors[0]].Sales.Extend(&metro.Sales(from, month).Sales)
	}
	for _, contributor := range slices.Sorted(maps.Keys(files)) {
		uploads = append(uploads, Upload{at, contributor, files[contributor]})
	}
	return uploads
}
