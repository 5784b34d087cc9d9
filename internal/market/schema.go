package market

import (
	"math"
	"slices"
)

// Type says what a column contains, and so how it is read and stored.
type Type uint8

// The types. The zero value of each stands for a value that was not given.
const (
	Identifier Type = iota + 1 // text that mostly differs from row to row, in a [Text]
	FreeText                   // likewise, and kept as it was written
	Category                   // text that comes again and again, in a [Coded]; a definition can select by it
	Day                        // a [calendar.Date]
	Amount                     // a float64 above zero
	Count                      // an int32
	AnyNumber                  // a [Number], which may be zero or negative
	YesNo                      // a [Flag]
	Action                     // a bool: the row deletes a sale
)

// Field describes one column of sales.
type Field struct {
	Name     string
	Type     Type
	Required bool
	Values   []string // those that a category may have, if they are limited

	spell func(string) string // if a code needs more than [Code]
	// A column that the methods read in their inner loops has a place of its own in a Sale and in Sales.
	// Any other is a further column, which [Sales.Column] finds by its name.
	inSale  func(*Sale) any
	inSales func(*Sales) column
}

// Fields is a list of columns.
type Fields []Field

// Schema is the columns that every file of sales may have, in canonical order. Reading, canonical Parquet,
// comparing and selecting all follow it. To add a column, add a row with its Name and Type.
var Schema = Fields{
	{Name: "sale_id", Type: Identifier, inSale: func(s *Sale) any { return &s.ID }, inSales: func(s *Sales) column { return &s.ID }},
	{Name: "property_id", Type: Identifier, inSale: func(s *Sale) any { return &s.PropertyID }, inSales: func(s *Sales) column { return &s.PropertyID }},
	{Name: "sale_date", Type: Day, Required: true, inSale: func(s *Sale) any { return &s.Date }, inSales: func(s *Sales) column { return &s.Date }},
	{Name: "price", Type: Amount, Required: true, inSale: func(s *Sale) any { return &s.Price }, inSales: func(s *Sales) column { return &s.Price }},
	{Name: "property_type", Type: Category, Values: PropertyTypes, inSale: func(s *Sale) any { return &s.Type }, inSales: func(s *Sales) column { return &s.Type }},
	{Name: "county", Type: Category, spell: County, inSale: func(s *Sale) any { return &s.County }, inSales: func(s *Sales) column { return &s.County }},
	{Name: "district", Type: Category, spell: District, inSale: func(s *Sale) any { return &s.District }, inSales: func(s *Sales) column { return &s.District }},
	{Name: "area_sqm", Type: Amount, inSale: func(s *Sale) any { return &s.Area }, inSales: func(s *Sales) column { return &s.Area }},
	{Name: "price_per_sqm", Type: Amount, inSale: func(s *Sale) any { return &s.PricePerSqm }, inSales: func(s *Sales) column { return &s.PricePerSqm }},
	{Name: "year_built", Type: Count, inSale: func(s *Sale) any { return &s.YearBuilt }, inSales: func(s *Sales) column { return &s.YearBuilt }},
	{Name: "address", Type: FreeText, inSale: func(s *Sale) any { return &s.Address }, inSales: func(s *Sales) column { return &s.Address }},
	{Name: "buyer", Type: FreeText, inSale: func(s *Sale) any { return &s.Buyer }, inSales: func(s *Sales) column { return &s.Buyer }},
	{Name: "seller", Type: FreeText, inSale: func(s *Sale) any { return &s.Seller }, inSales: func(s *Sales) column { return &s.Seller }},
	{Name: "arms_length", Type: YesNo, inSale: func(s *Sale) any { return &s.ArmsLength }, inSales: func(s *Sales) column { return &s.ArmsLength }},
	{Name: "land_only", Type: YesNo, inSale: func(s *Sale) any { return &s.LandOnly }, inSales: func(s *Sales) column { return &s.LandOnly }},
	{Name: "parcels", Type: Count, inSale: func(s *Sale) any { return &s.Parcels }, inSales: func(s *Sales) column { return &s.Parcels }},
	{Name: "confirmed", Type: YesNo, inSale: func(s *Sale) any { return &s.Confirmed }, inSales: func(s *Sales) column { return &s.Confirmed }},
	{Name: "action", Type: Action, inSale: func(s *Sale) any { return &s.Delete }, inSales: func(s *Sales) column { return &s.Delete }},
}

// Names returns the name of each column.
func (fs Fields) Names() (names []string) {
	for _, f := range fs {
		names = append(names, f.Name)
	}
	return names
}

// Find returns the column with a name.
func (fs Fields) Find(name string) (Field, bool) {
	if at := slices.IndexFunc(fs, func(f Field) bool { return f.Name == name }); at >= 0 {
		return fs[at], true
	}
	return Field{}, false
}

// Named returns the column for each name, or the zero Field where there is none.
func (fs Fields) Named(names []string) Fields {
	named := make(Fields, len(names))
	for i, name := range names {
		named[i], _ = fs.Find(name)
	}
	return named
}

// Spell restores an identifier or a category that a spreadsheet has changed.
func (f *Field) Spell(s string) string {
	if f.spell != nil {
		return f.spell(s)
	}
	return Code(s)
}

// IsFurther reports whether the column has no place of its own in a [Sale].
func (f *Field) IsFurther() bool { return f.inSale == nil }

// Of returns a pointer to the field of a sale. It is not for a further column.
func (f *Field) Of(s *Sale) any { return f.inSale(s) }

// Number is a float64 whose zero value is "not given", so that 0 itself can be a value.
type Number uint64

// NumberOf returns a finite number.
func NumberOf(v float64) Number { return Number(^math.Float64bits(v + 0)) } // Adding 0 turns -0 into 0.

// Float returns the number, or NaN if it was not given.
func (n Number) Float() float64 { return math.Float64frombits(^uint64(n)) }
