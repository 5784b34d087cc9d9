// Dwellings writes ten years of simulated sales in 1,000 districts, with their characteristics, as Parquet for the benchmarks.
//
// Usage: dwellings NUMBER FILE
package main

import (
	"errors"
	"log"
	"os"
	"slices"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/store/canonical"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: dwellings NUMBER FILE")
	}
	if err := write(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func write(number, path string) error {
	const quarters = 40
	n, err := strconv.Atoi(number)
	if err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	country := simulate.Country{Start: calendar.Quarters.Containing(calendar.NewDate(2015, 1, 1)), Districts: 1000, SalesPerQuarter: n / quarters, Drift: 0.01, Faulty: 0.003}
	columns := slices.Concat(market.Schema.Named([]string{"sale_id", "sale_date", "price", "property_type", "district", "area_sqm"}), simulate.CountryColumns)
	encoder := canonical.Encoder{Out: file}
	for q := range quarters {
		if err := encoder.Append(country.Sales(country.Start.Add(q), country.Start.Add(q)), columns); err != nil {
			return err
		}
	}
	return errors.Join(encoder.Close(), file.Close())
}
