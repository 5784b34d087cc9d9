// Package market contains what contributors report, sales and observations, and works out which
// records remain after changes, deletions and overlapping files.
package market

import (
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/parallel"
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

// Sale is one row of a sales file, without its further columns. A zero field is one that the contributor did not give.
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
	Decided                Flag // a committee's, and no part of a file: Yes confirms the sale and No excludes it
}

// Sales is a table of sales, stored in columns. The zero value is an empty table.
type Sales struct {
	n                      int
	ID, PropertyID         Text
	Date                   Column[calendar.Date]
	Price                  Column[float64]
	Type, County, District Coded
	Area, PricePerSqm      Column[float64]
	YearBuilt, Parcels     Column[int32]
	Address, Buyer, Seller Text
	ArmsLength, LandOnly   Column[Flag]
	Confirmed, Decided     Column[Flag]
	Delete                 Column[bool]
	further                []furtherColumn

	// A view that drops suspect sales has these.
	dropped      Column[Suspicion]
	withoutZeros bool // a home is the same whatever the leading zeros of its id
}

// Len returns the number of rows.
func (s *Sales) Len() int { return s.n }

// Append adds a row, and keeps none of its memory.
func (s *Sales) Append(r Sale) { s.Add(&r) }

// Add is Append without the copy.
func (s *Sales) Add(r *Sale) {
	i := s.n
	s.n++
	s.Date.put(i, r.Date)
	s.Price.put(i, r.Price)
	s.PropertyID.put(i, r.PropertyID)
	s.Type.put(i, r.Type)
	s.County.put(i, r.County)
	s.District.put(i, r.District)
	if len(r.ID)+len(r.Address)+len(r.Buyer)+len(r.Seller) > 0 {
		s.ID.put(i, r.ID)
		s.Address.put(i, r.Address)
		s.Buyer.put(i, r.Buyer)
		s.Seller.put(i, r.Seller)
	}
	s.Area.put(i, r.Area)
	s.PricePerSqm.put(i, r.PricePerSqm)
	s.YearBuilt.put(i, r.YearBuilt)
	s.Parcels.put(i, r.Parcels)
	s.ArmsLength.put(i, r.ArmsLength)
	s.LandOnly.put(i, r.LandOnly)
	s.Confirmed.put(i, r.Confirmed)
	s.Delete.put(i, r.Delete)
	s.Decided.put(i, r.Decided)
}

// Lengthen counts in the rows that were Put in its columns.
func (s *Sales) Lengthen(rows int) { s.n += rows }

// decidedAt is the place of decided in [Sales.allFields].
const decidedAt = 0

// decided is the column of a committee's marks. No file has it.
var decided = Field{Type: YesNo, inSales: func(s *Sales) column { return &s.Decided }}

// allFields describes the columns that the table has, for work on all of them.
func (s *Sales) allFields() Fields {
	fields := append(make(Fields, 0, len(Schema)+len(s.further)+1), decided)
	for _, f := range Schema {
		if !f.IsFurther() {
			fields = append(fields, f)
		}
	}
	for _, c := range s.further {
		fields = append(fields, c.Field)
	}
	return fields
}

// columns returns the column for each field, and adds any that the table lacks.
func (s *Sales) columns(fields Fields) []column {
	columns := make([]column, len(fields))
	for c, f := range fields {
		columns[c] = s.add(f)
	}
	return columns
}

// Extend adds another table's rows.
func (s *Sales) Extend(more *Sales) {
	fields := more.allFields()
	own, theirs := s.columns(fields), more.columns(fields)
	if more.n > blockRows {
		parallel.Each(len(own), func(_, c int) { own[c].extend(s.n, theirs[c], more.n) })
	} else {
		for c := range own {
			own[c].extend(s.n, theirs[c], more.n)
		}
	}
	s.n += more.n
}

// endToEnd returns a table with the rows of some others. It may be one of them.
func endToEnd(tables []*Sales) *Sales {
	if len(tables) == 1 {
		return tables[0]
	}
	all, rows := &Sales{}, 0
	for _, table := range tables {
		rows += table.n
		all.columns(table.allFields())
	}
	for _, f := range all.allFields() {
		var theirs []column
		for _, table := range tables {
			if c := table.find(f); c != nil {
				theirs = append(theirs, c)
			}
		}
		all.find(f).makeRoom(rows, theirs)
	}
	for _, table := range tables {
		all.Extend(table)
	}
	return all
}

// Truncate removes all rows, and keeps their memory for new ones. No string of theirs may still be in use.
func (s *Sales) Truncate() {
	for _, c := range s.columns(s.allFields()) {
		c.truncate()
	}
	s.n = 0
}

// Reserve makes room for the table to grow to about so many rows, like those that it has.
func (s *Sales) Reserve(rows int) {
	for _, c := range s.columns(s.allFields()) {
		c.reserve(1.02 * float64(max(rows, s.n)) / float64(max(s.n, 1)))
	}
}

// Only returns a view of the table with some of its columns, given as pointers to them.
func (s *Sales) Only(columns ...AnyColumn) *Sales {
	view := *s
	view.further = nil
	for _, f := range s.allFields() {
		switch c := s.find(f); {
		case f.inSales == nil && slices.Contains(columns, AnyColumn(c)):
			view.further = append(view.further, furtherColumn{f, c})
		case f.inSales != nil && !slices.Contains(columns, AnyColumn(c)):
			f.inSales(&view).drop()
		}
	}
	return &view
}

// Take makes the table some rows of another. No row may be added to it afterwards.
func (s *Sales) Take(from *Sales, rows []int32) {
	for _, f := range from.allFields() {
		s.add(f).take(from.find(f), rows)
	}
	s.n = len(rows)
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
		Delete: s.Delete.At(i), Decided: s.Decided.At(i),
	}
}

// AllOfType returns a view of the table in which every sale has the given type.
func (s *Sales) AllOfType(propertyType string) Sales {
	view := *s
	view.Type = Coded{blank: propertyType}
	return view
}

// NonMarketReason names the reason for which no method may use sale i, or returns "" if there is none.
func (s *Sales) NonMarketReason(i int) string {
	switch mark := s.Decided.At(i); {
	case mark == No:
		return "excluded_by_decision"
	case mark == Yes:
	case s.ArmsLength.At(i) == No:
		return "not_arms_length"
	case s.LandOnly.At(i) == Yes:
		return "land_only"
	case s.Parcels.At(i) > 1:
		return "several_parcels"
	case s.dropped.At(i) != 0:
		return s.dropped.At(i).reason()
	}
	return ""
}

// IsStray reports whether sale i is dropped for its date, which must then not lengthen a series.
func (s *Sales) IsStray(i int) bool { return s.dropped.At(i)&StrayDate != 0 && s.Decided.At(i) != Yes }
