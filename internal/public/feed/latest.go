package feed

import (
	"cmp"
	"encoding/json"
	"maps"
	"math/big"
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/store/ledger"
)

// Index is what the feed says of a live index, apart from its values.
type Index struct {
	ID            string             `json:"id"`
	Name          string             `json:"name,omitempty"`
	Description   string             `json:"description,omitempty"`
	Simulated     bool               `json:"simulated,omitempty"`
	Administrator string             `json:"administrator,omitempty"`
	Contact       string             `json:"contact,omitempty"`
	Complaints    string             `json:"complaints,omitempty"`
	Family        string             `json:"family"`
	Frequency     calendar.Frequency `json:"frequency"`
	Zone          string             `json:"zone"`
	State         string             `json:"state"`   // live, suspended or ceased
	Version       int                `json:"version"` // of the definition, from 1, that the next release follows
	Method        string             `json:"method"`
	Unit          string             `json:"unit,omitempty"`
	Currency      string             `json:"currency,omitempty"`
	Tickers       []string           `json:"tickers,omitempty"`
	Decimals      int                `json:"decimals"`
	Series        []method.Series    `json:"series"`
	Release       int                `json:"release"`
	Period        calendar.Period    `json:"period"`
	ReleasedAt    time.Time          `json:"released_at"`
	Next          Next               `json:"next_release"`
}

// Next is an index's coming release.
type Next struct {
	Period  calendar.Period `json:"period"`
	At      *time.Time      `json:"at"` // nil while none is in sight
	Delayed bool            `json:"delayed"`
}

// Latest is the file latest.json.
type Latest struct {
	Format int `json:"format"`
	Index
	Values       []Quote `json:"values"` // the latest of each series
	Quality      Quality `json:"quality"`
	Manifest     string  `json:"manifest"` // a path, relative to this file
	ManifestHash string  `json:"manifest_sha256"`
	// Files has the hash of each of the index's other files that change, by its path from the top of the feed.
	Files map[string]string `json:"files"`
	// Supplements is a path, relative to this file. It is empty until the index's first supplements are written.
	Supplements string `json:"supplements,omitempty"`
}

// ParseLatest reads the file latest.json.
func ParseLatest(data []byte) (latest Latest, err error) {
	err = json.Unmarshal(data, &latest)
	return latest, err
}

// Quote is a value with what a reader wants beside it. A figure that there is none of is nil.
type Quote struct {
	Row
	ChangePeriod *json.Number `json:"change_period"` // in percent, from the published values
	ChangeYear   *json.Number `json:"change_year"`
	SampleSize   *json.Number `json:"sample_size"`
}

// View is all that the feed says of one live index.
type View struct {
	Index
	History
	ManifestHash string
	Upcoming     []Upcoming      // the releases of the coming year
	Notices      []ledger.Notice // its own, the latest first
	Supplemented bool            // the feed has supplements of the index, so its files may link to them
}

// Upcoming is a release that is scheduled.
type Upcoming struct {
	Period calendar.Period
	At     time.Time
}

// BySeries returns the latest values, each series' in order of period.
func (v View) BySeries() map[string][]Row {
	all := map[string][]Row{}
	for _, row := range v.Vintages.Latest() {
		all[row.Series] = append(all[row.Series], row)
	}
	return all
}

// AddStrata lists, after the series that a method names, those that its data have given it.
func (v *View) AddStrata(m method.Method) {
	stratifier, ok := m.(method.Stratifier)
	if !ok {
		return
	}
	for _, id := range slices.Sorted(maps.Keys(v.BySeries())) {
		if id != v.ID {
			v.Series = append(v.Series, stratifier.SeriesWithID(id))
		}
	}
}

// Quote returns the last of a series' values, of which there must be one.
func (v View) Quote(about method.Series, series []Row) Quote {
	q := Quote{Row: series[len(series)-1]}
	if about.Unit != "" { // It is no level.
		return q
	}
	sampleSize := func(id string) json.Number { return v.Statistics.Get(id, q.Period, method.SampleSize) }
	// An adjusted series shares the sample of the unadjusted. A reader of the feed knows it by its id alone.
	if size := cmp.Or(sampleSize(q.Series), sampleSize(strings.TrimSuffix(q.Series, ".sa"))); size != "" {
		q.SampleSize = &size
	}
	if len(series) > 1 {
		q.ChangePeriod = Change(series[len(series)-2], q.Row)
	}
	ago, slack := v.Frequency.YearBefore(q.End()), calendar.Date(7) // That day may have been closed.
	at, _ := slices.BinarySearchFunc(series, ago+1, func(r Row, d calendar.Date) int { return int(r.End() - d) })
	if at > 0 && ago-series[at-1].End() <= slack {
		q.ChangeYear = Change(series[at-1], q.Row)
	}
	return q
}

// Change returns that between two levels, in percent. It works in exact decimals, so that a vendor who does the sum gets the same figure.
func Change(from, to Row) *json.Number {
	a, okA := new(big.Rat).SetString(string(from.Value))
	b, okB := new(big.Rat).SetString(string(to.Value))
	if !okA || !okB || a.Sign() == 0 {
		return nil
	}
	text := b.Sub(b, a).Quo(b, a).Mul(b, big.NewRat(100, 1)).FloatString(2)
	if text == "-0.00" {
		text = text[1:]
	}
	return new(json.Number(text))
}

// Quotes returns the latest value of each series that has one.
func (v View) Quotes() (quotes []Quote) {
	all := v.BySeries()
	for _, series := range v.Series {
		if rows := all[series.ID]; len(rows) > 0 {
			quotes = append(quotes, v.Quote(series, rows))
		}
	}
	return quotes
}

// DataFiles are the files of an index that each release replaces, before it replaces latest.json.
var DataFiles = []string{VintagesFile, StatisticsFile, HistoryFile, HistoryJSONFile, "history.parquet", sdmxFile, "calendar.ics", "datapackage.json"}

// Files returns the DataFiles and latest.json, with an index's pages, by path.
func (v View) Files(pages map[string][]byte) (map[string][]byte, error) {
	history := v.Vintages.Latest()
	asJSON, err := encodeJSON(HistoryJSON{Format, v.ID, v.Simulated, v.Release, history})
	if err != nil {
		return nil, err
	}
	asParquet, err := historyParquet(v.Index, history)
	if err != nil {
		return nil, err
	}
	description, err := dataPackage(v.Index)
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	maps.Copy(files, pages)
	for i, data := range [][]byte{
		v.Vintages.CSV(), v.Statistics.CSV(), HistoryCSV(history), asJSON, asParquet, historySDMX(v.Index, history), v.calendar(), description,
	} {
		files[Path(v.ID, DataFiles[i])] = data
	}
	latest := Latest{Format: Format, Index: v.Index, Values: v.Quotes(), Quality: v.Quality(), ManifestHash: v.ManifestHash, Files: Hashes(files)}
	latest.Manifest = strings.TrimPrefix(ReleasePath(v.ID, v.Release, ManifestFile), Path(v.ID, ""))
	if v.Supplemented {
		latest.Supplements = SupplementsFile
	}
	files[Path(v.ID, LatestFile)], err = encodeJSON(latest)
	return files, err
}
