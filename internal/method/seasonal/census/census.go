// Package census runs the Census Bureau's own X-13ARIMA-SEATS program on one monthly series.
package census

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"lintel/internal/calendar"
)

// The operator names the program in the environment, so that no definition can make Lintel run one.
const (
	PathVariable    = "LINTEL_X13"
	TimeoutVariable = "LINTEL_X13_TIMEOUT"
)

// Program is an executable of X-13ARIMA-SEATS, in its ASCII or its HTML build.
type Program struct {
	Path    string
	SHA256  string
	Timeout time.Duration // for one series
}

// Find returns the program that the environment names.
func Find() (p Program, err error) {
	p.Timeout = time.Minute
	if text := os.Getenv(TimeoutVariable); text != "" {
		if p.Timeout, err = time.ParseDuration(text); err != nil || p.Timeout <= 0 {
			return p, fmt.Errorf("%s must be a time such as 30s, not %q", TimeoutVariable, text)
		}
	}
	if os.Getenv(PathVariable) == "" {
		return p, fmt.Errorf("x13_spec needs the Census program: set %s to its path", PathVariable)
	}
	if p.Path, err = filepath.Abs(os.Getenv(PathVariable)); err != nil {
		return p, err
	}
	code, err := os.ReadFile(p.Path)
	if err != nil {
		return p, fmt.Errorf("%s: %w", PathVariable, err)
	}
	p.SHA256 = fmt.Sprintf("%x", sha256.Sum256(code))
	return p, nil
}

var (
	comment   = regexp.MustCompile(`#.*`)
	adjuster  = regexp.MustCompile(`(?i)\b(x11|seats)\s*\{`)
	forbidden = regexp.MustCompile(`(?i)\b((series|composite)\s*\{|(file|save)\s*=)`)
)

// CheckSpec refuses a specification that does not adjust just the series that it is given.
func CheckSpec(spec string) error {
	spec = comment.ReplaceAllString(spec, "")
	if found := forbidden.FindString(spec); found != "" {
		return fmt.Errorf("it may not have %q: Lintel gives the series and takes the result", found)
	}
	if len(adjuster.FindAllString(spec, -1)) != 1 {
		return errors.New("it needs one of x11{} and seats{}")
	}
	return nil
}

// Output is what one run gave.
type Output struct {
	Adjusted    []float64         // table D11 or S11
	Diagnostics map[string]string // the program's summary file, by key
}

// Run adjusts a series by a specification that has passed [CheckSpec].
func (p Program) Run(spec string, start calendar.Month, series []float64) (Output, error) {
	dir, err := os.MkdirTemp("", "lintel-x13-")
	if err != nil {
		return Output{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	read := func(suffix string) string { // A file that is missing shows as what it should have contained.
		text, _ := os.ReadFile(filepath.Join(dir, "job"+suffix))
		return string(text)
	}

	text, table := fmt.Sprintf("series{period=12 start=%d.%02d data=(\n", start.Year(), start.OfYear()), "d11"
	for _, v := range series {
		text += strconv.FormatFloat(v, 'f', -1, 64) + "\n"
	}
	text += ")}\n" + adjuster.ReplaceAllStringFunc(comment.ReplaceAllString(spec, ""), func(opening string) string {
		if strings.EqualFold(opening[:1], "s") {
			table = "s11"
		}
		return opening + "\nsave=(" + table + ")\n"
	})
	if err := os.WriteFile(filepath.Join(dir, "job.spc"), []byte(text+"\n"), 0o600); err != nil {
		return Output{}, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), p.Timeout)
	defer cancel()
	command := exec.CommandContext(ctx, p.Path, "job", "-n", "-s")
	command.Dir, command.Env, command.WaitDelay = dir, []string{}, time.Second
	console, err := command.CombinedOutput()
	if ctx.Err() != nil {
		return Output{}, fmt.Errorf("the Census program took over %s; %s sets that limit", p.Timeout, TimeoutVariable)
	}

	// It exits with 0 after most errors.
	out := Output{Adjusted: parseTable(read("." + table)), Diagnostics: map[string]string{}}
	if err != nil || len(out.Adjusted) < len(series) {
		return Output{}, fmt.Errorf("the Census program failed: %w", errors.Join(err, complaint(read("_err.html")+read(".err"), string(console))))
	}
	out.Adjusted = out.Adjusted[:len(series)]
	for line := range strings.Lines(read(".udg")) {
		key, value, _ := strings.Cut(line, ":")
		out.Diagnostics[key] = strings.TrimSpace(value)
	}
	return out, nil
}

// parseTable returns the second column, below the header.
func parseTable(text string) (values []float64) {
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); len(fields) == 2 {
			if v, err := strconv.ParseFloat(fields[1], 64); err == nil {
				values = append(values, v)
			}
		}
	}
	return values
}

var tag = regexp.MustCompile(`<[^>]*>`)

// complaint returns the start of the program's first error, or else of whatever it had to say.
func complaint(messages, console string) error {
	messages = html.UnescapeString(tag.ReplaceAllString(messages, " "))
	_, cause, found := strings.Cut(messages+console, "ERROR:")
	if !found {
		_, cause, _ = strings.Cut(messages, "job.spc:")
	}
	words := strings.Fields(cause)
	if len(words) == 0 {
		return errors.New("it wrote no adjusted series")
	}
	return errors.New(strings.Join(words[:min(len(words), 60)], " "))
}
