package feed

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/stats"
)

// Unrounded is the number of decimals that keeps all the digits of a level.
const Unrounded = -1

var valuesHeader = []string{"series", "period", "value", "status"}

// Level is a value in its published spelling.
type Level struct {
	Series string      `json:"series"`
	Period string      `json:"period"`
	Value  json.Number `json:"value"`
	Status string      `json:"status"`
}

func (l Level) fields() []string { return []string{l.Series, l.Period, string(l.Value), l.Status} }

func levelOf(fields []string) Level {
	return Level{Series: fields[0], Period: fields[1], Value: json.Number(fields[2]), Status: fields[3]}
}

func bySeriesAndPeriod(a, b Level) int {
	return cmp.Or(cmp.Compare(a.Series, b.Series), cmp.Compare(a.Period, b.Period))
}

// Levels spells values out, by series and period. This is the one place where they are rounded.
func Levels(values []method.Value, decimals int) []Level {
	levels := make([]Level, len(values))
	for i, v := range values {
		number := strconv.FormatFloat(v.Level, 'f', -1, 64)
		if decimals != Unrounded {
			number = stats.Round(v.Level, decimals)
		}
		levels[i] = Level{Series: v.Series, Period: v.Period.String(), Value: json.Number(number), Status: string(v.Status)}
	}
	slices.SortFunc(levels, bySeriesAndPeriod)
	return levels
}

// Values returns the CSV of a release's [Levels].
func Values(values []method.Value, decimals int) []byte {
	levels := Levels(values, decimals)
	return encodeCSV(valuesHeader, len(levels), func(i int) []string { return levels[i].fields() })
}

// Report is the figures behind a release.
type Report struct {
	Format    int             `json:"format"`
	Index     string          `json:"index"`
	Simulated bool            `json:"simulated,omitempty"`
	Release   int             `json:"release"`
	Period    calendar.Period `json:"period"`
	Method    string          `json:"method"`
	Notes     []string        `json:"notes,omitempty"`
	Figures   any             `json:"figures"` // the method's own
}

// JSON returns the report's file.
func (r Report) JSON() ([]byte, error) {
	r.Format = Format
	return encodeJSON(r)
}

// Manifest seals a release: it has the SHA-256 of each of its files and of the manifest before.
type Manifest struct {
	Format        int               `json:"format"`
	Index         string            `json:"index"`
	Simulated     bool              `json:"simulated,omitempty"`
	Release       int               `json:"release"`
	Period        calendar.Period   `json:"period"`
	Cutoff        time.Time         `json:"cutoff"`
	Embargo       time.Time         `json:"embargo"`
	ReleasedAt    time.Time         `json:"released_at"`
	Program       string            `json:"program"`
	Definition    string            `json:"definition"`
	Inputs        string            `json:"inputs"`
	Determination string            `json:"determination"`
	Files         map[string]string `json:"files"`
	Previous      string            `json:"previous_manifest,omitempty"`
}

// JSON returns the manifest's file.
func (m Manifest) JSON() ([]byte, error) {
	m.Format = Format
	return encodeJSON(m)
}

// ParseManifest reads a manifest's file.
func ParseManifest(data []byte) (m Manifest, err error) {
	err = json.Unmarshal(data, &m)
	return m, err
}
