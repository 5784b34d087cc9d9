package demo

import (
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/method/smoothedmedian"
	"lintel/internal/store/canonical"
)

const cityID, notaries = prefix + "city", prefix + "notaries"

// city has two years of history and a year of live fortnights, so it passes a review of its strata.
// One file is late, and one fortnight has so few sales that a check stops it until it is cleared.
var city = example{ids: []string{cityID}, contributor: notaries, define: defineCity, uploads: cityUploads}

func defineCity(today calendar.Date) ([]string, error) {
	schedule, err := smoothedmedian.Book.Schedule.On(calendar.Business{})
	if err != nil {
		return nil, err
	}
	launch := schedule.Containing(today.Add(-420))
	return []string{fmt.Sprintf(`id: %s
name: Simulated city, price per square metre
description: Made by lintel demo from simulated sales. It describes no real market.
simulated: true
method: smoothed-median
unit: EUR per square metre
currency: EUR
base: %s
launch: %s
contributors: [%s]
`, cityID, launch.Last().Add(-52*14), launch, notaries)}, nil
}

func cityUploads(x *definition.Index, until time.Time) (uploads []upload) {
	const lateFile, thinFile = 8, 17
	schedule, ok := x.Schedule.(calendar.Fortnightly)
	if !ok {
		return nil
	}
	for n, p := 0, x.Launch; ; n, p = n+1, calendar.Next(schedule, p) {
		market := simulate.City{Seed: 1, Start: x.Base.Last(), Districts: 12, SalesPerDay: 25}
		from, at := schedule.First(p), schedule.Slot(p).Cutoff.Add(-2*time.Hour)
		switch n {
		case 0:
			from = schedule.First(x.Base)
		case lateFile:
			at = at.Add(4 * time.Hour)
		case thinFile:
			market.SalesPerDay = 4
		}
		if at.After(until) {
			return uploads
		}
		uploads = append(uploads, upload{
			at: at, name: fmt.Sprintf("simulated-sales-%s.parquet", p),
			content: func() ([]byte, error) { return canonical.EncodeParquet(market.Sales(from, p.Last())) },
		})
	}
}
