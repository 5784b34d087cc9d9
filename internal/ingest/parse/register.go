package parse

import (
	"slices"

	"lintel/internal/ingest/registers"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// registerOf returns the register that a header is from, or nil. A mapping of columns comes first.
func (m Mapping) registerOf(h header) *registers.Register {
	if m.Maps() {
		return nil
	}
	for i, reg := range registers.All {
		if reg.IsData != nil && reg.IsData(h.titles) || reg.IsData == nil && !slices.ContainsFunc(reg.Titles, func(title string) bool { return !h.has(title) }) {
			return &registers.All[i]
		}
	}
	return nil
}

func layoutOf(reg *registers.Register, h header) layout {
	l := layout{
		name: reg.Name, kind: market.KindSales, names: reg.Names, titles: reg.Titles, positions: reg.Positions, grouped: reg.Grouped,
		fields: market.Schema.Named(reg.Names), outputs: market.Schema.Named(reg.Outputs),
		read: func(r *reader) error { return reg.Read(registerReader{r}) },
	}
	if reg.DayFirst {
		l.dates = dayFirst
	}
	for _, title := range reg.Titles[len(reg.Positions):] {
		l.positions = append(l.positions, slices.Index(h.folded, tabular.Fold(title)))
	}
	return l
}

// registerReader implements [registers.Reader].
type registerReader struct{ *reader }

func (r registerReader) Survey(visit func(*tabular.Row) error) error { return r.rows(visit) }
func (r registerReader) Scan(visit func(*tabular.Row) error) error   { return r.scan(visit) }
func (r registerReader) Reject(row *tabular.Row, c int, err error) error {
	return r.reject(row, c, err)
}

func (r registerReader) Accept(sale *market.Sale) error {
	r.records.Sales.Add(sale)
	return r.accepted(sale)
}

func (r registerReader) Exclude(row *tabular.Row, c int, reason, format string, args ...any) error {
	return r.reject(row, c, bad(reason, format, args...))
}

func (r registerReader) Number(row *tabular.Row, c int) (float64, bool, error) {
	return r.number(r.layout.names[c], c, row.Cells[c])
}

func (r registerReader) Fields(sale *market.Sale, row *tabular.Row, columns ...int) (int, error) {
	for _, c := range columns {
		if err := r.setField(r.layout.fields[c].Of(sale), c, row.Cells[c]); err != nil {
			return c, err
		}
	}
	return 0, nil
}

// Recognise returns the name of the register that a row is the header of, or "". In a register without a header it may be any row.
func Recognise(row []string) (name string, isData bool) {
	if reg := (Mapping{}).registerOf(Mapping{}.headerOf(row)); reg != nil {
		return reg.Name, reg.IsData != nil
	}
	return "", false
}
