package periodic_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/methodtest"
	"lintel/internal/method/periodic"
	"lintel/internal/testenv"
)

// meanPrice is a whole method: the change in the geometric mean price of the sales that have an area.
type meanPrice struct{}

func (meanPrice) Rule() string { return "Each link is the ratio of two geometric mean prices." }

func (meanPrice) Ineligible(sales *market.Sales, row int) string {
	if sales.Area.At(row) == 0 {
		return "no_area"
	}
	return ""
}

func (meanPrice) Summarise(sales *market.Sales, rows []int) (float64, error) {
	var prices []float64
	for _, row := range rows {
		prices = append(prices, sales.Price.At(row))
	}
	slices.Sort(prices)
	return stat.GeometricMean(prices, nil), nil
}

func (meanPrice) Between(earlier, later float64) (float64, error) { return later / earlier, nil }

// quarterly is a schedule of which only the periods matter.
type quarterly struct{ calendar.Schedule }

func (quarterly) Frequency() calendar.Frequency              { return calendar.Quarters }
func (quarterly) Containing(d calendar.Date) calendar.Period { return calendar.Quarters.Containing(d) }

func quarter(n int) calendar.Period {
	return calendar.Quarters.Containing(calendar.NewDate(2020, 1, 1)).Add(n)
}

func chained(base int) method.Method {
	return testenv.Must(periodic.NewChained(method.Config{ID: "x", Base: quarter(base), Schedule: quarterly{}, Revision: 1}, meanPrice{}, 3, 10))
}

// sold returns n sales at a price, on the first days of a quarter.
func sold(q, n int, price float64) market.Delivery {
	var sales []market.Sale
	for day := range n {
		sales = append(sales, market.Sale{Date: quarter(q).First().Add(40 * day % 90), Price: price, Area: 50})
	}
	return methodtest.File(append(sales, market.Sale{Date: quarter(q).Last(), Price: 1})...)
}

var history = []market.Delivery{sold(0, 3, 200), sold(1, 4, 220), sold(2, 2, 999), sold(3, 5, 250), sold(4, 3, 240)}

func levels(results ...method.Result) (text []string) {
	for _, r := range results {
		for _, v := range r.Values {
			text = append(text, fmt.Sprintf("%s %.6f %s", v.Period, v.Level, v.Status))
		}
	}
	return text
}

func TestALinkReachesBackOverAThinQuarter(t *testing.T) {
	m := chained(0)
	result := testenv.Must(methodtest.Calc(m, history...))
	want := []string{"2020-Q1 100.000000 backtest", "2020-Q2 110.000000 backtest", "2020-Q3 110.000000 disrupted", "2020-Q4 125.000000 backtest", "2021-Q1 120.000000 backtest"}
	if got := levels(result); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	methodtest.Reports(t, result, `"linked_to":"2020-Q2"`, `"no_area":1`, `"period_disrupted":2`, "fewer than 3 usable sales: 2020-Q3")
	steps := testenv.Must(m.Explain(testenv.Must(json.Marshal(result.Report)), quarter(3)))
	if text := fmt.Sprint(steps, m.Rules()); !strings.Contains(text, "2020-Q2 is multiplied by 1.136364") || !strings.Contains(text, "A quarter is delayed") {
		t.Error(text)
	}
}

func TestALiveChainKeepsWhatItReleased(t *testing.T) {
	m, results := chained(0), []method.Result{{}}
	for q := range history {
		files := history[:q+1]
		if q == 4 { // Late deeds of the quarter before, which is fixed.
			files = append(slices.Clone(files), sold(3, 9, 500))
		}
		in := method.Input{Deliveries: files, State: results[q].State, Period: quarter(q), Skipped: func(p calendar.Period) bool { return p == quarter(1) }}
		if awaits := testenv.Must(m.Awaits(in)); (awaits != "") != (q == 2) {
			t.Errorf("%s awaits %q", in.Period, awaits)
		}
		results = append(results, testenv.Must(method.Determine(m, in)))
	}
	want := []string{"2020-Q1 100.000000 live", "2020-Q3 100.000000 disrupted", "2020-Q4 125.000000 live", "2021-Q1 120.000000 live"}
	if got := levels(results...); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if notices := results[3].Notices; len(notices) != 1 || notices[0].Title != "The quarter 2020-Q3 is disrupted" {
		t.Errorf("%+v", notices)
	}
	if use := m.Use(history[3]); use.Records != 5 || use.Delivers != quarter(3) {
		t.Errorf("%+v", use)
	}
}

func TestAChainNeedsItsBase(t *testing.T) {
	for base, want := range map[int]string{2: "the base, 2020-Q3, has 2 usable sales and needs 3", 6: "the sales end in 2021-Q1, before the base"} {
		_, err := methodtest.Calc(chained(base), history...)
		methodtest.Fails(t, err, want)
	}
	_, err := method.Determine(chained(2), method.Input{Deliveries: history[:3], Period: quarter(2)})
	if _, waits := errors.AsType[method.Awaiting](err); !waits {
		t.Errorf("a first release of a thin base gives %v", err)
	}
}
