package parse

import (
	"maps"
	"slices"

	"lintel/internal/ingest/registers"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// Reread adds further columns to the rows that were once accepted from a file, which the mapping is the recorded one of. How
// those columns are read is the business of the current mapping. One that the file lacks stays empty.
func (m Mapping) Reread(f tabular.File, accepted *market.Records, further market.Fields, current Mapping) (*market.Records, error) {
	m.further, m.required = further, nil
	m.Columns, m.Constants = withEntries(m.Columns, current.Columns, further), withEntries(m.Constants, current.Constants, further)
	m.Codes, m.Scale = withEntries(m.Codes, current.Codes, further), withEntries(m.Scale, current.Scale, further)
	m.Join = withEntries(m.Join, current.Join, further)
	again, _, err := m.Read(f, market.Arrival{}, nil)
	if err != nil {
		return nil, err
	}
	sales, err := accepted.Sales.WithColumnsOf(&again.Sales, further)
	return &market.Records{Kind: accepted.Kind, Sales: sales}, err
}

// withEntries returns a setting of a mapping with another's entries for some columns.
func withEntries[V any](own, other map[string]V, columns market.Fields) map[string]V {
	both := map[string]V{}
	maps.Copy(both, own)
	for _, f := range columns {
		if v, ok := other[f.Name]; ok {
			both[f.Name] = v
		}
	}
	return both
}

// IsRegister reports whether the file was read as one of the registers, which give no further columns.
func (r Receipt) IsRegister() bool {
	return slices.ContainsFunc(registers.All, func(reg registers.Register) bool { return reg.Name == r.Layout })
}
