package feed

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/release/check"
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

// End returns the last day of the level's period.
func (l Level) End() calendar.Date {
	var p calendar.Period
	_ = p.UnmarshalText([]byte(l.Period)) // It was written from a Period.
	return p.Last()
}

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

// LevelsCSV is [Values] for values that are spelled out already.
func LevelsCSV(rows []Row) []byte {
	return encodeCSV(valuesHeader, len(rows), func(i int) []string { return rows[i].Level.fields() })
}

// ParseValues is the inverse of [Values].
func ParseValues(file []byte) ([]method.Value, error) {
	rows, err := decodeCSV(file, valuesHeader)
	values := make([]method.Value, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		values[i] = method.Value{Series: rows[i][0], Status: method.Status(rows[i][3])}
		if err = values[i].Period.UnmarshalText([]byte(rows[i][1])); err == nil {
			values[i].Level, err = strconv.ParseFloat(rows[i][2], 64)
		}
	}
	return values, err
}

// Decision is a committee's decision, as a release that it bears on tells of it.
type Decision struct {
	Number int    `json:"number"`
	Kind   string `json:"kind"`
	Title  string `json:"title"`
	Why    string `json:"why"`
}

// Checks is what a release discloses of the checks before it.
type Checks struct {
	Settings check.Settings `json:"settings,omitempty"` // those that the definition gives
	Cleared  []Finding      `json:"cleared,omitempty"`
}

// IsZero reports whether there is nothing to disclose.
func (c Checks) IsZero() bool { return len(c.Settings)+len(c.Cleared) == 0 }

// Finding is something unusual that a check found, and the decision that let the release out all the same.
type Finding struct {
	Check    string          `json:"check"`
	Period   calendar.Period `json:"period"`
	Text     string          `json:"text"`
	Decision int             `json:"decision"`
}

// Report is the figures behind a release.
type Report struct {
	Format    int             `json:"format"`
	Index     string          `json:"index"`
	Simulated bool            `json:"simulated,omitempty"`
	Release   int             `json:"release"`
	Period    calendar.Period `json:"period"`
	Method    string          `json:"method"`
	Judgment  bool            `json:"expert_judgment,omitempty"`
	Decisions []Decision      `json:"decisions,omitempty"`
	Checks    Checks          `json:"checks,omitzero"`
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
	Correction    bool              `json:"correction,omitempty"`
	Judgment      bool              `json:"expert_judgment,omitempty"`
	Cutoff        time.Time         `json:"cutoff"`
	Embargo       time.Time         `json:"embargo"`
	ReleasedAt    time.Time         `json:"released_at"`
	SignedAt      time.Time         `json:"signed_at,omitzero"`
	ClockSet      bool              `json:"clock_set,omitempty"` // its times are not the real ones
	Program       string            `json:"program"`
	Platform      string            `json:"platform,omitempty"`
	Revision      int               `json:"method_revision,omitempty"`
	Definition    string            `json:"definition"`
	Inputs        string            `json:"inputs"`
	Decisions     string            `json:"decisions,omitempty"`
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
