package archive_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/methodtest"
	"lintel/internal/store/archive"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

// tangledFiles are a nation's, with all that ties one county's sales to another's: homes that change county and type, changes that move a
// sale, deletions, copies without ids, lost zeros, former codes, blank counties, and deeds of several parcels.
func tangledFiles(random *rand.Rand) (files []market.Delivery) {
	counties := []string{"12086", "12025", "12011", "06037", "06059", "36081", "36047", "48201", "48113", "17031"}
	var sent []market.Sale
	for file := range 3 {
		var sales []market.Sale
		for n := range []int{26_000, 1500, 21_000}[file] {
			home := random.IntN(9000)
			s := market.Sale{
				ID: fmt.Sprint(file, "-", n), PropertyID: fmt.Sprintf("%06d", home), Date: calendar.NewDate(2020, 1, 1+random.IntN(1095)),
				Price: 5000 * float64(40+random.IntN(40)), County: counties[home%len(counties)], Type: "single_family", Area: float64(50 + home%50), YearBuilt: 1990,
			}
			if len(sent) > 0 && random.IntN(4) == 0 {
				switch earlier := sent[random.IntN(len(sent))]; random.IntN(5) {
				case 0:
					s = market.Sale{ID: earlier.ID, Delete: true}
				case 1:
					s.ID = earlier.ID
				case 2:
					s, s.ID = earlier, ""
				case 3:
					s.Date, s.Price, s.Buyer, s.Seller = earlier.Date, earlier.Price, "A Lee", "B Park"
				default:
					s.ID, s.Date = earlier.ID, earlier.Date
				}
			}
			switch random.IntN(60) {
			case 0, 1:
				s.County = counties[random.IntN(len(counties))]
			case 2:
				s.County = ""
			case 3:
				s.Type = "condo"
			case 4:
				s.PropertyID = fmt.Sprint(home)
			case 5:
				s.PropertyID, s.Address = "", fmt.Sprint(home%40, " High St")
			case 6:
				s.YearBuilt = 2021
			}
			if file == 2 && s.County != "17031" { // Its few types must not make it a file without any.
				s.Type = ""
			}
			if s.Date == 0 {
				s = market.Sale{ID: s.ID, Delete: true}
			}
			if sales = append(sales, s); s.Date != 0 && s.ID != "" {
				sent = append(sent, s)
			}
		}
		files = append(files, methodtest.File(sales...))
	}
	return files
}

func inFolder(dir string) *archive.Archive { return archive.In(blob.Folder{Dir: dir, Scratch: dir}) }

// stored archives files. The submissions say that they are large, so that they are read from the disk.
func stored(t *testing.T, a *archive.Archive, encode func(*market.Records) ([]byte, error), files ...market.Delivery) (submissions []ledger.Submission) {
	for _, d := range files {
		hash := testenv.Must(a.Rows.Save(t.Context(), testenv.Must(encode(d.Records))))
		submissions = append(submissions, ledger.Submission{Rows: hash, Bytes: 1 << 30, Last: calendar.NewDate(2030, 1, 1)})
	}
	return submissions
}

func read(t *testing.T, a *archive.Archive, q market.Query, submissions []ledger.Submission) (deliveries []market.Delivery, rows int) {
	t.Helper()
	_, deliveries, err := a.Sales(t.Context(), q, submissions)
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range deliveries {
		rows += d.Sales.Len()
	}
	return deliveries, rows
}

func TestNarrowingChangesNoValue(t *testing.T) {
	const drop = ", drop: [shared_deed, before_built, leading_zeros, stray_date, recorded_again]"
	for seed := range uint64(6) {
		whole, a := tangledFiles(rand.New(rand.NewPCG(seed, 1))), inFolder(t.TempDir())
		encode := canonical.EncodeArchived
		if seed == 0 { // as formats 1 and 2 have them
			encode = canonical.EncodeParquet
		}
		submissions := stored(t, a, encode, whole...)
		for _, keys := range []string{
			"method: repeat-sales, base: 2021, frequency: quarter, select: {county: '12086'}, params: {tiers: true, min_pairs: 20}",
			"method: repeat-sales, base: 2021, frequency: quarter, select: {state: '06'}, params: {min_pairs: 20}" + drop,
			"method: trend, base: 2021, frequency: quarter, select: {county: ['36081', '48201']}",
			"method: tiered-median, select: {county: '06037'}, params: {seasonal_adjustment: false, min_sales: 5}",
			"method: hedonic, base: 2021, select: {state: '48'}, params: {log: area_sqm}" + drop,
		} {
			m := methodtest.Define(keys)
			query := m.(method.OfSales).Query()
			query.Purpose = market.Determining
			narrow, rows := read(t, a, query, submissions)
			if rows > 32_000 {
				t.Fatalf("%s: %d rows are kept", keys, rows)
			}
			got, want := testenv.Must(methodtest.Calc(m, narrow...)), testenv.Must(methodtest.Calc(m, whole...))
			if fmt.Sprint(got.Values, got.Statistics, got.Notes) != fmt.Sprint(want.Values, want.Statistics, want.Notes) {
				t.Errorf("seed %d, %s: the levels are %g apart, and the notes\n%q\n%q", seed, keys, methodtest.Distance(methodtest.Values(got), methodtest.Values(want)), got.Notes, want.Notes)
			}
		}
	}
}

func TestCountingGetsTheSameRecentSales(t *testing.T) {
	for seed := range uint64(3) {
		whole, a := tangledFiles(rand.New(rand.NewPCG(seed, 2))), inFolder(t.TempDir())
		query := market.Query{Select: market.Selection{"county": {"48201"}}, DefaultType: "condo", From: calendar.NewDate(2022, 2, 1), Purpose: market.Counting}
		recent := func(deliveries []market.Delivery) (sales []market.Sale) {
			all := query.Run(deliveries)
			for row, selected := 0, query.Select.In(all.Sales); row < all.Len(); row++ {
				if selected(row) && all.Date.At(row) >= query.From {
					sales = append(sales, all.At(row))
				}
			}
			return sales
		}
		narrow, rows := read(t, a, query, stored(t, a, canonical.EncodeArchived, whole...))
		if got, want := recent(narrow), recent(whole); !slices.Equal(got, want) || len(want) < 1000 || rows > 3*len(want) {
			t.Errorf("seed %d: %d rows give %d sales, and all give %d", seed, rows, len(got), len(want))
		}
	}
}

func TestFilesOfUnlikeColumnsAreNotNarrowed(t *testing.T) {
	a, large := inFolder(t.TempDir()), tangledFiles(rand.New(rand.NewPCG(1, 1)))[0]
	placeless := methodtest.File(market.Sale{PropertyID: "1", Date: calendar.NewDate(2020, 1, 1), Price: 1})
	query := market.Query{Select: market.Selection{"county": {"06037"}}, Purpose: market.Determining}
	if _, rows := read(t, a, query, stored(t, a, canonical.EncodeArchived, large, placeless)); rows != large.Sales.Len()+1 {
		t.Errorf("%d rows are read, though a row without a county may be the copy of any", rows)
	}
}

func TestAFurtherColumnIsReadIfItIsNamedOrTellsCopiesApart(t *testing.T) {
	storey, d := market.Field{Name: "storey", Type: market.AnyNumber}, tangledFiles(rand.New(rand.NewPCG(1, 1)))[0]
	d.Sales.AddColumn(storey).(*market.Column[market.Number]).Put(0, slices.Repeat([]market.Number{market.NumberOf(2)}, d.Sales.Len()))
	for _, selection := range []market.Selection{nil, {"county": {"06037"}}} {
		a := inFolder(t.TempDir())
		one := stored(t, a, canonical.EncodeArchived, d)
		has := func(named market.Fields, submissions []ledger.Submission) bool {
			deliveries, _ := read(t, a, market.Query{Select: selection, Purpose: market.Determining, Further: named}, submissions)
			return !deliveries[0].Sales.Column(storey).Empty()
		}
		if unnamed, twice := has(nil, one), has(nil, slices.Repeat(one, 2)); unnamed || !twice {
			t.Errorf("%v: from one file %t, and from two %t", selection, unnamed, twice)
		}
		if a.Retain(nil); has(nil, one) || !has(market.Fields{storey}, one) {
			t.Errorf("%v: it is read for the wrong index", selection)
		}
	}
}

func TestAFileIsDecodedOnceForTheStepsOfARelease(t *testing.T) {
	storey, d := market.Field{Name: "storey", Type: market.AnyNumber}, tangledFiles(rand.New(rand.NewPCG(1, 1)))[0]
	d.Sales.AddColumn(storey).(*market.Column[market.Number]).Put(0, []market.Number{market.NumberOf(2)})
	a := inFolder(t.TempDir())
	one := stored(t, a, canonical.EncodeArchived, d)
	sifted, _ := read(t, a, market.Query{Purpose: market.Sifting}, one)
	if determined, _ := read(t, a, market.Query{Purpose: market.Determining}, one); determined[0].Records != sifted[0].Records {
		t.Error("it is decoded again, with the column that no query names")
	}
}

// remote is a store whose objects are no local files.
type remote struct{ blob.Folder }

func (r remote) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	file, err := r.Folder.Open(ctx, key)
	return struct{ io.ReadCloser }{file}, err
}

func TestDamageShowsEvenWhereNoRowIsNeeded(t *testing.T) {
	dir := t.TempDir()
	folder := blob.Folder{Dir: dir, Scratch: dir}
	submissions := stored(t, archive.In(folder), canonical.EncodeArchived, tangledFiles(rand.New(rand.NewPCG(1, 1)))[0])
	query, path := market.Query{Select: market.Selection{"county": {"06037"}}, Purpose: market.Sifting}, filepath.Join(dir, "rows", submissions[0].Rows)
	_, want := read(t, archive.In(folder), query, submissions)
	if _, rows := read(t, archive.In(remote{folder}), query, submissions); rows != want || rows < 2000 {
		t.Errorf("%d rows from afar, and %d from the disk", rows, want)
	}
	data := testenv.Must(os.ReadFile(path))
	data[len(data)*3/4] ^= 1
	testenv.Must(0, errors.Join(os.Remove(path), os.WriteFile(path, data, 0o666)))
	for _, store := range []blob.Store{folder, remote{folder}} {
		if _, _, err := archive.In(store).Sales(t.Context(), query, submissions); err == nil || !strings.Contains(err.Error(), "does not match its hash") {
			t.Errorf("%T: %v", store, err)
		}
	}
}
