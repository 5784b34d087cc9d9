package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"golang.org/x/term"
)

// stream is an output that makes way for the progress line, and remembers a failed write.
type stream struct {
	w        io.Writer
	progress *progressLine
	failure  error
}

func (s *stream) Write(p []byte) (int, error) {
	s.progress.clear()
	n, err := s.w.Write(p)
	if s.failure == nil {
		s.failure = err
	}
	return n, err
}

func (s *stream) printf(format string, args ...any) { _, _ = fmt.Fprintf(s, format, args...) }

// table prints rows in aligned columns.
func (s *stream) table(rows [][]string) {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i, cell := range row { // It may be anybody's text.
			row[i] = strings.Join(strings.FieldsFunc(cell, unicode.IsControl), " ")
		}
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush()
	for line := range strings.Lines(text.String()) {
		s.printf("%s\n", strings.TrimRight(line, " \n"))
	}
}

// progressLine draws one line of progress on a terminal, and nothing elsewhere.
type progressLine struct {
	terminal io.Writer // nil if standard error is not one
	next     time.Time // quick work ends before the first line is drawn
	shown    bool
}

func newProgressLine(stderr io.Writer) *progressLine {
	m := &progressLine{next: time.Now().Add(300 * time.Millisecond)}
	if f, ok := stderr.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		m.terminal = f
	}
	return m
}

const eraseLine = "\r\x1b[K"

func (m *progressLine) show(task string, done float64) {
	if m.terminal == nil || time.Now().Before(m.next) {
		return
	}
	const width = 24
	filled := int(min(max(done, 0), 1) * width)
	_, _ = fmt.Fprintf(m.terminal, "%s[%s%s] %3.0f%% %.44s", eraseLine, strings.Repeat("#", filled), strings.Repeat(" ", width-filled), 100*done, task)
	m.shown, m.next = true, time.Now().Add(100*time.Millisecond)
}

func (m *progressLine) task(name string) func(float64) {
	return func(done float64) { m.show(name, done) }
}

func (m *progressLine) clear() {
	if m.shown {
		_, _ = io.WriteString(m.terminal, eraseLine)
		m.shown = false
	}
}
