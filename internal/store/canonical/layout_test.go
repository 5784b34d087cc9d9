package canonical_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

// nation has sales of some counties and 10 years, in no order. A home stays in its county.
func nation(sales, counties int) *market.Records {
	records, random := &market.Records{Kind: market.KindSales}, rand.New(rand.NewPCG(1, 2))
	for n := range sales {
		home := random.IntN(sales / 3)
		s := market.Sale{PropertyID: fmt.Sprint("P", home), Date: calendar.NewDate(2010, 1, 1+random.IntN(3650)), Price: float64(1 + n), County: fmt.Sprint(10001 + 1000*(home%counties))}
		if n%50_000 == 777 {
			s = market.Sale{ID: fmt.Sprint(n), Delete: true}
		}
		records.Sales.Append(s)
	}
	return records
}

func asCSV(records *market.Records) string {
	var text strings.Builder
	return testenv.Must(&text, canonical.WriteCSV(&text, records)).String()
}

func TestRowsThatAreLaidOutComeBackInTheirOrder(t *testing.T) {
	for _, counties := range []int{1, 20, 3000} {
		batches, whole := []*market.Records{nation(45_000, counties), nation(300, counties), nation(21_000, counties)}, &market.Records{Kind: market.KindSales}
		var file bytes.Buffer
		archiver := canonical.Archiver{Encoder: canonical.Encoder{Out: &file}}
		for _, batch := range batches {
			testenv.Must(0, archiver.Append(batch, market.Schema))
			whole.Sales.Extend(&batch.Sales)
		}
		testenv.Must(0, archiver.Close())
		if parts := len(testenv.Must(canonical.Open(bytes.NewReader(file.Bytes()))).Outline.Parts); parts <= len(batches) || parts > 20 {
			t.Errorf("%d counties are in %d parts", counties, parts)
		}
		if asCSV(testenv.Must(canonical.DecodeParquet(file.Bytes()))) != asCSV(whole) {
			t.Errorf("the rows of %d counties differ", counties)
		}
	}
}

// watched counts the rows that are decoded whole.
type watched struct {
	*canonical.File
	decoded atomic.Int64
}

func (w *watched) Outline() *market.Outline { return w.File.Outline }

func (w *watched) Read(part int, unneeded []string) (*market.Numbered, error) {
	w.decoded.Add(int64(w.File.Outline.Parts[part].Rows))
	return w.Part(part, unneeded)
}

func TestAQuerySkipsOtherCountiesAndYears(t *testing.T) {
	const sales = 120_000
	for counties, q := range map[int]market.Query{
		20: {Select: market.Selection{"county": {"17001"}}, Purpose: market.Determining},
		1:  {From: calendar.NewDate(2019, 3, 1), Purpose: market.Counting},
	} {
		file := &watched{File: testenv.Must(canonical.Open(bytes.NewReader(testenv.Must(canonical.EncodeArchived(nation(sales, counties))))))}
		// The first part has the examples of the columns.
		if kept := testenv.Must(q.Narrowed([]market.File{file})); kept == nil || kept[0].Sales.Len() < sales/25 || file.decoded.Load() > map[int]int64{20: sales / 9, 1: sales / 2}[counties] {
			t.Errorf("of %d counties, %d rows are decoded", counties, file.decoded.Load())
		}
	}
}

func TestAColumnOfTooManyCountiesKeepsTheOutlineSmall(t *testing.T) {
	file := &watched{File: testenv.Must(canonical.Open(bytes.NewReader(testenv.Must(canonical.EncodeArchived(nation(90_000, 90_000))))))}
	query := market.Query{Select: market.Selection{"county": {"17001"}}, Purpose: market.Sifting}
	if listed := len(file.Outline().Counties); listed > 20_000 || testenv.Must(query.Narrowed([]market.File{file})) != nil {
		t.Errorf("%d counties are listed, or the rows of those that are not are skipped", listed)
	}
}
