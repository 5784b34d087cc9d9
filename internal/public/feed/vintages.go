package feed

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Row is a level, and the release that published it.
type Row struct {
	Level
	Release    int    `json:"release"`
	ReleasedAt string `json:"released_at"`
	// SupersededAt is the time of the release that replaced the value; it is empty while the value is the latest.
	SupersededAt string `json:"-"`
}

// Vintages is every value that an index has published, in order of release.
type Vintages []Row

var (
	historyHeader  = []string{"series", "period", "value", "status", "release", "released_at"}
	vintagesHeader = append(slices.Clone(historyHeader), "superseded_at")
)

func (r Row) fields() []string {
	return append(r.Level.fields(), strconv.Itoa(r.Release), r.ReleasedAt, r.SupersededAt)
}

// ParseVintages is the inverse of [Vintages.CSV].
func ParseVintages(data []byte) (Vintages, error) {
	rows, err := decodeCSV(data, vintagesHeader)
	if err != nil {
		return nil, err
	}
	v := make(Vintages, len(rows))
	for i, f := range rows {
		v[i] = Row{Level: levelOf(f), ReleasedAt: f[5], SupersededAt: f[6]}
		if v[i].Release, err = strconv.Atoi(f[4]); err != nil {
			return nil, err
		}
	}
	return v, nil
}

// CSV returns the file vintages.csv. The ledger contains its hash at each release, so these bytes must
// come out the same in every version of the program.
func (v Vintages) CSV() []byte {
	return encodeCSV(vintagesHeader, len(v), func(i int) []string { return v[i].fields() })
}

// Release returns the number of the latest release among the vintages, or 0.
func (v Vintages) Release() int {
	if len(v) == 0 {
		return 0
	}
	return v[len(v)-1].Release
}

// With returns the vintages after one more release, given its values file. It may reuse v.
func (v Vintages) With(m Manifest, values []byte) (Vintages, error) {
	rows, err := decodeCSV(values, valuesHeader)
	if err != nil {
		return nil, fmt.Errorf("the values of release %d: %w", m.Release, err)
	}
	at := m.ReleasedAt.UTC().Format(time.RFC3339)
	restated := make(map[[2]string]bool, len(rows))
	for _, f := range rows {
		restated[[2]string{f[0], f[1]}] = true
	}
	for i, row := range v {
		if row.SupersededAt == "" && restated[[2]string{row.Series, row.Period}] {
			v[i].SupersededAt = at
		}
	}
	for _, f := range rows {
		v = append(v, Row{Level: levelOf(f), Release: m.Release, ReleasedAt: at})
	}
	return v, nil
}

// Latest returns the latest values, by series and period.
func (v Vintages) Latest() []Row {
	history := slices.DeleteFunc(slices.Clone(v), func(r Row) bool { return r.SupersededAt != "" })
	slices.SortFunc(history, func(a, b Row) int { return bySeriesAndPeriod(a.Level, b.Level) })
	return history
}

// History is all that an index has published.
type History struct {
	Vintages   Vintages
	Statistics Statistics
}

// ParseHistory reads the files vintages.csv and statistics.csv.
func ParseHistory(vintages, statistics []byte) (h History, err error) {
	if h.Vintages, err = ParseVintages(vintages); err == nil {
		h.Statistics, err = ParseStatistics(statistics)
	}
	return h, err
}

// With returns the history after one more release, given a way to its files. It may reuse h.
func (h History) With(m Manifest, read func(name string) ([]byte, error)) (History, error) {
	file, err := read(ValuesFile)
	if err == nil {
		h.Vintages, err = h.Vintages.With(m, file)
	}
	if err == nil {
		file, err = read(StatisticsFile)
	}
	if err != nil {
		return h, err
	}
	statistics, err := ParseStatistics(file)
	h.Statistics = h.Statistics.Merged(statistics)
	return h, err
}

// SeriesVintages is every value that one series has published, by period and then by release.
type SeriesVintages []Row

// BySeries sorts the vintages into their series.
func (v Vintages) BySeries() map[string]SeriesVintages {
	all := map[string]SeriesVintages{}
	for _, row := range v {
		all[row.Series] = append(all[row.Series], row)
	}
	for _, rows := range all {
		slices.SortStableFunc(rows, func(a, b Row) int { return strings.Compare(a.Period, b.Period) })
	}
	return all
}

// AsOf returns the values that stood after a release, in order of period.
func (s SeriesVintages) AsOf(release int) []Row {
	rows := make([]Row, 0, len(s))
	for _, row := range s {
		if row.Release > release {
			continue
		}
		if n := len(rows); n > 0 && rows[n-1].Period == row.Period {
			rows = rows[:n-1]
		}
		rows = append(rows, row)
	}
	return rows
}
