package parse_test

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
	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/testenv"
)

func fixtures(t testing.TB, prefix string) map[string][]byte {
	files := map[string][]byte{}
	for _, path := range testenv.Must(filepath.Glob("testdata/" + prefix + "*")) {
		files[strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), prefix), filepath.Ext(path))] = testenv.Must(os.ReadFile(path))
	}
	if len(files) == 0 {
		t.Fatal("no fixtures")
	}
	return files
}

// The fixtures are one made-up table, written by other tools; see testdata/README.md.
func TestFilesFromOtherTools(t *testing.T) {
	want := &market.Records{Kind: market.KindSales}
	for i := range 300 {
		sale := market.Sale{ID: fmt.Sprintf("S%04d", i), Date: calendar.NewDate(2021, 1, 1+i), Price: 100000 + 250.5*float64(i)}
		if i%7 != 0 {
			sale.District = strconv.Itoa(75101 + i%20)
		}
		want.Sales.Append(sale)
	}
	for name, file := range fixtures(t, "read-") {
		records, _, err := parse.Read(bytes.NewReader(file), nil)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := asCSV(t, records); got != asCSV(t, want) {
			t.Errorf("%s:\n%.300s", name, got)
		}
	}
}

func TestParquetThatCannotBeReadIsRefusedByName(t *testing.T) {
	for cause, file := range fixtures(t, "refuse-") {
		if _, _, err := parse.Read(bytes.NewReader(file), nil); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}

// Without a checksum a changed value cannot be told from a true one. Lost rows can.
func TestDamagedParquetNeverCrashesHangsOrLosesRows(t *testing.T) {
	for name, file := range fixtures(t, "read-") {
		if !bytes.HasPrefix(file, []byte("PAR1")) {
			continue
		}
		random := rand.New(rand.NewPCG(1, uint64(len(file))))
		refused := 0
		for range 150 {
			damaged := slices.Clone(file)
			at := random.IntN(len(damaged))
			damaged[at] = byte(random.Uint32())
			if _, receipt, err := parse.Read(bytes.NewReader(damaged), nil); err != nil {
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

func TestAPagesChecksumIsChecked(t *testing.T) {
	file := fixtures(t, "read-")["checksums"]
	_, _, err := parse.Read(bytes.NewReader(bytes.Replace(file, []byte("S0123"), []byte("S0124"), 1)), nil)
	refused(t, err, "does not match its checksum")
}

// A newer writer's type is a field of the union LogicalType that Arrow v17 does not know.
func TestAnUnknownTypeMattersOnlyInAColumnThatIsRead(t *testing.T) {
	file := testenv.Must(tabular.WriteParquet([]tabular.Column{
		{Name: "sale_date", Kind: tabular.Date, At: func(int) tabular.Cell { return tabular.DateCell(calendar.NewDate(2021, 1, 4)) }},
		{Name: "price", Kind: tabular.Number, At: func(int) tabular.Cell { return tabular.Cell{Kind: tabular.Number, Number: 1} }},
		{Name: "outline", Kind: tabular.Text, At: func(int) tabular.Cell { return tabular.Cell{} }},
	}, 1))
	const asString, asUnknown = "\x1c\x00\x00", "\x9c\x00\x00"
	at := bytes.Index(file, []byte("\x07outline\x25"))
	file = append(file[:at:at], bytes.Replace(file[at:], []byte(asString), []byte(asUnknown), 1)...)
	if _, receipt, err := parse.Read(bytes.NewReader(file), nil); err != nil || receipt.Accepted != 1 {
		t.Error(receipt, err)
	}
	_, _, err := parse.Read(bytes.NewReader(bytes.ReplaceAll(file, []byte("outline"), []byte("address"))), nil)
	refused(t, err, `column "address": its type is unknown`)
}
