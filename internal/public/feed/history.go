package feed

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/method"
)

// HistoryCSV returns the file history.csv.
func HistoryCSV(history []Row) []byte {
	return encodeCSV(historyHeader, len(history), func(i int) []string { return history[i].fields()[:len(historyHeader)] })
}

// HistoryJSON is the file history.json.
type HistoryJSON struct {
	Format    int    `json:"format"`
	ID        string `json:"id"`
	Simulated bool   `json:"simulated,omitempty"`
	Release   int    `json:"release"`
	Values    []Row  `json:"values"`
}

var sdmxHeader = []string{"STRUCTURE", "STRUCTURE_ID", "ACTION", "FREQ", "INDEX", "SERIES", "TIME_PERIOD", "OBS_VALUE", "OBS_STATUS", "STATUS"}

// historySDMX writes SDMX-CSV 2.0. FREQ and OBS_STATUS have the codes of SDMX's own lists. A code may
// contain no point, and _T is the usual one for a total.
func historySDMX(index Index, history []Row) []byte {
	statuses := map[method.Status]string{method.Imputed: "I", method.Disrupted: "I", method.Judgment: "E", method.Unadjusted: "D"}
	return encodeCSV(sdmxHeader, len(history), func(i int) []string {
		row, period := history[i], history[i].Period
		var p calendar.Period
		if p.UnmarshalText([]byte(period)) == nil {
			period = index.Frequency.SDMXPeriod(p)
		}
		series := strings.ReplaceAll(strings.TrimPrefix(row.Series[min(len(index.ID), len(row.Series)):], "."), ".", "_")
		return []string{
			"dataflow", "LINTEL:INDICES(1.0)", "I", index.Frequency.SDMX(), index.ID, cmp.Or(series, "_T"), period, string(row.Value),
			cmp.Or(statuses[method.Status(row.Status)], "A"), row.Status,
		}
	})
}

// historyParquet keeps the published decimals by writing values as DECIMAL.
func historyParquet(index Index, history []Row) ([]byte, error) {
	units, instants := make([]int64, len(history)), make([]int64, len(history))
	for i, row := range history {
		at, err := time.Parse(time.RFC3339, row.ReleasedAt)
		if err == nil {
			units[i], err = strconv.ParseInt(strings.Replace(string(row.Value), ".", "", 1), 10, 64)
		}
		if err == nil && units[i] > 1<<53 {
			err = errors.New("the value has too many digits")
		}
		if err != nil {
			return nil, fmt.Errorf("%s for %s: %w", row.Series, row.Period, err)
		}
		instants[i] = at.UnixMilli()
	}
	text := func(s string) tabular.Cell { return tabular.Cell{Kind: tabular.Text, Text: s} }
	return tabular.WriteParquet([]tabular.Column{
		{Name: "series", Kind: tabular.Text, At: func(i int) tabular.Cell { return text(history[i].Series) }},
		{Name: "period", Kind: tabular.Text, At: func(i int) tabular.Cell { return text(history[i].Period) }},
		{Name: "value", Kind: tabular.Integer, Decimal: true, Scale: index.Decimals, At: func(i int) tabular.Cell { return tabular.IntegerCell(units[i]) }},
		{Name: "status", Kind: tabular.Text, At: func(i int) tabular.Cell { return text(history[i].Status) }},
		{Name: "release", Kind: tabular.Integer, At: func(i int) tabular.Cell { return tabular.IntegerCell(int64(history[i].Release)) }},
		{Name: "released_at", Kind: tabular.Integer, Timestamp: true, At: func(i int) tabular.Cell { return tabular.IntegerCell(instants[i]) }},
	}, len(history), [2]string{"lintel.format", strconv.Itoa(Format)}, [2]string{"lintel.simulated", strconv.FormatBool(index.Simulated)})
}
