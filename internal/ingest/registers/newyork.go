package registers

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// The cells of a row of New York City's Department of Finance.
const (
	nycDate = iota
	nycPrice
	nycBuilt
	nycSquareFeet
	nycBorough
	nycNeighborhood
	nycCategory
	nycBlock
	nycLot
	nycAddress
	nycApartment
)

var newYork = Register{
	Name: "New York City Department of Finance",
	Titles: []string{
		"SALE DATE", "SALE PRICE", "YEAR BUILT", "GROSS SQUARE FEET", "BOROUGH", "NEIGHBORHOOD", "BUILDING CLASS CATEGORY", "BLOCK", "LOT", "ADDRESS", "APARTMENT NUMBER",
	},
	Names:   []string{"sale_date", "price", "year_built", "area_sqm", "borough", "neighborhood", "category", "block", "lot", "street_address", "apartment"},
	Outputs: []string{"sale_id", "property_id", "sale_date", "price", "property_type", "county", "district", "area_sqm", "year_built", "address", "parcels"},
	Grouped: true, Read: readNewYork,
}

var (
	nycTypes = map[string]string{
		"01": "single_family", "02": "multi_family", "03": "multi_family",
		"04": "condo", "12": "condo", "13": "condo", "15": "condo", "09": "coop", "10": "coop", "17": "coop",
	}
	nycCounties = map[string]string{"1": "36061", "2": "36005", "3": "36047", "4": "36081", "5": "36085"}
	nycBoroughs = map[string]string{"manhattan": "1", "bronx": "2", "brooklyn": "3", "queens": "4", "statenisland": "5"}
)

func boroughOf(cell tabular.Cell) string {
	return cmp.Or(nycBoroughs[tabular.Fold(cell.Clean())], code(cell))
}

// transfer is the lots of one block that have one date and price. They are one deed.
type transfer struct {
	block string
	date  calendar.Date
	price float64
}

func transferOf(sale market.Sale, cells []tabular.Cell) transfer {
	return transfer{joined("-", boroughOf(cells[nycBorough]), code(cells[nycBlock])), sale.Date, sale.Price}
}

func readNewYork(r Reader) error {
	type lot struct {
		transfer
		number string
	}
	seen, lots := map[lot]bool{}, map[transfer]int32{}
	err := r.Survey(func(row *tabular.Row) error {
		var sale market.Sale
		if row.Fault != "" {
			return nil
		}
		if _, err := r.Fields(&sale, row, nycPrice, nycDate); err == nil { // The second pass reports the others.
			if l := (lot{transferOf(sale, row.Cells), strings.Clone(code(row.Cells[nycLot]))}); !seen[l] {
				seen[l] = true
				lots[l.transfer]++
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	copies := map[string]int{}
	return r.Scan(func(row *tabular.Row) error {
		cells := row.Cells
		category, _, _ := strings.Cut(cells[nycCategory].Clean(), " ")
		sale := market.Sale{Type: nycTypes[category], County: nycCounties[boroughOf(cells[nycBorough])], District: cells[nycNeighborhood].Clean()}
		switch price, _, err := r.Number(row, nycPrice); {
		case sale.Type == "":
			return r.Exclude(row, nycCategory, "not_residential", "the category is no house, condominium or co-op")
		case err == nil && price == 0:
			return r.Exclude(row, nycPrice, "not_a_sale", "the property changed hands for nothing")
		case sale.County == "":
			return r.Exclude(row, nycBorough, "invalid_county", "the borough must be 1 to 5")
		}
		if c, err := r.Fields(&sale, row, nycDate, nycPrice, nycBuilt); err != nil {
			return r.Reject(row, c, err)
		}
		// A flat's row may have the whole building's area.
		if feet, _, err := r.Number(row, nycSquareFeet); err == nil && feet > 0 && strings.HasSuffix(sale.Type, "_family") {
			sale.Area = math.Round(feet*9.290304) / 100
		}
		t := transferOf(sale, cells)
		sale.Parcels = lots[t]
		place := identifyInNewYork(&sale, joined("-", t.block, code(cells[nycLot])), cells[nycAddress].Clean(), cells[nycApartment].Clean())
		// The rolling file overlaps the yearly one, and its descriptions may be newer, so sales need an id.
		sale.ID = fmt.Sprintf("%s/%s/%.0f", place, sale.Date, sale.Price)
		if copies[sale.ID]++; copies[sale.ID] > 1 {
			sale.ID += fmt.Sprintf("/%d", copies[sale.ID])
		}
		return r.Accept(&sale)
	})
}

// identifyInNewYork sets a sale's property and address, and returns the nearest that it can name. A
// co-op's flats share one lot, so one without a number gets neither: it would be paired with its neighbours.
func identifyInNewYork(sale *market.Sale, lot, address, apartment string) string {
	street, flat, _ := strings.Cut(address, ",")
	flat = cmp.Or(strings.TrimSpace(flat), apartment)
	if sale.Type == "coop" {
		number := strings.ReplaceAll(market.NormalAddress(flat), " ", "")
		if number == "" {
			return lot
		}
		lot += "-" + number
	}
	sale.PropertyID, sale.Address = lot, joined(", ", strings.TrimSpace(street), flat)
	return lot
}
