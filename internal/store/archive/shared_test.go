package archive_test

import (
	"os"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/store/archive"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

func TestIndicesShareALargeFileAndEachGetsItsOwnArea(t *testing.T) {
	records, counties := &market.Records{Kind: market.KindSales}, []string{"06037", "36081", "48201", "17031"}
	for n := range 40_000 {
		records.Sales.Append(market.Sale{Date: calendar.NewDate(2020, 1, 1+n%365), Price: float64(1 + n), County: counties[n%4]})
	}
	dir, shared := t.TempDir(), &archive.Shared{}
	open := func() *archive.Archive {
		a := inFolder(dir)
		a.Shared = shared
		return a
	}
	first := open()
	file := []ledger.Submission{{Rows: testenv.Must(first.Rows.Save(t.Context(), testenv.Must(canonical.EncodeArchived(records))))}}
	salesOf := func(a *archive.Archive, county string) (int, error) {
		_, deliveries, err := a.Sales(t.Context(), market.Query{Select: market.Selection{"county": {county}}, Purpose: market.Determining}, file)
		if err != nil {
			return 0, err
		}
		return deliveries[0].Sales.Len(), nil
	}
	if n, err := salesOf(first, "06037"); n != 10_000 || err != nil {
		t.Fatal(n, err)
	}
	testenv.Must(0, os.RemoveAll(dir))
	if n, err := salesOf(open(), "17031"); n < 10_000 || n > 10_003 || err != nil {
		t.Errorf("the second index gets %d sales, and %v", n, err)
	}
	if _, err := open().Deliveries(t.Context(), ledger.Submission{Rows: "another", Bytes: 1 << 30}); err == nil {
		t.Fatal("there is no such file")
	}
	if _, err := salesOf(open(), "06037"); err == nil {
		t.Error("the file stays in memory beside another large one")
	}
}
