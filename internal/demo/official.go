package demo

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/store/canonical"
)

const flatsID, housesID, dwellingsID, registry = prefix + "flats", prefix + "houses", prefix + "dwellings", prefix + "registry"

// official is a statistical office's quarterly indices: a hedonic one of flats, a stratified one of houses, and their aggregate.
var official = example{ids: []string{flatsID, housesID, dwellingsID}, contributor: registry, define: defineOfficial, uploads: officialUploads}

// officialYears lie between the base and the launch.
const officialYears = 5

func defineOfficial(today calendar.Date) ([]string, error) {
	launch := calendar.Quarters.Containing(today).Add(-5)
	base := launch.Year().Add(-officialYears)
	var weights strings.Builder
	for n := range officialYears + 2 {
		fmt.Fprintf(&weights, "    - {year: %s, values: {%s: %d, %s: %d}}\n", base.Add(n+1), flatsID, 410+6*n, housesID, 590-6*n)
	}
	return []string{
		header(flatsID, "Simulated flats, hedonic", "hedonic", base, launch) + fmt.Sprintf(`contributors: [%s]
select: {property_type: condo}
params: {log: [area_sqm], numeric: [storey], categories: [district, condition], standard_errors: true}
`, registry),
		header(housesID, "Simulated houses, stratified", "stratified", base, launch) + fmt.Sprintf(`contributors: [%s]
select: {property_type: single_family}
params: {strata: [district], per_sqm: true}
`, registry),
		header(dwellingsID, "Simulated dwellings, aggregate", "aggregate", base, launch) + "params:\n  contributions: true\n  weights:\n" + weights.String(),
	}, nil
}

func officialUploads(x *definition.Index, until time.Time) (uploads []upload) {
	country := simulate.Country{Seed: 1, Start: calendar.Quarters.Containing(x.Base.First()), Districts: 6, SalesPerQuarter: 1500, Drift: 0.015, Faulty: 0.003}
	for from, quarter := country.Start, x.Launch; ; from, quarter = quarter.Add(1), quarter.Add(1) {
		at := x.Schedule.Slot(quarter).Cutoff.Add(-3 * time.Hour)
		if at.After(until) {
			return uploads
		}
		uploads = append(uploads, upload{at: at, name: fmt.Sprintf("simulated-dwellings-%s.csv", quarter), content: func() ([]byte, error) {
			var file bytes.Buffer
			err := canonical.WriteCSV(&file, country.Sales(from, quarter))
			return file.Bytes(), err
		}})
	}
}
