package method_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

// tangledFiles are a nation's, with all that ties one county's sales to another's: homes that change county and type, changes that move a
// sale, deletions, copies without ids, lost zeros, former codes, blank counties, and deeds of several parcels.
func tangledFiles(random *rand.Rand) (files []market.Delivery) {
	counties := []string{"12086", "12025", "12011", "06037", "06059", "36081", "36047", "48201", "48113", "17031"}
	var sent []market.Sale
	for file := range 3 {
		var sales []market.Sale
		for n := range 6000 >> (2 * min(file, 1)) {
			home := random.IntN(1500)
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

func TestNarrowingChangesNoValue(t *testing.T) {
	const drop = ", drop: [shared_deed, before_built, leading_zeros, stray_date, recorded_again]"
	for seed := range uint64(6) {
		whole := tangledFiles(rand.New(rand.NewPCG(seed, 1)))
		var digests []*market.Digest
		for _, d := range whole {
			digests = append(digests, market.NewDigest(d.Records))
		}
		for _, keys := range []string{
			"method: repeat-sales, base: 2021, frequency: quarter, select: {county: '12086'}, params: {tiers: true, min_pairs: 20}",
			"method: repeat-sales, base: 2021, frequency: quarter, select: {state: '06'}, params: {min_pairs: 20}" + drop,
			"method: trend, base: 2021, frequency: quarter, select: {county: ['36081', '48201']}",
			"method: tiered-median, select: {county: '06037'}, params: {seasonal_adjustment: false, min_sales: 5}",
			"method: hedonic, base: 2021, select: {state: '48'}, params: {log: area_sqm}" + drop,
		} {
			m := methodtest.Define(keys)
			var narrow []market.Delivery
			read, all := 0, 0
			for n, records := range m.(method.OfSales).Query().Narrowed(digests) {
				narrow, read, all = append(narrow, market.Delivery{Records: records}), read+records.Sales.Len(), all+whole[n].Sales.Len()
			}
			if narrow == nil || read > all*2/3 {
				t.Fatalf("%s: %d of %d rows are kept", keys, read, all)
			}
			got, want := testenv.Must(methodtest.Calc(m, narrow...)), testenv.Must(methodtest.Calc(m, whole...))
			if fmt.Sprint(got.Values, got.Statistics, got.Notes) != fmt.Sprint(want.Values, want.Statistics, want.Notes) {
				t.Errorf("seed %d, %s: the levels are %g apart, and the notes\n%q\n%q", seed, keys, methodtest.Distance(methodtest.Values(got), methodtest.Values(want)), got.Notes, want.Notes)
			}
		}
	}
}

func TestFilesOfUnlikeColumnsAreNotNarrowed(t *testing.T) {
	files := tangledFiles(rand.New(rand.NewPCG(1, 1)))
	placeless := methodtest.File(market.Sale{PropertyID: "1", Date: calendar.NewDate(2020, 1, 1), Price: 1})
	query := market.Query{Select: market.Selection{"county": {"06037"}}}
	if query.Narrowed([]*market.Digest{market.NewDigest(files[0].Records), market.NewDigest(placeless.Records)}) != nil {
		t.Error("a row without a county may be the copy of any")
	}
}
