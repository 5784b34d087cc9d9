package parse

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// examplesPerReason bounds the excluded rows that a receipt lists; it counts them all.
const examplesPerReason = 10

// Receipt says what was taken from a file and why the rest was not. Every row read is either
// accepted or excluded for one reason. In a file with a column per series, each value is a row.
type Receipt struct {
	Format   string         `json:"file_format,omitempty"`
	Sheet    string         `json:"sheet,omitempty"` // or the file in a zip archive
	Layout   string         `json:"layout,omitempty"`
	Kind     market.Kind    `json:"kind,omitempty"`
	Read     int            `json:"rows_read"`
	Accepted int            `json:"rows_accepted"`
	Excluded map[string]int `json:"rows_excluded"`
	Examples []Exclusion    `json:"examples,omitempty"`
	First    calendar.Date  `json:"first_date,omitzero"`
	Last     calendar.Date  `json:"last_date,omitzero"`
	Ignored  []string       `json:"ignored_columns,omitempty"`
	Warnings []string       `json:"warnings,omitempty"`
}

// Exclusion is one excluded row.
type Exclusion struct {
	File   string `json:"file,omitempty"` // if an archive or folder has several
	Row    int    `json:"row"`
	Column string `json:"column,omitempty"`
	Value  string `json:"value,omitempty"`
	Reason string `json:"reason"`
	Detail string `json:"detail"`
}

func (e Exclusion) String() string {
	if e.Column == "" {
		return fmt.Sprintf("%s: %s", e.place(), e.Detail)
	}
	return fmt.Sprintf("%s, %s %q: %s", e.place(), e.Column, e.Value, e.Detail)
}

func (e Exclusion) place() string {
	return strings.TrimSuffix(fmt.Sprintf("row %d of %s", e.Row, e.File), " of ")
}

func newReceipt(format tabular.Format) Receipt {
	r := Receipt{Format: strings.TrimSuffix(format.Name+" in "+format.Packing, " in "), Sheet: clip(format.Sheet), Excluded: map[string]int{}}
	if format.EncodingAssumed {
		r.warn("the text is not Unicode and was read as %s: if names look wrong, save it as UTF-8 or give the setting encoding",
			strings.Replace(format.Encoding, "windows", "Windows", 1))
	}
	if len(format.Skipped) > 0 {
		r.warn("these hold no table that is recognised, and were passed over: %s", quoted(format.Skipped))
	}
	return r
}

// accept counts a row. A deletion has no date.
func (r *Receipt) accept(date calendar.Date) {
	r.Read++
	r.Accepted++
	r.span(date)
}

// acceptAll is accept for each date.
func (r *Receipt) acceptAll(dates []calendar.Date) {
	r.Read, r.Accepted = r.Read+len(dates), r.Accepted+len(dates)
	first, last := calendar.Range(dates)
	r.span(first)
	r.span(last)
}

func (r *Receipt) span(date calendar.Date) {
	if date != 0 && (r.First == 0 || date < r.First) {
		r.First = date
	}
	r.Last = max(r.Last, date)
}

func (r *Receipt) exclude(e Exclusion) {
	r.Read++
	r.Excluded[e.Reason]++
	if r.Excluded[e.Reason] <= examplesPerReason {
		r.Examples = append(r.Examples, e)
	}
}

func (r *Receipt) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *Receipt) warnOnce(warning string) {
	if !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

// Faulty counts the rows that were excluded because something is wrong with them. A register's rows that are
// no sale of a home are not among them.
func (r *Receipt) Faulty() (rows int) {
	for reason, n := range r.Excluded {
		if strings.HasPrefix(reason, "missing_") || strings.HasPrefix(reason, "invalid_") || reason == "malformed_row" || reason == "future_date" {
			rows += n
		}
	}
	return rows
}

func (r *Receipt) nothingAccepted() error {
	if r.Read == 0 {
		return errors.New("the file has a header and no rows")
	}
	return fmt.Errorf("none of the %d rows can be used; the first is %s", r.Read, r.Examples[0])
}

// clip keeps a contributor's text short enough for a receipt.
func clip(s string) string {
	const most = 60
	if len(s) > most {
		s = s[:most] + "…"
	}
	return strings.Clone(tabular.Printable(strings.ToValidUTF8(s, "")))
}
