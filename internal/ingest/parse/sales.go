package parse

import (
	"math"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// saleField ties a canonical column to its field of a sale.
type saleField struct {
	name string
	of   func(*market.Sale) any  // a pointer to the field
	in   func(*market.Sales) any // a pointer to the column
}

// saleFields are in canonical order.
var saleFields = []saleField{
	{"sale_id", func(s *market.Sale) any { return &s.ID }, func(s *market.Sales) any { return &s.ID }},
	{"property_id", func(s *market.Sale) any { return &s.PropertyID }, func(s *market.Sales) any { return &s.PropertyID }},
	{"sale_date", func(s *market.Sale) any { return &s.Date }, func(s *market.Sales) any { return &s.Date }},
	{"price", func(s *market.Sale) any { return &s.Price }, func(s *market.Sales) any { return &s.Price }},
	{"property_type", func(s *market.Sale) any { return &s.Type }, func(s *market.Sales) any { return &s.Type }},
	{"county", func(s *market.Sale) any { return &s.County }, func(s *market.Sales) any { return &s.County }},
	{"district", func(s *market.Sale) any { return &s.District }, func(s *market.Sales) any { return &s.District }},
	{"area_sqm", func(s *market.Sale) any { return &s.Area }, func(s *market.Sales) any { return &s.Area }},
	{"price_per_sqm", func(s *market.Sale) any { return &s.PricePerSqm }, func(s *market.Sales) any { return &s.PricePerSqm }},
	{"year_built", func(s *market.Sale) any { return &s.YearBuilt }, func(s *market.Sales) any { return &s.YearBuilt }},
	{"address", func(s *market.Sale) any { return &s.Address }, func(s *market.Sales) any { return &s.Address }},
	{"buyer", func(s *market.Sale) any { return &s.Buyer }, func(s *market.Sales) any { return &s.Buyer }},
	{"seller", func(s *market.Sale) any { return &s.Seller }, func(s *market.Sales) any { return &s.Seller }},
	{"arms_length", func(s *market.Sale) any { return &s.ArmsLength }, func(s *market.Sales) any { return &s.ArmsLength }},
	{"land_only", func(s *market.Sale) any { return &s.LandOnly }, func(s *market.Sales) any { return &s.LandOnly }},
	{"parcels", func(s *market.Sale) any { return &s.Parcels }, func(s *market.Sales) any { return &s.Parcels }},
	{"confirmed", func(s *market.Sale) any { return &s.Confirmed }, func(s *market.Sales) any { return &s.Confirmed }},
	{"action", func(s *market.Sale) any { return &s.Delete }, func(s *market.Sales) any { return &s.Delete }},
}

var saleColumns = func() (names []string) {
	for _, f := range saleFields {
		names = append(names, f.name)
	}
	return names
}()

// fieldsOf returns pointers to the fields of sale that the canonical names stand for.
func fieldsOf(sale *market.Sale, names []string) []any {
	fields := make([]any, len(names))
	for i, name := range names {
		fields[i] = saleFields[slices.Index(saleColumns, name)].of(sale)
	}
	return fields
}

func (r *reader) readSales() error {
	var sale market.Sale
	fields := fieldsOf(&sale, r.layout.names)
	action, id := slices.Index(r.layout.names, "action"), slices.Index(r.layout.names, "sale_id")

	return r.scan(func(row *tabular.Row) error {
		sale = market.Sale{}
		verb := ""
		if action >= 0 {
			verb = fold(text(row.Cells[action]))
			switch {
			case !slices.Contains([]string{"", "add", "change", "delete"}, verb):
				return r.reject(row, action, bad("invalid_action", "the action must be add, change or delete"))
			case (verb == "change" || verb == "delete") && (id < 0 || text(row.Cells[id]) == ""):
				return r.reject(row, action, bad("missing_sale_id", "only a sale with a sale_id can be changed or deleted"))
			}
		}
		sale.Delete = verb == "delete"
		for c, field := range fields {
			if sale.Delete && c != id {
				continue
			}
			if err := r.setField(field, c, row.Cells[c]); err != nil {
				return r.reject(row, c, err)
			}
		}
		r.ids.note(sale.ID, verb != "change" && verb != "delete")
		return r.accept(&sale)
	})
}

func (r *reader) accept(s *market.Sale) error {
	r.records.Sales.Add(s)
	r.reserve()
	r.receipt.accept(s.Date)
	return r.batchRow(len(s.ID) + len(s.PropertyID) + len(s.County) + len(s.District) + len(s.Address) + len(s.Buyer) + len(s.Seller))
}

// reserve does so for the rows that are expected, once there are enough to go by.
func (r *reader) reserve() {
	if r.expected > 0 && r.records.Sales.Len() >= 1<<13 {
		r.records.Sales.Reserve(r.expected)
		r.expected = 0
	}
}

// setField reads the cell in column c into a field of a sale.
func (r *reader) setField(field any, c int, cell tabular.Cell) (err error) {
	switch field := field.(type) {
	case *string:
		*field, err = r.cachedText(c, cell)
	case *calendar.Date:
		*field, err = r.date("", c, cell)
	case *market.Flag:
		*field, err = flag(r.layout.names[c], cell)
	case *float64:
		*field, err = r.amount(r.layout.names[c], c, cell)
	case *int32:
		*field, err = r.count(c, cell)
	}
	return err
}

func (r *reader) count(c int, cell tabular.Cell) (int32, error) {
	v, err := r.amount(r.layout.names[c], c, cell)
	if err == nil && (v != math.Trunc(v) || v > 9999) {
		return 0, bad("invalid_"+r.layout.names[c], "not a whole number below 10000")
	}
	return int32(v), err
}

// amount reads a positive number. Outside the price, a blank or 0 means that it is not known.
func (r *reader) amount(name string, c int, cell tabular.Cell) (float64, error) {
	v, given, err := r.number(name, c, cell)
	switch {
	case err != nil:
		return 0, err
	case !given && name == "price":
		return 0, bad("missing_price", "a sale needs a price")
	case v < 0 || v == 0 && name == "price":
		return 0, bad("invalid_"+name, "not above zero")
	}
	return v, nil
}

// reading is a cell's text, and what it was read as.
type reading struct{ text, value string }

// cachedText is saleText, with a memory for the columns whose values come again and again.
func (r *reader) cachedText(c int, cell tabular.Cell) (string, error) {
	name := r.layout.names[c]
	if cell.Kind != tabular.Text || name != "property_type" && name != "county" && name != "district" {
		return saleText(name, cell)
	}
	if r.recent == nil {
		r.recent = make([][256]reading, len(r.layout.names))
	}
	known := &r.recent[c][market.QuickHash(cell.Text)]
	if known.text != cell.Text {
		cell.Text = strings.Clone(cell.Text)
		value, err := saleText(name, cell)
		if err != nil {
			return "", err
		}
		*known = reading{cell.Text, value}
	}
	return known.value, nil
}

func saleText(name string, cell tabular.Cell) (string, error) {
	if (name == "property_id" || name == "sale_id") && isSerial(cell.Text) {
		return cell.Text, nil
	}
	s := text(cell)
	if strings.HasPrefix(s, "#") && spreadsheetError.MatchString(s) { // Different sales would share it.
		return "", bad("invalid_"+name, "the cell holds a spreadsheet's error")
	}
	switch name {
	case "address", "buyer", "seller":
		return s, nil
	case "property_type":
		if s == "" {
			return "", nil
		}
		at := slices.Index(market.PropertyTypes, s)
		if at < 0 {
			at = among(market.PropertyTypes, s)
		}
		if at < 0 {
			return "", bad("invalid_property_type", "not one of %s", strings.Join(market.PropertyTypes, ", ")+": map the file's own by the setting codes")
		}
		return market.PropertyTypes[at], nil
	}
	if lostDigits(cell, s) {
		return "", bad("invalid_"+name, "the identifier was stored as a number and lost digits: export it as text")
	}
	switch name {
	case "county":
		return market.County(s), nil
	case "district":
		return market.District(s), nil
	}
	return market.Code(s), nil
}

// isSerial is the quick test for an identifier that needs nothing done: letters and digits, the last a digit.
func isSerial(s string) bool {
	for i := range len(s) {
		if s[i]-'0' > 9 && s[i]|0x20-'a' > 'z'-'a' {
			return false
		}
	}
	return s != "" && s[len(s)-1] <= '9'
}

func flag(name string, cell tabular.Cell) (market.Flag, error) {
	switch strings.ToLower(market.Code(text(cell))) {
	case "":
		return market.Unsaid, nil
	case "true", "t", "yes", "y", "1", "vrai", "oui", "wahr", "sant", "ja":
		return market.Yes, nil
	case "false", "f", "no", "n", "0", "faux", "non", "falsch", "falskt", "nein", "nej":
		return market.No, nil
	}
	return 0, bad("invalid_"+name, "neither true nor false")
}
