package parse_test

import (
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
)

func TestOneTypoIsOneBadRow(t *testing.T) {
	for _, c := range []struct {
		usual, typo string
		want        float64
	}{{"450,000", "450,00", 450000}, {"1.450.000", "450.00", 1450000}, {"1,450,000", "450,00", 1450000}, {"450000,5", "450000.5", 450000.5}} {
		row := func(price string) string { return "2024-03-05,\"" + price + "\"\n" }
		for _, before := range []int{0, 100} {
			file := "sale_date,price\n" + strings.Repeat(row(c.usual), before) + row(c.typo) + strings.Repeat(row(c.usual), 100-before)
			records, receipt, err := parse.Mapping{}.Read(strings.NewReader(file), market.Arrival{}, nil)
			if err != nil {
				t.Errorf("%s: %v", c.usual, err)
				continue
			}
			for i := range records.Sales.Len() {
				if price := records.Sales.Price.At(i); price != c.want || receipt.Accepted < 100 {
					t.Fatalf("%s: %d rows, and one has %g", c.usual, receipt.Accepted, price)
				}
			}
		}
	}
}

func TestOnlyAnAnnouncedSeriesMayRunPastItsReceipt(t *testing.T) {
	const file = "series,date,value\nNAV,2024-03-05,1\nNAV,2024-03-06,2\nDIV,2024-04-06,3\nDIV,2025-03-01,4\n"
	records, receipt, err := parse.Mapping{}.Read(strings.NewReader(file), market.Arrival{Day: calendar.NewDate(2024, 3, 5), Announced: []string{"div"}}, nil)
	if err != nil || receipt.Excluded["future_date"] != 2 || asCSV(t, records) != "series,date,value\nNAV,2024-03-05,1\nDIV,2024-04-06,3\n" {
		t.Error(receipt, err)
	}
}
