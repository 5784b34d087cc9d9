// Package cli is the command line. Results go to standard output, progress and notes to standard error.
package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/build"
	"lintel/internal/ingest/tabular"
)

// The exit codes.
const (
	exitOK      = 0
	exitFailure = 1
	exitMisuse  = 2
)

// app is the streams, and the flags that commands share.
type app struct {
	out, err    *stream
	progress    *progressLine
	home        string
	stack       string
	mappingFile string
	settings    []string // of a mapping
	now         timeFlag
	json        bool
	started     bool // the arguments were in order, and the command's work has begun
}

// Main runs one command and returns its exit code.
func Main(args []string, stdout, stderr io.Writer) int {
	m := newProgressLine(stderr)
	a := &app{out: &stream{w: stdout, progress: m}, err: &stream{w: stderr, progress: m}, progress: m}
	root := &cobra.Command{
		Use:     "lintel",
		Short:   "Turn contributors' files into published property indices",
		Version: build.Version(),
		Example: "  lintel calc sales.csv --report index.html\n  lintel demo",

		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		a.demo(), a.calc(), a.initialise(), a.check(), a.calendar(), a.submit(), a.run(), a.serve(), a.list(), a.status(),
		a.preview(), a.sign(), a.decide(), a.decisions(), a.explain(), a.verify(), a.incidents(),
		a.backup(), a.restore(), a.recover(), a.setAside(), a.uploadLink(), a.doctor(), a.version(),
	)
	a.noteStart(root)
	root.SetArgs(args)
	root.SetOut(a.out)
	root.SetErr(a.err)

	command, err := root.ExecuteC()
	m.clear()
	if err = errors.Join(err, a.out.failure); err == nil {
		return exitOK
	}
	a.printError(err)
	if !a.started {
		a.err.printf("See '%s --help'.\n", command.CommandPath())
		return exitMisuse
	}
	return exitFailure
}

// noteStart makes each command below one note that its arguments were in order.
func (a *app) noteStart(parent *cobra.Command) {
	for _, command := range parent.Commands() {
		work := command.RunE
		command.RunE = func(c *cobra.Command, args []string) error {
			a.started = true
			return work(c, args)
		}
		a.noteStart(command)
	}
}

func (a *app) printError(err error) {
	for line := range strings.Lines(advise(err).Error()) {
		a.err.printf("lintel: %s\n", tabular.Printable(strings.TrimRight(line, "\n")))
	}
}

func (a *app) jsonFlag(c *cobra.Command) {
	c.Flags().BoolVar(&a.json, "json", false, "print JSON")
}

func (a *app) printJSON(v any) error {
	encoder := json.NewEncoder(a.out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}

// needs checks that a command has at least the named arguments; a last name that ends in ... may repeat.
func needs(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return fmt.Errorf("%s is missing", strings.TrimSuffix(names[len(args)], "..."))
		}
		if len(args) > len(names) && (len(names) == 0 || !strings.HasSuffix(names[len(names)-1], "...")) {
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}
