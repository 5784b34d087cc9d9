package demo

import (
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
)

// Register returns the files of the tutorial, by name: a simulated town's sales as an assessor might publish them, and some later months with
// and without a mistake.
func Register() map[string][]byte {
	town := simulate.Town{Seed: 5, Start: calendar.NewDate(2019, 1, 1).Month(), Months: 74, Districts: 3, Homes: 6000, SalesPerMonth: 120}
	file := func(from, to calendar.Month, factor float64) []byte {
		text := []byte("Transaction ID,Parcel,Ward,Use,Date Sold,Sale Price,Assessed Value\n")
		sales, inMonth := town.Sales(town.Start+from, town.Start+to).Sales, map[calendar.Month]int{}
		for n := range sales.Len() {
			s, use := sales.At(n), "Single Family"
			if inMonth[s.Date.Month()]++; s.PropertyID[len(s.PropertyID)-2:] == "00" {
				use = "Retail"
			}
			text = fmt.Appendf(text, "T%s-%d,%s,%s,%s,%s,$%.0f,%.0f\n", s.Date.Month(), inMonth[s.Date.Month()], s.PropertyID, s.District, use,
				s.Date.At(0, time.UTC).Format("1/2/2006"), factor*s.Price, 0.6*s.Price)
		}
		return text
	}
	return map[string][]byte{
		"town.csv":             file(0, 71, 1),
		"january-in-cents.csv": file(72, 72, 100), "january.csv": file(72, 72, 1),
		"february-with-fees.csv": file(73, 73, 1.06), "february.csv": file(73, 73, 1),
	}
}
