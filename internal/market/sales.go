// Package market holds what contributors report, sales and observations, and works out which
// records stand after changes, deletions and overlapping files.
package market

import (
	"slices"

	"lintel/internal/calendar"
)

// Flag is a yes or no that a contributor may leave unsaid.
type Flag uint8

// The values of a Flag.
const (
	Unsaid Flag = iota
	Yes
	No
)

// PropertyTypes are the values that a sale's Type may have.
var PropertyTypes = []string{"single_family", "multi_family", "condo", "coop", "other"}

// Sale is one row of a sales file. A zero field is one that the contributor did not give.
type Sale struct {
	ID, PropertyID         string
	Date                   calendar.Date
	Price                  float64
	Type, County, District string
	Area, PricePerSqm      float64
	YearBuilt, Parcels     int32
	Address, Buyer, Seller string
	ArmsLength, LandOnly   Flag
	Confirmed              Flag
	Delete                 bool // the row withdraws the earlier sale with this ID
	Ruling                 Flag // a committee's, and no part of a file: Yes confirms the sale and No excludes it
}

// Column holds one field of many records. It ends at its last value that is not zero, so a field
// that a file lacks takes no memory.
type Column[T comparable] struct{ values []T }

// At returns the field of record i.
func (c *Column[T]) At(i int) (v T) {
	if i < len(c.values) {
		return c.values[i]
	}
	return v
}

// Empty reports whether no record has the field.
func (c *Column[T]) Empty() bool { return len(c.values) == 0 }

// put sets the field of record i, which follows every record set so far.
func (c *Column[T]) put(i int, v T) {
	var zero T
	if v != zero {
		c.values = append(append(c.values, make([]T, i-len(c.values))...), v)
	}
}

// Sales is a table of sales, held in columns. The zero value is an empty table.
type Sales struct {
	n                      int
	ID, PropertyID         Column[string]
	Date                   Column[calendar.Date]
	Price                  Column[float64]
	Type, County, District Column[string]
	Area, PricePerSqm      Column[float64]
	YearBuilt, Parcels     Column[int32]
	Address, Buyer, Seller Column[string]
	ArmsLength, LandOnly   Column[Flag]
	Confirmed, Ruling      Column[Flag]
	Delete                 Column[bool]
}

// Len returns the number of rows.
func (s *Sales) Len() int { return s.n }

// Append adds a row.
func (s *Sales) Append(r Sale) {
	i := s.n
	s.n++
	s.ID.put(i, r.ID)
	s.PropertyID.put(i, r.PropertyID)
	s.Date.put(i, r.Date)
	s.Price.put(i, r.Price)
	s.Type.put(i, r.Type)
	s.County.put(i, r.County)
	s.District.put(i, r.District)
	s.Area.put(i, r.Area)
	s.PricePerSqm.put(i, r.PricePerSqm)
	s.YearBuilt.put(i, r.YearBuilt)
	s.Parcels.put(i, r.Parcels)
	s.Address.put(i, r.Address)
	s.Buyer.put(i, r.Buyer)
	s.Seller.put(i, r.Seller)
	s.ArmsLength.put(i, r.ArmsLength)
	s.LandOnly.put(i, r.LandOnly)
	s.Confirmed.put(i, r.Confirmed)
	s.Delete.put(i, r.Delete)
	s.Ruling.put(i, r.Ruling)
}

// At returns row i.
func (s *Sales) At(i int) Sale {
	return Sale{
		ID: s.ID.At(i), PropertyID: s.PropertyID.At(i), Date: s.Date.At(i), Price: s.Price.At(i),
		Type: s.Type.At(i), County: s.County.At(i), District: s.District.At(i),
		Area: s.Area.At(i), PricePerSqm: s.PricePerSqm.At(i),
		YearBuilt: s.YearBuilt.At(i), Parcels: s.Parcels.At(i),
		Address: s.Address.At(i), Buyer: s.Buyer.At(i), Seller: s.Seller.At(i),
		ArmsLength: s.ArmsLength.At(i), LandOnly: s.LandOnly.At(i), Confirmed: s.Confirmed.At(i),
		Delete: s.Delete.At(i), Ruling: s.Ruling.At(i),
	}
}

// AllOfType returns a view of the table in which every sale has the given type.
func (s *Sales) AllOfType(propertyType string) Sales {
	view := *s
	view.Type = Column[string]{slices.Repeat([]string{propertyType}, s.n)}
	return view
}

// NotMarket names the reason for which no method may use sale i, or returns "" if there is none.
func (s *Sales) NotMarket(i int) string {
	switch ruling := s.Ruling.At(i); {
	case ruling == No:
		return "excluded_by_decision"
	case ruling == Yes:
	case s.ArmsLength.At(i) == No:
		return "not_arms_length"
	case s.LandOnly.At(i) == Yes:
		return "land_only"
	case s.Parcels.At(i) > 1:
		return "several_parcels"
	}
	return ""
}
