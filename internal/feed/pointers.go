package feed

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/table"
)

// Index is what the feed says of a live index, apart from its values.
type Index struct {
	ID          string          `json:"id"`
	Name        string          `json:"name,omitempty"`
	Description string          `json:"description,omitempty"`
	Simulated   bool            `json:"simulated,omitempty"`
	Method      string          `json:"method"`
	Unit        string          `json:"unit,omitempty"`
	Currency    string          `json:"currency,omitempty"`
	Tickers     []string        `json:"tickers,omitempty"`
	Decimals    int             `json:"decimals"`
	Series      []method.Series `json:"series"`
	Release     int             `json:"release"`
	Period      calendar.Period `json:"period"`
	ReleasedAt  time.Time       `json:"released_at"`
	Next        Next            `json:"next_release"`
}

// Next is an index's coming release.
type Next struct {
	Period  calendar.Period `json:"period"`
	At      *time.Time      `json:"at"` // nil while a delay has no end in sight
	Delayed bool            `json:"delayed"`
}

// Latest is the file latest.json.
type Latest struct {
	Format int `json:"format"`
	Index
	Values       []Row  `json:"values"`   // the latest of each series
	Manifest     string `json:"manifest"` // a path, relative to this file
	ManifestHash string `json:"manifest_sha256"`
}

// ParseLatest reads the file latest.json.
func ParseLatest(data []byte) (latest Latest, err error) {
	err = json.Unmarshal(data, &latest)
	return latest, err
}

// PointerFiles are the files of an index that each release replaces, in the order in which they must
// be written: whoever sees a release in the last finds it in the others.
var PointerFiles = []string{VintagesFile, "history.csv", "history.json", "history.parquet", LatestFile}

// Pointers returns the content of each of the PointerFiles.
func Pointers(index Index, vintages Vintages, manifestHash string) ([][]byte, error) {
	history := vintages.History()
	asCSV := encodeCSV(historyHeader, len(history), func(i int) []string { return history[i].fields()[:len(historyHeader)] })
	asJSON, err := encodeJSON(struct {
		Format    int    `json:"format"`
		ID        string `json:"id"`
		Simulated bool   `json:"simulated,omitempty"`
		Release   int    `json:"release"`
		Values    []Row  `json:"values"`
	}{Format, index.ID, index.Simulated, index.Release, history})
	if err != nil {
		return nil, err
	}
	asParquet, err := historyParquet(index, history)
	if err != nil {
		return nil, err
	}

	latest := Latest{Format: Format, Index: index, ManifestHash: manifestHash}
	latest.Manifest = strings.TrimPrefix(ReleasePath(index.ID, index.Release, ManifestFile), Path(index.ID, ""))
	newest := map[string]Row{}
	for _, row := range history {
		newest[row.Series] = row
	}
	for _, series := range index.Series {
		if row, ok := newest[series.ID]; ok {
			latest.Values = append(latest.Values, row)
		}
	}
	latestJSON, err := encodeJSON(latest)
	return [][]byte{vintages.CSV(), asCSV, asJSON, asParquet, latestJSON}, err
}

// historyParquet keeps the published decimals by writing values as DECIMAL.
func historyParquet(index Index, history []Row) ([]byte, error) {
	units, instants := make([]int64, len(history)), make([]int64, len(history))
	for i, row := range history {
		at, err := time.Parse(time.RFC3339, row.ReleasedAt)
		if err == nil {
			units[i], err = strconv.ParseInt(strings.Replace(string(row.Value), ".", "", 1), 10, 64)
		}
		if err != nil {
			return nil, fmt.Errorf("%s for %s: %w", row.Series, row.Period, err)
		}
		instants[i] = at.UnixMilli()
	}
	text := func(s string) table.Cell { return table.Cell{Kind: table.Text, Text: s} }
	integer := func(n int64) table.Cell { return table.Cell{Kind: table.Integer, Integer: n} }
	return table.WriteParquet([]table.Column{
		{Name: "series", Kind: table.Text, At: func(i int) table.Cell { return text(history[i].Series) }},
		{Name: "period", Kind: table.Text, At: func(i int) table.Cell { return text(history[i].Period) }},
		{Name: "value", Kind: table.Integer, Decimal: true, Scale: index.Decimals, At: func(i int) table.Cell { return integer(units[i]) }},
		{Name: "status", Kind: table.Text, At: func(i int) table.Cell { return text(history[i].Status) }},
		{Name: "release", Kind: table.Integer, At: func(i int) table.Cell { return integer(int64(history[i].Release)) }},
		{Name: "released_at", Kind: table.Integer, Timestamp: true, At: func(i int) table.Cell { return integer(instants[i]) }},
	}, len(history), [2]string{"lintel.format", strconv.Itoa(Format)}, [2]string{"lintel.simulated", strconv.FormatBool(index.Simulated)})
}
