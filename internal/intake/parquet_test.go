package intake_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/intake"
	"lintel/internal/market"
	"lintel/internal/testenv"
)

func fixtures(t *testing.T, prefix string) map[string][]byte {
	files := map[string][]byte{}
	for _, path := range testenv.Must(filepath.Glob("testdata/" + prefix + "*.parquet")) {
		files[strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), prefix), ".parquet")] = testenv.Must(os.ReadFile(path))
	}
	if len(files) == 0 {
		t.Fatal("no fixtures")
	}
	return files
}

// The fixtures are one made-up table, written by pyarrow, Polars and DuckDB; see testdata/README.md.
func TestParquetFromOtherTools(t *testing.T) {
	want := &market.Records{Kind: market.KindSales}
	for i := range 300 {
		sale := market.Sale{ID: fmt.Sprintf("S%04d", i), Date: calendar.NewDate(2021, 1, 1+i), Price: 100000 + 250.5*float64(i)}
		if i%7 != 0 {
			sale.District = strconv.Itoa(75101 + i%20)
		}
		want.Sales.Append(sale)
	}
	for name, file := range fixtures(t, "read-") {
		records, _, err := intake.Read(bytes.NewReader(file), nil)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := canonical(t, records); got != canonical(t, want) {
			t.Errorf("%s:\n%.300s", name, got)
		}
	}
}

func TestParquetThatCannotBeReadIsRefusedByName(t *testing.T) {
	for cause, file := range fixtures(t, "refuse-") {
		if _, _, err := intake.Read(bytes.NewReader(file), nil); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}

// Parquet has no checksum here, so a changed value cannot be told from a true one. Lost rows can.
func TestDamagedParquetNeverCrashesHangsOrLosesRows(t *testing.T) {
	for name, file := range fixtures(t, "read-") {
		random := rand.New(rand.NewPCG(1, uint64(len(file))))
		refused := 0
		for range 150 {
			damaged := slices.Clone(file)
			at := random.IntN(len(damaged))
			damaged[at] = byte(random.Uint32())
			if _, receipt, err := intake.Read(bytes.NewReader(damaged), nil); err != nil {
				refused++
			} else if receipt.Read != 300 {
				t.Errorf("%s with byte %d changed: %d rows and no error", name, at, receipt.Read)
			}
		}
		if refused == 0 {
			t.Errorf("%s: no damage was noticed", name)
		}
	}
}
