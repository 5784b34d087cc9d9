package parse

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

func (r *reader) readSales() error {
	sale, names := market.NewRow(r.layout.outputs), r.layout.outputs.Names()
	actions, id := slices.Index(names, "action"), slices.Index(names, "sale_id")

	return r.scan(func(row *tabular.Row) error {
		sale.Clear()
		verb := add
		if actions >= 0 {
			var err error
			if verb, err = actionOf(row.Cells[actions]); err != nil {
				return r.reject(row, actions, err)
			}
			if verb != add && (id < 0 || row.Cells[id].Clean() == "") {
				return r.reject(row, actions, bad("missing_sale_id", "only a sale with a sale_id can be changed or deleted"))
			}
		}
		sale.Delete = verb == remove
		for c, field := range sale.Values {
			if sale.Delete && c != id {
				continue
			}
			if err := r.setField(field, c, row.Cells[c]); err != nil {
				if !r.countsAsBlank(c, err) {
					return r.reject(row, c, err)
				}
				r.receipt.warnOnce(fmt.Sprintf("some cells of %s cannot be read, and count as blank", r.layout.names[c]))
			}
		}
		if r.mapping.VAT.Percent != 0 {
			r.addVAT(row, &sale.Sale)
		}
		r.ids.note(sale.ID, verb == add)
		r.records.Sales.AddRow(sale)
		return r.accepted(&sale.Sale)
	})
}

// action is what a row does.
type action uint8

const (
	add action = iota
	change
	remove
)

func actionOf(cell tabular.Cell) (action, error) {
	if at := slices.Index([]string{"", "add", "change", "delete"}, tabular.Fold(cell.Clean())); at >= 0 {
		return action(max(at-1, 0)), nil
	}
	return 0, bad("invalid_action", "the action must be add, change or delete")
}

// countsAsBlank reports whether a bad cell leaves its row in. That is so in an optional column, and in one that a definition names, since
// one index's column must not cost the contributor's other indices a row.
func (r *reader) countsAsBlank(c int, err error) bool {
	_, isBad := errors.AsType[*badCell](err)
	_, named := r.mapping.further.Find(r.layout.names[c])
	return isBad && (named || slices.Contains(r.mapping.Optional, r.layout.names[c]))
}

// accepted counts a sale that has been added to the records.
func (r *reader) accepted(s *market.Sale) error {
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
	case *market.Number:
		*field, err = r.anyNumber(c, cell)
	}
	return err
}

func (r *reader) count(c int, cell tabular.Cell) (int32, error) {
	v, err := r.amount(r.layout.names[c], c, cell)
	if err == nil && (v != math.Trunc(v) || v > 9999) {
		v, err = 0, bad("invalid_"+r.layout.names[c], "not a whole number below 10000")
	}
	if (err != nil || r.mapping.Era != "") && r.layout.names[c] == "year_built" {
		if year := r.builtIn(cell.Clean()); year != 0 {
			return year, nil
		}
	}
	return int32(v), err
}

func (r *reader) anyNumber(c int, cell tabular.Cell) (market.Number, error) {
	v, given, err := r.number(r.layout.names[c], c, cell)
	if err != nil || !given {
		return 0, err
	}
	return market.NumberOf(v), nil
}

// amount reads a positive number. Unless the column is required, a blank or 0 means that it is not known.
func (r *reader) amount(name string, c int, cell tabular.Cell) (float64, error) {
	v, given, err := r.number(name, c, cell)
	switch required := r.layout.fields[c].Required; {
	case err != nil:
		return 0, err
	case !given && required:
		return 0, bad("missing_"+name, "a sale needs a %s", name)
	case v < 0 || v == 0 && required:
		return 0, bad("invalid_"+name, "not above zero")
	}
	return v, nil
}

// reading is a cell's text, and what it was read as.
type reading[T any] struct {
	text  string
	value T
}

// cachedText is saleText, with a memory for the columns whose values come again and again.
func (r *reader) cachedText(c int, cell tabular.Cell) (string, error) {
	f := &r.layout.fields[c]
	if cell.Kind != tabular.Text || f.Type != market.Category {
		return saleText(f, cell)
	}
	if r.recent == nil {
		r.recent = make([][256]reading[string], len(r.layout.names))
	}
	known := &r.recent[c][market.QuickHash(cell.Text)]
	if known.text != cell.Text {
		cell.Text = strings.Clone(cell.Text)
		value, err := saleText(f, cell)
		if err != nil {
			return "", err
		}
		*known = reading[string]{cell.Text, value}
	}
	return known.value, nil
}

// saleText reads an identifier, a category or free text.
func saleText(f *market.Field, cell tabular.Cell) (string, error) {
	if f.Type == market.Identifier && isSerial(cell.Text) {
		return cell.Text, nil
	}
	switch s := cell.Clean(); {
	case strings.HasPrefix(s, "#") && spreadsheetError.MatchString(s): // Different sales would share it.
		return "", bad("invalid_"+f.Name, "the cell holds a spreadsheet's error")
	case f.Type == market.FreeText, f.Values != nil && s == "":
		return s, nil
	case f.Values != nil:
		at := slices.Index(f.Values, s)
		if at < 0 {
			at = among(f.Values, s)
		}
		if at < 0 {
			return "", bad("invalid_"+f.Name, "not one of %s: map the file's own by the setting codes", strings.Join(f.Values, ", "))
		}
		return f.Values[at], nil
	case lostDigits(cell, s):
		return "", bad("invalid_"+f.Name, "the identifier was stored as a number and lost digits: export it as text")
	default:
		return f.Spell(s), nil
	}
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
	switch strings.ToLower(market.Code(cell.Clean())) {
	case "":
		return market.Unsaid, nil
	case "true", "t", "yes", "y", "1", "vrai", "oui", "wahr", "sant", "ja":
		return market.Yes, nil
	case "false", "f", "no", "n", "0", "faux", "non", "falsch", "falskt", "nein", "nej":
		return market.No, nil
	}
	return 0, bad("invalid_"+name, "neither true nor false")
}
