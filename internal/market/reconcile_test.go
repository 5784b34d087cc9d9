package market_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// standingByMaps is the rule, written the plain way.
func standingByMaps(deliveries []market.Delivery) (standing []market.Sale) {
	type key struct {
		contributor string
		market.Sale
	}
	known, latest := map[key]int{}, map[key]int{}
	for _, d := range deliveries {
		inFile := map[key]int{}
		for i := range d.Sales.Len() {
			sale := d.Sales.At(i)
			k := key{d.Contributor, sale}
			if sale.ID != "" {
				if k.Sale = (market.Sale{ID: sale.ID}); latest[k] > 0 {
					standing[latest[k]-1].Delete = true
				}
				standing, latest[k] = append(standing, sale), len(standing)+1
			} else if inFile[k]++; inFile[k] > known[k] {
				standing, known[k] = append(standing, sale), inFile[k]
			}
		}
	}
	return slices.DeleteFunc(standing, func(s market.Sale) bool { return s.Delete })
}

// The largest case has several parts and blocks, over 256 codes, and keys whose hashes collide.
func TestStandingSalesAgreeWithThePlainRule(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, rows := range append(slices.Repeat([]int{3, 30}, 50), 120_000) {
		deliveries := make([]market.Delivery, 1+random.IntN(4)+rows/50_000)
		for d := range deliveries {
			deliveries[d] = market.Delivery{Contributor: fmt.Sprint(random.IntN(2)), Records: &market.Records{}}
			for range random.IntN(rows) {
				n := random.IntN(rows)
				sale := market.Sale{Date: calendar.Date(700000 + n%7), Price: float64(1 + n/2), District: fmt.Sprint(n % 300)}
				if n%3 > 0 {
					sale.ID, sale.Delete, sale.Area = fmt.Sprint(n), random.IntN(8) == 0, random.Float64()
				} else if n%2 == 0 {
					sale.Address = fmt.Sprint(n, " High Street")
				}
				deliveries[d].Sales.Append(sale)
			}
		}
		want, got := standingByMaps(deliveries), market.ReconciledSales(deliveries)
		if got.Len() != len(want) {
			t.Fatalf("%d sales stand, want %d", got.Len(), len(want))
		}
		for i := range want {
			if got.At(i) != want[i] {
				t.Fatalf("sale %d is %+v, want %+v", i, got.At(i), want[i])
			}
		}
	}
}
