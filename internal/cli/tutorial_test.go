package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"lintel/internal/testenv"
)

func TestTheTutorialRunsAsItIsWritten(t *testing.T) {
	t.Parallel()
	dir, commands := t.TempDir(), 0
	var command string
	var output []byte
	for line := range strings.Lines(string(testenv.Must(os.ReadFile(filepath.Join(testenv.Root(), "docs", "tutorial.md"))))) {
		shown, isCode := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "    ")
		if typed, isCommand := strings.CutPrefix(shown, "$ "); isCode && isCommand {
			shell := exec.CommandContext(t.Context(), "sh", "-c", typed)
			shell.Dir, command, commands = dir, typed, commands+1
			var err error
			if output, err = shell.CombinedOutput(); err != nil {
				t.Fatalf("%s: %v\n%s", command, err, output)
			}
		} else if isCode && !regexp.MustCompile("(?m)^"+strings.ReplaceAll(regexp.QuoteMeta(shown), "…", ".*")+"$").Match(output) {
			t.Errorf("%s does not print\n%s\nbut\n%.1500s", command, shown, output)
		}
	}
	if commands == 0 {
		t.Error("the tutorial has no commands")
	}
}
