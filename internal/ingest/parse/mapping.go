package parse

import (
	"cmp"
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

	Dates    string `json:"dates,omitempty"    yaml:"dates"`
	Decimal  string `json:"decimal,omitempty"  yaml:"decimal"`
	Encoding string `json:"encoding,omitempty" yaml:"encoding"` // of text that is not Unicode
	Sheet    string `json:"sheet,omitempty"    yaml:"sheet"`    // or the file in a zip archive

	further  market.Fields
	required map[string]string // for each column that a file of sales must have, an index that names it
}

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
		return fmt.Errorf("the column %s is missing, which the index %s names; the file has %s; rename one, or map it by the setting columns.%[1]s",
			name, m.required[name], quoted(header))
	}
	return nil
}

// fields returns the columns of sales that are read.
func (m Mapping) fields() market.Fields { return slices.Concat(market.Schema, m.further) }

const dayFirst, monthFirst, yearFirst, decimalPoint, decimalComma = "day-first", "month-first", "year-first", "point", "comma"

// Check refuses a mapping that could never apply.
func (m Mapping) Check() error {
	canonical := slices.Concat(m.fields().Names(), observationColumns)
	for _, name := range slices.Concat(keys(m.Columns), keys(m.Codes), keys(m.Constants)) {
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
	_, err := tabular.CodePage(cmp.Or(m.Encoding, "utf-8"))
	return err
}

func keys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// title returns the name that a file has for a canonical column.
func (m Mapping) title(name string) string { return cmp.Or(m.Columns[name], name) }

// coder returns the translation of one column's codes, in which letter case does not matter.
func (m Mapping) coder(name string) func(string) (string, bool) {
	codes := map[string]string{}
	for _, code := range keys(m.Codes[name]) {
		codes[strings.ToLower(code)] = m.Codes[name][code]
	}
	return func(code string) (string, bool) {
		if value, listed := codes[strings.ToLower(code)]; listed {
			return value, true
		}
		value, others := codes["*"]
		return value, others && code != ""
	}
}

// translator returns a function that adds the constants to a row's cells, and translates its codes.
func (m Mapping) translator(l layout) func([]tabular.Cell) []tabular.Cell {
	cells, coders := make([]tabular.Cell, len(l.names)), map[int]func(string) (string, bool){}
	for c, name := range l.names {
		if c >= len(l.positions) {
			cells[c] = tabular.Cell{Kind: tabular.Text, Text: m.Constants[name]}
		} else if m.Codes[name] != nil {
			coders[c] = m.coder(name)
		}
	}
	return func(read []tabular.Cell) []tabular.Cell {
		copy(cells, read)
		for c, translate := range coders {
			if value, ok := translate(strings.TrimSpace(read[c].String())); ok {
				cells[c] = tabular.Cell{Kind: tabular.Text, Text: value}
			}
		}
		return cells
	}
}
