package parse_test

import (
	"bytes"
	"os"
	"testing"

	"lintel/internal/ingest/parse"
	"lintel/internal/testenv"
)

// FuzzRead holds that no file crashes the reader, and that its counts add up.
func FuzzRead(f *testing.F) {
	f.Add([]byte("sale_date;price;area_sqm\n13/01/2021;1.234,5;1,234\n"))
	f.Add([]byte("date,a,b\n2021-01-04,1,\"2\"\n"))
	for _, file := range []string{dvfRows, newYorkRows, pricePaidRows, gzipped(newYorkRows), zipped("a.csv", pricePaidRows), zstandard(dvfRows),
		zipped("a=1/x.csv", "date,b\n20210104,1\n", "a=2/x.csv", "b,date\n2,20210104\n"), `{"date": "2021-01-04", "a": 1}`,
	} {
		f.Add([]byte(file))
	}
	for _, file := range fixtures(f, "read-") {
		if len(file) < 12_000 {
			f.Add(file)
		}
	}
	f.Add(testenv.Must(os.ReadFile("testdata/rates.xls")))
	f.Fuzz(func(t *testing.T, file []byte) {
		records, receipt, err := parse.Read(bytes.NewReader(file), nil)
		if err != nil {
			return
		}
		rows := records.Sales.Len() + len(records.Observations)
		if rows != receipt.Accepted {
			t.Errorf("%d records for %+v", rows, receipt)
		}
		for _, n := range receipt.Excluded {
			rows += n
		}
		if rows != receipt.Read {
			t.Errorf("%d rows for %+v", rows, receipt)
		}
	})
}
