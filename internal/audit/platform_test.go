package audit_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

// Each of two processors verifies the home that the other wrote. 'make test-arm64' runs it.
func TestAnAuditorOnAnotherProcessorAcceptsAnHonestHome(t *testing.T) {
	emulator := os.Getenv("LINTEL_QEMU")
	if emulator == "" || runtime.GOARCH != "amd64" {
		t.Skip("it needs amd64, and the path of qemu-aarch64-static in LINTEL_QEMU")
	}
	dir := t.TempDir()
	programs := map[string][]string{"amd64": {filepath.Join(dir, "amd64")}, "arm64": {emulator, filepath.Join(dir, "arm64")}}
	for arch := range programs {
		build := exec.CommandContext(t.Context(), "go", "build", "-trimpath", "-o", filepath.Join(dir, arch), "lintel/cmd/lintel")
		build.Env = append(os.Environ(), "GOARCH="+arch)
		if out, err := build.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
	}
	first, last := calendar.NewDate(2021, 1, 1), calendar.NewDate(2024, 12, 25)
	write := func(name string, data []byte) string {
		if err := os.WriteFile(name, data, 0o666); err != nil {
			t.Fatal(err)
		}
		return name
	}
	city := write(filepath.Join(dir, "city"), testenv.Must(canonical.EncodeParquet(simulate.City{Seed: 1, Start: first, Districts: 9, SalesPerDay: 12}.Sales(first, last))))
	metro := simulate.Metro{Seed: 1, Start: first.Month() - 24, Counties: []string{"a"}, Homes: 2000, SalesPerMonth: 150}
	deeds := write(filepath.Join(dir, "deeds"), testenv.Must(canonical.EncodeParquet(metro.Sales(metro.Start, last.Month()))))
	const fortnights = "method: smoothed-median, base: 2021-03-10"
	for name, c := range map[string]struct{ keys, file string }{
		"fortnights": {fortnights, city}, "Paris": {fortnights, ""},
		"pairs":   {"method: repeat-sales, base: 2021-01, params: {tiers: true, seasonal_adjustment: true}", deeds},
		"trend":   {"method: trend, base: 2021, params: {by: property_type}, select: {property_type: [single_family, condo]}", deeds},
		"hedonic": {"method: hedonic, frequency: month, base: 2021, params: {log: [area_sqm], categories: [district], standard_errors: true}", city},
		"medians": {"method: tiered-median", deeds},
	} {
		for writer, auditor := range map[string]string{"amd64": "arm64", "arm64": "amd64"} {
			t.Run(name+" by "+writer, func(t *testing.T) {
				if c.file == "" {
					c.file = testenv.Reference(t, "data/sales/paris.parquet")
				}
				home := t.TempDir()
				lintel := func(arch string, args ...string) string {
					args = append(append(programs[arch][1:len(programs[arch]):len(programs[arch])], args...), "--home", home)
					out, err := exec.CommandContext(t.Context(), programs[arch][0], args...).CombinedOutput()
					if err != nil {
						t.Fatalf("%v: %v\n%s", args, err, out)
					}
					return string(out)
				}
				if err := os.Mkdir(filepath.Join(home, "indices"), 0o777); err != nil {
					t.Fatal(err)
				}
				write(filepath.Join(home, "indices", "x.yaml"), []byte("{id: x, contributors: [c], checks: off, "+c.keys+"}"))
				lintel(writer, "submit", "--contributor", "c", c.file, "--now", "2025-02-06T09:00:00Z")
				lintel(writer, "run", "--now", "2025-02-25T15:00:00Z")
				said := lintel(auditor, "verify")
				if !strings.Contains(said, "in order through release 1") || !strings.Contains(said, "were made on "+writer) {
					t.Error(said)
				}
				t.Log(regexp.MustCompile(`differ by at most \S+`).FindString(said))
			})
		}
	}
}
