package repeatsales_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

func TestItWarnsOfQuickResalesOnlyWhereTheyGainMore(t *testing.T) {
	for _, renovated := range []float64{0, 0.2} {
		town := simulate.Town{Seed: 1, Start: Month("2010-01"), Months: 96, Districts: 1, Homes: 8000, SalesPerMonth: 150, Renovated: renovated}
		notes := fmt.Sprint(testenv.Must(Calc(Define("method: repeat-sales, base: 2012-01"), market.Delivery{Records: town.Sales(town.Start, town.Start+96)})).Notes)
		warned := regexp.MustCompile(`gained [12]\d% more than the rest.* moves by \S+%, and without them by \S+%: set min_months to 24, or use the method trend`).MatchString(notes)
		if warned != (renovated > 0) {
			t.Errorf("with %g renovated: %s", renovated, notes)
		}
	}
}

func TestItSaysWhenIntervalWeightsAreEqual(t *testing.T) {
	for _, widens := range []float64{-1, 1} {
		var rows []market.Sale
		random := rand.New(rand.NewPCG(1, 1))
		for n := 1; n <= 1000; n++ {
			first, months := Month("2010-01")+calendar.Month(random.IntN(24)), 7+random.IntN(48)
			rows = append(rows, resale(n, first.First().String(), first.First().AddMonths(months).String(), math.Exp((0.06+0.001*widens*float64(months))*random.NormFloat64()))...)
		}
		notes := fmt.Sprint(testenv.Must(Calc(Define("method: repeat-sales, base: 2015-01"), File(rows...))).Notes)
		if strings.Contains(notes, "fallen back to equal ones") != (widens < 0) {
			t.Errorf("%g: %s", widens, notes)
		}
	}
}
