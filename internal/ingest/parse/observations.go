package parse

import (
	"fmt"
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

// readWide reads rows of a date and one value per series. A blank is no observation, and nor is the point that FRED writes for one.
//
// It refuses a file in which most rows give a series another value for the same day, as a file of sales would.
func (r *reader) readWide() error {
	const enough = 10
	firstSeries, rows, repeated := map[string]int{}, 0, 0
	err := r.scan(func(row *tabular.Row) error {
		first := true
		for c := 1; c < r.layout.direct(); c++ {
			if s := row.Cells[c].Clean(); s == "" || s == "." {
				continue
			}
			if day := row.Cells[0].Clean(); first && len(firstSeries) < remembered && day != "" {
				rows, repeated = rows+1, repeated+count(firstSeries[day] == c)
				firstSeries[strings.Clone(day)], first = c, false
			}
			if err := r.observe(row, r.layout.names[c], 0, c); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil && rows >= enough && 2*repeated > rows {
		return fmt.Errorf("%d of %d rows repeat a date, so they are no series of observations; sales need the columns sale_date and price; %s", repeated, rows, tryInit)
	}
	return err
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
