package demo

import (
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/store/canonical"
)

const townID, townHall = prefix + "town", prefix + "town-hall"

// town is a market too thin for repeat sales, with a series for each district.
var town = example{ids: []string{townID}, contributor: townHall, define: defineTown, uploads: townUploads}

func defineTown(today calendar.Date) ([]string, error) {
	launch := today.Month() - 6
	return []string{
		header(townID, "Simulated town and its districts, trend", "trend", launch-96, launch) + fmt.Sprintf("contributors: [%s]\nparams: {by: district}\n", townHall),
	}, nil
}

func townUploads(x *definition.Index, until time.Time) (uploads []upload) {
	const years = 100 // that the demo may go on for
	area := simulate.Town{Seed: 2, Start: x.Base.Month() - 48, Months: 12 * years, Districts: 4, Homes: 3000, SalesPerMonth: 30, Renovated: 0.05}
	for from, month := area.Start, x.Launch.Month(); ; from, month = month+1, month+1 {
		at := x.Schedule.Slot(month.Period()).Cutoff.Add(-3 * time.Hour)
		if at.After(until) {
			return uploads
		}
		uploads = append(uploads, upload{
			at: at, name: fmt.Sprintf("simulated-houses-%s.parquet", month),
			content: func() ([]byte, error) { return canonical.EncodeParquet(area.Sales(from, month)) },
		})
	}
}
