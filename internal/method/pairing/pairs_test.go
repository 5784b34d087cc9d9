package pairing_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/pairing"
	"lintel/internal/testenv"
)

// plainPairs is the rule book's pairing, with a map and a sort. It returns each pair and the role of each sale.
func plainPairs(sales []market.Sale) (pairs []pairing.Pair, roles []method.Role) {
	roles = make([]method.Role, len(sales))
	byHome := map[string][]int{}
	for row, s := range sales {
		if s.Price > 10000 {
			byHome[s.PropertyID] = append(byHome[s.PropertyID], row)
		}
		if s.Type == "condo" {
			roles[row] = map[bool]method.Role{true: method.Eligible, false: method.Excluded}[s.Price > 10000]
		}
	}
	for home, rows := range byHome {
		slices.SortFunc(rows, func(a, b int) int {
			return cmp.Or(cmp.Compare(sales[a].Date, sales[b].Date), cmp.Compare(sales[b].Price, sales[a].Price))
		})
		before := sales[rows[0]]
		for _, row := range rows[1:] {
			s := sales[row]
			switch {
			case s.Date == before.Date:
				roles[row] = min(roles[row], method.Excluded)
				continue
			case s.Type != "condo":
			case before.Type != s.Type || s.Price >= 10*before.Price || before.Price >= 10*s.Price || s.Date < before.Date.AddMonths(6):
				roles[row] = method.PairLost
			default:
				roles[row] = method.Paired
				pairs = append(pairs, pairing.Pair{
					Prices: [2]float64{before.Price, s.Price}, Days: [2]calendar.Date{before.Date, s.Date},
					From: calendar.Ordinal(before.Date.Month()), To: calendar.Ordinal(s.Date.Month()), Home: market.HashOf(home), Row: row,
				})
			}
			before = s
		}
	}
	return pairs, roles
}

func TestALargeMarketPairsAsItDoesPlainly(t *testing.T) {
	query := market.Query{Select: market.Selection{"property_type": {"condo"}}}
	pairer := testenv.Must(pairing.New(pairing.Defaults(), query, calendar.Months, 1, 1))
	// The ids have one width or several, and the types are one or two. There are enough homes for some to share a hash.
	for seed, format := range []string{"%07d", "P%d"} {
		random, table := rand.New(rand.NewPCG(uint64(seed), 1)), &market.Sales{}
		var sales []market.Sale
		for n := range 300_000 {
			s := market.Sale{
				PropertyID: fmt.Sprintf(format, random.IntN(150_000)>>(n%50/49*12)), Date: calendar.NewDate(2000, 1, 1+random.IntN(5000)),
				Price: 5000 + 400_000*random.Float64(), Type: []string{"condo", "coop"}[seed*random.IntN(5)/4],
			}
			sales = append(sales, s)
			table.Append(s)
		}
		got := pairing.Pairs(pairer, table, calendar.Ordinal(calendar.NewDate(2020, 1, 1).Month()), pairing.Tracer{}, func(p, kept *pairing.Pair) { *kept = *p })
		pairs, roles := plainPairs(sales)
		for _, some := range [][]pairing.Pair{got.Pairs, pairs} {
			slices.SortFunc(some, func(a, b pairing.Pair) int { return a.Row - b.Row })
		}
		if !slices.Equal(got.Pairs, pairs) || !slices.Equal(got.Roles, roles) || len(pairs) < 50_000 {
			t.Errorf("%s: %d pairs, where there are %d; the roles agree: %t", format, len(got.Pairs), len(pairs), slices.Equal(got.Roles, roles))
		}
	}
}
