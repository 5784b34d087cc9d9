package tieredmedian

import (
	"bytes"
	"encoding/csv"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// salesFile is published with each release. It has the sales that entered its months, with those that
// were then excluded, from which anyone can work out the fences and medians. It names no party.
const salesFile = "sales.csv"

func download(sales *market.Sales, months map[calendar.Month][]entry, from, to calendar.Month) []byte {
	var file bytes.Buffer
	w := csv.NewWriter(&file)
	// Writing to memory cannot fail.
	_ = w.Write([]string{
		"period", "sale_date", "price", "property_id", "address", "county", "district", "property_type", "year_built",
		"category", "tier", "category_tier", "excluded",
	})
	for month := from; month <= to; month++ {
		for _, e := range months[month] {
			s, built := sales.At(e.row), ""
			if s.YearBuilt != 0 {
				built = strconv.Itoa(int(s.YearBuilt))
			}
			_ = w.Write([]string{
				month.String(), s.Date.String(), strconv.FormatFloat(s.Price, 'f', -1, 64),
				market.EscapeFormula(s.PropertyID), market.EscapeFormula(s.Address), market.EscapeFormula(s.County), market.EscapeFormula(s.District), s.Type, built,
				e.category, e.tier, e.categoryTier, e.excluded,
			})
		}
	}
	w.Flush()
	return file.Bytes()
}
