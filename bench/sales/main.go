// Sales writes a simulated market of 35 years as Parquet, for the benchmarks.
//
// Usage: sales NUMBER FILE
package main

import (
	"errors"
	"log"
	"os"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/store/canonical"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: sales NUMBER FILE")
	}
	if err := write(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func write(number, path string) error {
	n, err := strconv.Atoi(number)
	if err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	encoder := canonical.Encoder{Out: file}
	for _, records := range (simulate.Nation{Start: calendar.NewDate(1990, 1, 1).Month(), Months: 420, Homes: n / 100 * 33, Sales: n}).ByMonth() {
		if err := encoder.Append(records, market.Schema.Named([]string{"property_id", "sale_date", "price", "property_type", "county"})); err != nil {
			return err
		}
	}
	return errors.Join(encoder.Close(), file.Close())
}
