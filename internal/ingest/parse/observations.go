package parse

import (
	"strings"

	"slices"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// readLong reads rows of series, date and value.
func (r *reader) readLong() error {
	series, date, value := slices.Index(r.layout.names, "series"), slices.Index(r.layout.names, "date"), slices.Index(r.layout.names, "value")
	return r.scan(func(row *tabular.Row) error {
		name := strings.Clone(row.Cells[series].Clean())
		if name == "" {
			return r.reject(row, series, bad("missing_series", "an observation needs the name of its series"))
		}
		return r.observe(row, name, date, value)
	})
}

// readWide reads rows of a date and one value per series. A blank is no observation.
func (r *reader) readWide() error {
	return r.scan(func(row *tabular.Row) error {
		for c := 1; c < len(row.Cells); c++ {
			if row.Cells[c].Clean() == "" {
				continue
			}
			if err := r.observe(row, r.layout.names[c], 0, c); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *reader) observe(row *tabular.Row, series string, dateColumn, valueColumn int) error {
	date, err := r.date(series, dateColumn, row.Cells[dateColumn])
	if err != nil {
		return r.reject(row, dateColumn, err)
	}
	value, given, err := r.number("value", valueColumn, row.Cells[valueColumn])
	if err == nil && !given {
		err = bad("missing_value", "an observation needs a value")
	}
	if err != nil {
		return r.reject(row, valueColumn, err)
	}
	r.records.Observations = append(r.records.Observations, market.Observation{Series: series, Date: date, Value: value})
	r.receipt.accept(date)
	return r.batchRow(len(series))
}
