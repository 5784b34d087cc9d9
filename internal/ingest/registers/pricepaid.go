package registers

import (
	"regexp"
	"strings"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// The cells of a row of HM Land Registry's Price Paid Data. Only the bulk file has the last.
const (
	ppdID = iota
	ppdPrice
	ppdDate
	ppdPostcode
	ppdType
	ppdHouse
	ppdFlat
	ppdStreet
	ppdTown
	ppdDistrict
	ppdCounty
	ppdCategory
	ppdStatus
)

var (
	ppdTitles = []string{
		"unique_id", "price_paid", "deed_date", "postcode", "property_type", "paon", "saon", "street", "town", "district", "county", "transaction_category", "record_status",
	}
	ppdNames = []string{"id", "price", "sale_date", "postcode", "type", "house", "flat", "street", "town", "district", "county", "category", "status"}
	ppdTypes = map[string]string{"D": "single_family", "S": "single_family", "T": "single_family", "F": "condo", "O": "other"}
	guid     = regexp.MustCompile(`^\{?[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}?$`)

	pricePaidExport = pricePaid("search export", ppdStatus, nil)
	// The export has the flat before the house, and ends with a link. It can be had without its header.
	pricePaidBareExport = pricePaid("search export", ppdStatus, func(last string) bool { return strings.HasPrefix(last, "http") }, 0, 1, 2, 3, 4, 8, 7, 9, 11, 12, 13, 14)
	pricePaidBulk       = pricePaid("bulk file", ppdStatus+1, func(last string) bool { return len(last) == 1 }, 0, 1, 2, 3, 4, 7, 8, 9, 11, 12, 13, 14, 15)
)

func pricePaid(form string, columns int, ends func(last string) bool, positions ...int) Register {
	reg := Register{
		Name: "HM Land Registry Price Paid, " + form, Titles: ppdTitles[:columns], Names: ppdNames[:columns], Positions: positions,
		Outputs: []string{"sale_id", "property_id", "sale_date", "price", "property_type", "county", "district", "address", "arms_length", "action"},
		Read:    func(r Reader) error { return r.Scan(func(row *tabular.Row) error { return readPricePaid(r, row) }) },
	}
	if ends != nil {
		reg.IsData = func(row []string) bool {
			return len(row) >= 16 && guid.MatchString(strings.TrimSpace(row[0])) && len(strings.TrimSpace(row[4])) == 1 && ends(strings.TrimSpace(row[15]))
		}
	}
	return reg
}

func readPricePaid(r Reader, row *tabular.Row) error {
	at := func(c int) string { return strings.ToUpper(row.Cells[c].Clean()) }
	sale := market.Sale{ID: strings.Clone(strings.Trim(at(ppdID), "{}"))}
	if sale.ID == "" {
		return r.Exclude(row, ppdID, "missing_sale_id", "each record has an identifier")
	}
	if len(row.Cells) > ppdStatus {
		switch at(ppdStatus) {
		case "A", "C":
		case "D":
			sale.Delete = true
			return r.Accept(&sale)
		default:
			return r.Exclude(row, ppdStatus, "invalid_action", "the status must be A, C or D")
		}
	}
	sale.Type, sale.ArmsLength = ppdTypes[at(ppdType)], map[string]market.Flag{"A": market.Yes, "B": market.No}[at(ppdCategory)]
	switch c, err := r.Fields(&sale, row, ppdDate, ppdPrice, ppdDistrict, ppdCounty); {
	case err != nil:
		return r.Reject(row, c, err)
	case sale.Type == "":
		return r.Exclude(row, ppdType, "invalid_property_type", "not one of D, S, T, F and O")
	case sale.ArmsLength == market.Unsaid:
		return r.Exclude(row, ppdCategory, "invalid_arms_length", "the category must be A or B")
	}
	if at(ppdPostcode) != "" {
		sale.PropertyID = joined("|", at(ppdPostcode), at(ppdHouse), at(ppdFlat))
	}
	sale.Address = joined(", ", at(ppdFlat), joined(" ", at(ppdHouse), at(ppdStreet)), at(ppdTown))
	return r.Accept(&sale)
}
