package parse

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// Mapping says how to read files that are not canonical, or that are ambiguous. The zero Mapping says nothing.
type Mapping struct {
	// Columns has the file's name for each canonical column that it names otherwise.
	Columns map[string]string `json:"columns,omitempty" yaml:"columns"`
	// Codes translates the values of a canonical column. The code * stands for all that are not listed.
	Codes map[string]map[string]string `json:"codes,omitempty" yaml:"codes"`
	// Constants has the value of each canonical column that the file leaves out.
	Constants map[string]string  `json:"constants,omitempty" yaml:"constants"`
	Scale     map[string]float64 `json:"scale,omitempty"     yaml:"scale"` // multiplies a column's numbers

	// Join has, for a canonical column of text, the file's columns that make it up. DateParts does so for the date of a sale.
	Join      map[string][]string `json:"join,omitempty"      yaml:"join"`
	DateParts DateParts           `json:"date_parts,omitzero" yaml:"date_parts"`
	VAT       VAT                 `json:"vat,omitzero"        yaml:"vat"`

	// A row is read if it meets Only, and has no value that Except lists.
	Only   Condition `json:"only,omitempty"   yaml:"only"`
	Except Condition `json:"except,omitempty" yaml:"except"`
	// Ignore lists the file's columns that have a canonical name and another meaning.
	Ignore []string `json:"ignore,omitempty" yaml:"ignore"`
	// Optional lists the canonical columns in which a cell that cannot be read counts as blank.
	Optional []string `json:"optional,omitempty" yaml:"optional"`

	Dates    string `json:"dates,omitempty"    yaml:"dates"`
	Era      string `json:"era,omitempty"      yaml:"era"`
	Zone     string `json:"zone,omitempty"     yaml:"zone"` // of the sales, for times in UTC
	Decimal  string `json:"decimal,omitempty"  yaml:"decimal"`
	Encoding string `json:"encoding,omitempty" yaml:"encoding"` // of text that is not Unicode
	Sheet    string `json:"sheet,omitempty"    yaml:"sheet"`    // or the files in a zip archive
	Header   string `json:"header,omitempty"   yaml:"header"`   // none, if the first row is data
	Skip     int    `json:"skip,omitempty"     yaml:"skip"`     // rows under the header

	further  market.Fields
	required map[string]string // for each column that a file of sales must have, an index that names it
}

// DateParts names the file's columns that make up a date. The month's may have the year in it.
type DateParts struct {
	Year    string `json:"year,omitempty"    yaml:"year"`
	Quarter string `json:"quarter,omitempty" yaml:"quarter"`
	Month   string `json:"month,omitempty"   yaml:"month"`
	Day     string `json:"day,omitempty"     yaml:"day"`
}

// Condition has values for some of the file's columns. A row meets it if it has one of them in each.
type Condition map[string][]string

// VAT is added to the prices of the rows that meet a condition.
type VAT struct {
	Percent float64   `json:"percent" yaml:"percent"`
	Where   Condition `json:"where"   yaml:"where"`
}

// rewrites reports whether a row's cells are more than the file's own.
func (m Mapping) rewrites() bool {
	return len(m.Codes)+len(m.Constants)+len(m.Join)+len(m.Only)+len(m.Except)+len(m.VAT.Where) > 0 || m.DateParts != DateParts{}
}

// Maps reports whether the mapping gives a layout, and not only the way in which a file is written.
func (m Mapping) Maps() bool { return m.rewrites() || len(m.Columns)+len(m.Scale)+len(m.Ignore) > 0 }

// WithColumns returns a mapping that also reads the further columns that definitions name.
func (m Mapping) WithColumns(further market.Fields) Mapping {
	m.further = further
	return m
}

// Requiring returns a mapping that refuses a file of sales without one of some columns. The map has an index that names each.
func (m Mapping) Requiring(namedBy map[string]string) Mapping {
	m.required = namedBy
	return m
}

// checkRequired refuses a layout of sales that lacks a column which an index names.
func (m Mapping) checkRequired(l layout, header []string) error {
	for _, name := range keys(m.required) {
		if _, has := l.outputs.Find(name); has || l.kind != market.KindSales {
			continue
		}
		if !l.byRow {
			return fmt.Errorf("the index %s needs the column %s, and the layout of %s gives only %s", m.required[name], name, l.name, strings.Join(l.outputs.Names(), ", "))
		}
		return unmapped("the column %s is missing, which the index %s names; the file has %s; rename one, or map it by the setting columns.%[1]s",
			name, m.required[name], quoted(header))
	}
	return nil
}

// fields returns the columns of sales that are read.
func (m Mapping) fields() market.Fields { return slices.Concat(market.Schema, m.further) }

const dayFirst, monthFirst, yearFirst, decimalPoint, decimalComma, noHeader = "day-first", "month-first", "year-first", "point", "comma", "none"

// Check refuses a mapping that could never apply.
func (m Mapping) Check() error {
	canonical := slices.Concat(m.fields().Names(), observationColumns)
	for _, name := range slices.Concat(keys(m.Columns), keys(m.Codes), keys(m.Constants), keys(m.Join), m.Optional) {
		if !slices.Contains(canonical, name) {
			return fmt.Errorf("unknown column %q: the canonical ones are %s", name, strings.Join(canonical, ", "))
		}
		if _, constant := m.Constants[name]; constant && m.Columns[name] != "" {
			return fmt.Errorf("%s is both a column and a constant", name)
		}
	}
	numberColumns := append(slices.DeleteFunc(m.fields(), func(f market.Field) bool { return !hasDecimals(f) }).Names(), "value")
	for name, factor := range m.Scale {
		if !slices.Contains(numberColumns, name) || !(factor > 0) || math.IsInf(factor, 0) {
			return fmt.Errorf("scale takes a factor above zero for any of %s", strings.Join(numberColumns, ", "))
		}
	}
	if !slices.Contains([]string{"", dayFirst, monthFirst, yearFirst}, m.Dates) {
		return fmt.Errorf("dates must be %s, %s or %s, not %q", dayFirst, monthFirst, yearFirst, m.Dates)
	}
	if !slices.Contains([]string{"", decimalPoint, decimalComma}, m.Decimal) {
		return fmt.Errorf("decimal must be %s or %s, not %q", decimalPoint, decimalComma, m.Decimal)
	}
	switch {
	case m.Era != "" && m.Era != minguo:
		return fmt.Errorf("era must be %s, for Taiwan's years, not %q; Japan's eras need no setting", minguo, m.Era)
	case m.Header != "" && m.Header != noHeader:
		return fmt.Errorf("header must be %s or left out, not %q; a header under some titles is found by itself", noHeader, m.Header)
	case m.Skip < 0 || m.Skip > 50:
		return errors.New("skip must be from 0 to 50")
	case (m.VAT.Percent != 0 || m.VAT.Where != nil) && (len(m.VAT.Where) == 0 || !(0 < m.VAT.Percent && m.VAT.Percent <= 100)):
		return errors.New("vat takes a percent above 0, and under where the rows whose prices lack it; for all rows, use scale")
	}
	_, unknownZone := m.location()
	_, unknownEncoding := tabular.CodePage(cmp.Or(m.Encoding, "utf-8"))
	return cmp.Or(m.checkJoined(), unknownZone, unknownEncoding)
}

// checkJoined checks the settings that make one column of several, and those that speak of such columns.
func (m Mapping) checkJoined() error {
	for _, name := range keys(m.Join) {
		if f, _ := m.fields().Find(name); f.Type != market.Identifier && f.Type != market.FreeText && f.Type != market.Category || len(m.Join[name]) == 0 {
			return fmt.Errorf("join takes a list of the file's columns for an id, an address or a category, not for %s; a date takes date_parts", name)
		}
	}
	if p := m.DateParts; p != (DateParts{}) && ((p.Month == "") == (p.Quarter == "") || p.Quarter != "" && (p.Year == "" || p.Day != "")) {
		return errors.New("date_parts takes a year and a quarter, or a month with any of year and day")
	}
	for _, name := range m.fields().Names() {
		if _, constant := m.Constants[name]; m.joins(name) && (constant || m.Columns[name] != "") {
			return fmt.Errorf("%s is both joined from several columns and given otherwise", name)
		}
	}
	for _, name := range m.Optional {
		if f, _ := m.fields().Find(name); f.Required || f.Type == 0 || f.Type == market.Action {
			return fmt.Errorf("%s cannot be optional", name)
		}
	}
	return nil
}

func (m Mapping) joins(name string) bool {
	return m.Join[name] != nil || name == "sale_date" && m.DateParts != DateParts{}
}

func keys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// title returns the name that a file has for a canonical column.
func (m Mapping) title(name string) string { return cmp.Or(m.Columns[name], name) }
