package cli_test

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"lintel/internal/calendar"
	"lintel/internal/cli"
	"lintel/internal/demo/simulate"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"lintel": func() { os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr)) }})
}

func simulated(from, to string) []byte {
	first, last := testenv.Must(calendar.ParseDate(from)), testenv.Must(calendar.ParseDate(to))
	return testenv.Must(canonical.EncodeParquet(simulate.City{Seed: 1, Start: first, Districts: 6, SalesPerDay: 12}.Sales(first, last)))
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// simulate FILE FROM TO
			"simulate": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), simulated(args[1], args[2]), 0o666))
			},
			// register FILE FROM TO, in months of the town
			"register": func(ts *testscript.TestScript, _ bool, args []string) {
				text := townRegister(testenv.Must(strconv.Atoi(args[1])), testenv.Must(strconv.Atoi(args[2])), "Parcel,Ward", withParcels)
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), text, 0o666))
			},
			// sealed sets SEALED to the hash that a preview has just shown.
			"sealed": func(ts *testscript.TestScript, _ bool, _ []string) {
				ts.Setenv("SEALED", regexp.MustCompile(`[0-9a-f]{64}`).FindString(ts.ReadFile("stdout")))
			},
			// exits CODE ARGUMENT...
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				code := 0
				if err := ts.Exec("lintel", args[1:]...); err != nil {
					_, err = fmt.Sscanf(err.Error(), "exit status %d", &code)
					ts.Check(err)
				}
				if strconv.Itoa(code) != args[0] {
					ts.Fatalf("the exit code is %d", code)
				}
			},
		},
	})
}

// A server validates a dropped file, lets other commands use its ledger, and publishes by itself.
func TestServe(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	write := func(name string, data []byte) {
		path := filepath.Join(home, name)
		if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, data, 0o666) != nil {
			t.Fatal("cannot write", path)
		}
	}
	lintel := func(args ...string) string {
		out, err := exec.CommandContext(t.Context(), "lintel", append(args, "--home", home)...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
		return string(out)
	}
	write("indices/city.yaml", []byte("{id: city, method: smoothed-median, base: 2017-12-06, contributors: [notary]}"))
	write("sales.parquet", simulated("2017-11-01", "2017-12-20"))
	lintel("submit", "--contributor", "notary", "--now", "2018-02-01T09:00:00Z", filepath.Join(home, "sales.parquet"))

	server := exec.CommandContext(t.Context(), "lintel", "serve", "--home", home, "--addr", "127.0.0.1:0", "--now", "2018-02-02T16:29:58Z")
	notes := bufio.NewReader(testenv.Must(server.StderrPipe()))
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	root := regexp.MustCompile(`http://127\.0\.0\.1:\d+/v1/`).FindString(testenv.Must(notes.ReadString('\n')))
	eventually := func(what string, done func() bool) {
		for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(50 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatal("gave up waiting for", what)
			}
		}
	}
	var latest string
	eventually("the release", func() bool {
		response, err := http.Get(root + "city/latest.json")
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		latest = string(testenv.Must(io.ReadAll(response.Body)))
		return response.StatusCode == http.StatusOK
	})
	if !strings.Contains(latest, `"released_at": "2018-02-02T16:3`) {
		t.Error(latest)
	}
	write("inbox/notary/more.parquet", simulated("2017-12-21", "2017-12-22"))
	eventually("the receipt", func() bool {
		return len(testenv.Must(filepath.Glob(filepath.Join(home, "receipts/notary/*more.parquet*")))) == 1
	})
	if status := lintel("status", "--now", "2018-02-03T00:00:00Z"); !strings.Contains(status, "1, for 2017-12-20") {
		t.Error(status)
	}
	lintel("submit", "--contributor", "notary", "--now", "2018-02-03T00:00:00Z", filepath.Join(home, "sales.parquet"))
	if server.Process.Signal(os.Interrupt) != nil || server.Wait() != nil {
		t.Error("the server did not stop cleanly")
	}
}
