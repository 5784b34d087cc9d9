package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"lintel/internal/ingest"
	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/release/publish"
	"lintel/internal/release/status"
)

func stamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

func (s *stream) receipt(r ingest.Receipt) {
	if r.Refusal != "" {
		s.printf("%s: refused\n", tabular.Printable(r.File))
		return
	}
	s.printf("%s: accepted, %s in %s\n", tabular.Printable(r.File), r.Kind, r.Receipt.Format)
	var rows [][]string
	line := func(label, format string, args ...any) {
		rows = append(rows, []string{"", label, fmt.Sprintf(format, args...)})
	}
	if r.Upload != "" {
		line("received", "%s from %s", stamp(r.Received), r.Contributor)
		line("upload", "%.8s", r.Upload)
	}
	if r.Layout != "canonical" {
		line("layout", "%s", r.Layout)
	}
	if r.Sheet != "" {
		line("sheet", "%s", r.Sheet)
	}
	line("rows", "%s", counts(r.Receipt))
	if r.First != 0 {
		line("dates", "%s to %s", r.First, r.Last)
	}
	for _, reason := range slices.Sorted(maps.Keys(r.Excluded)) {
		line("excluded", "%d as %s", r.Excluded[reason], reason)
		const shown = 3
		examples := slices.DeleteFunc(slices.Clone(r.Examples), func(e parse.Exclusion) bool { return e.Reason != reason })
		for _, e := range examples[:min(len(examples), shown)] {
			line("", "  %s", e)
		}
	}
	if r.ExcludedRows != "" {
		line("excluded", "all are in receipts/%s/%s", r.Contributor, r.ExcludedRows)
	}
	if len(r.Ignored) > 0 {
		line("ignored", "columns %q", r.Ignored)
	}
	for _, warning := range r.Warnings {
		line("warning", "%s", warning)
	}
	const idleShown = 3
	idle := 0
	for _, use := range r.Indices {
		if use.Records == 0 {
			if idle++; idle > idleShown {
				continue
			}
		}
		text := fmt.Sprintf("%s with %d rows", use.Index, use.Records)
		if !use.Delivers.IsZero() {
			text += fmt.Sprintf(", and delivers the period %s", use.Delivers)
		}
		if use.Note != "" {
			text += "; " + use.Note
		}
		line("feeds", "%s", text)
	}
	if idle > idleShown {
		line("feeds", "%d more indices with 0 rows", idle-idleShown)
	}
	for _, stop := range r.Findings {
		line("STOPS", "%s for %s, by the check %s: %s", stop.Index, stop.Period, stop.Check, stop.Text)
	}
	if len(r.Findings) > 0 {
		line("", "Send what is missing or a corrected file, or tell the administrator that the data are right.")
	}
	s.table(rows)
}

func counts(r parse.Receipt) string {
	return fmt.Sprintf("%d read, %d accepted, %d excluded", r.Read, r.Accepted, r.Read-r.Accepted)
}

// remarks prints what a reader of a file's results should know of its receipt, if anything.
func (s *stream) remarks(name string, r parse.Receipt) {
	for _, reason := range slices.Sorted(maps.Keys(r.Excluded)) {
		first := r.Examples[slices.IndexFunc(r.Examples, func(e parse.Exclusion) bool { return e.Reason == reason })]
		s.printf("%s: %d of %d rows excluded as %s; the first is %s\n", name, r.Excluded[reason], r.Read, reason, first)
	}
	for _, warning := range r.Warnings {
		s.printf("%s: %s\n", name, warning)
	}
}

func (s *stream) publication(p publish.Publication) {
	var parts []string
	if p.Correction {
		parts = append(parts, fmt.Sprintf("release %d is a correction; values changed: %d", p.Release, p.Values))
	} else if h := p.Headline; h != nil {
		parts = append(parts, fmt.Sprintf("release %d, %s = %s (%s)", p.Release, h.Period, h.Value, h.Status))
		if p.Delayed {
			parts[0] += ", delayed"
		}
		if p.Release == 1 {
			parts[0] += fmt.Sprintf(", with the history: %d values", p.Values)
		}
	}
	for _, title := range p.Notices {
		parts = append(parts, "notice: "+title)
	}
	if len(parts) == 0 {
		return
	}
	name := p.Index
	if p.Simulated {
		name += " (simulated)"
	}
	s.printf("%s  %s: %s\n", stamp(p.At), name, strings.Join(parts, "; "))
}

// nextStep says in one line what an index does next.
func nextStep(s status.Status) string {
	parts := []string{string(s.State)}
	if next := s.Next; next != nil && next.Release.IsZero() {
		parts = append(parts, fmt.Sprintf("the release for %s has no time yet", next.Period))
	} else if next != nil {
		which := "next"
		if s.Last == nil {
			which = "first"
		}
		parts = append(parts, fmt.Sprintf("the %s release, for %s, is at %s", which, next.Period, stamp(next.Release)))
	}
	if need := need(s); need != "" {
		parts = append(parts, need)
	}
	return s.Index + ": " + strings.Join(parts, "; ")
}

func need(s status.Status) string {
	var parts []string
	if s.WaitsFor != "" {
		parts = append(parts, "it waits for "+s.WaitsFor)
	}
	if len(s.LateContributors) > 0 {
		parts = append(parts, "late: "+strings.Join(s.LateContributors, ", "))
	}
	if len(s.Findings) > 0 {
		parts = append(parts, "the first is of the check "+s.Findings[0].Check)
	}
	parts = append(parts, s.Notes...)
	if s.Problem != "" {
		parts = append(parts, "as things stand it cannot be computed: "+s.Problem)
	}
	return strings.Join(parts, "; ")
}

// nextStep prints what an index does next, and what keeps it from that.
func (s *stream) nextStep(status status.Status) {
	s.printf("%s\n", nextStep(status))
	s.obstacles(status)
}

// obstacles prints the findings that stop an index, and the commands that would get its release out.
func (s *stream) obstacles(status status.Status) {
	const shown = 10
	if len(status.Remedies) == 0 {
		return
	}
	s.printf("\n%s waits for %s:\n", status.Index, status.WaitsFor)
	for _, f := range status.Findings[:min(len(status.Findings), shown)] {
		s.finding(f)
	}
	if more := len(status.Findings) - shown; more > 0 {
		s.printf("  and %d more, which 'lintel status --json' lists\n", more)
	}
	for _, r := range status.Remedies {
		s.printf("  If %s:\n      %s\n", tabular.Printable(r.If), r.Command)
	}
}

func (s *stream) finding(f status.Finding) {
	text := fmt.Sprintf("%s, %s: %s", f.Check, f.Period, f.Text)
	if len(f.Files) > 0 {
		text += " (" + strings.Join(f.Files, ", ") + ")"
	}
	s.printf("  %s\n", tabular.Printable(text))
}
