package method_test

import (
	"strings"
	"testing"

	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

// recoded returns four years of a metro area's sales, whose first county has another code in the last two.
func recoded(before, after string) market.Delivery {
	metro := simulate.Metro{Seed: 1, Start: Month("2020-01"), Counties: []string{before, "12011"}, Homes: 2000, SalesPerMonth: 150}
	rows := Rows(metro.Sales(metro.Start, Month("2021-12")))
	metro.Counties[0] = after
	return File(append(rows, Rows(metro.Sales(Month("2022-01"), Month("2023-12")))...)...)
}

var everyMethod = []string{
	"method: repeat-sales, base: 2023-06", "method: trend, base: 2021-06", "method: tiered-median, params: {seasonal_adjustment: false}",
	"method: stratified, base: 2020, params: {strata: [county]}", "method: hedonic, base: 2020, params: {numeric: [year_built]}",
}

func TestARenamedCountyKeepsItsSales(t *testing.T) {
	for _, keys := range everyMethod {
		want := Values(testenv.Must(Calc(Define(keys+", select: {county: [12086, 12011]}"), recoded("12086", "12086"))))
		for _, code := range []string{"12086", "12025"} {
			got := testenv.Must(Calc(Define(keys+", select: {county: ["+code+", 12011]}"), recoded("12025", "12086")))
			if Reports(t, got, "the former code 12025 count as those of the county 12086"); Distance(want, Values(got)) != 0 {
				t.Errorf("%s, by %s: the levels differ", keys, code)
			}
		}
	}
}

func TestAnEarlierRevisionComputesAsItDid(t *testing.T) {
	for _, keys := range []string{everyMethod[0], everyMethod[2]} {
		x := testenv.Must(definition.Parse("test", []byte("{id: x, select: {county: [12086, 12011]}, "+keys+"}")))
		want := Values(testenv.Must(Calc(x.Method, recoded("99999", "12086"))))
		if apart := Distance(want, Values(testenv.Must(Calc(testenv.Must(x.AtRevision(1)).Method, recoded("12025", "12086"))))); apart != 0 {
			t.Errorf("%s: revision 1 reads the former code", keys)
		}
	}
}

func TestSalesUnderAnotherCodeAndAreasWithoutAnyAreNamed(t *testing.T) {
	for _, keys := range everyMethod {
		for _, c := range []struct{ before, after, selected, want string }{
			{"09190", "09190", "09001", "left out for their county, 09190, which may be another code for the area of 09001"},
			{"12901", "12903", "12901", "from 2022-01-01 to 2023-12-28 are left out for their county, 12903, which may be another code for the area of 12901"},
			{"12901", "12903", "12903", "their county, 12901, which may be"},
			{"12901", "12901", "12901, 1, 2, 3, 4, 5, 6, 7", "there are no sales from the county 1, 2, 3, 4, 5, 6, 7"},
			{"12901", "12901", "12011", ""},
		} {
			notes := testenv.Must(Calc(Define(keys+", select: {county: [12011, "+c.selected+"]}"), recoded(c.before, c.after))).AreaNotes
			if text := strings.Join(notes, "\n"); !strings.Contains(text, c.want) || c.want == "" && text != "" {
				t.Errorf("%s, %+v: %q", keys, c, notes)
			}
		}
	}
}
