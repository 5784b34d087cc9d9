// Package methodtest drives a monthly or quarterly method from a definition, for tests.
package methodtest

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/testenv"
)

// Month reads YYYY-MM.
func Month(s string) calendar.Month { return testenv.Must(calendar.ParseDate(s + "-01")).Month() }

// Period reads a period's name.
func Period(name string) (p calendar.Period) {
	err := p.UnmarshalText([]byte(name))
	return testenv.Must(p, err)
}

// Refusal returns the error of a definition with the id x and the given keys.
func Refusal(keys string) error {
	_, err := definition.Parse("test", []byte("{id: x, "+keys+"}"))
	return err
}

// CSV returns a file's text as a delivery, with the columns of the method that has the given keys.
func CSV(keys, text string) market.Delivery {
	x := testenv.Must(definition.Parse("test", []byte("{id: x, "+keys+"}")))
	records, _, err := testenv.Must(definition.ParseMappingFor([]*definition.Index{x}, "test", nil)).Read(strings.NewReader(text), market.Arrival{}, nil)
	return market.Delivery{Records: testenv.Must(records, err)}
}

// Live releases each period from one to another, with the sales through its end, and returns the results.
func Live(m method.Method, from, to calendar.Period, all market.Delivery) (results []method.Result) {
	var last method.Result
	for p := from; !to.Before(p); p = p.Add(1) {
		known := market.Delivery{Records: all.FilterByDate(func(_ string, day calendar.Date) bool { return day <= p.Last() })}
		last = testenv.Must(method.Determine(m, method.Input{Deliveries: []market.Delivery{known}, State: last.State, Period: p}))
		results = append(results, last)
	}
	return results
}

// Levels writes one series' values as "period level status", leaving out the statuses live and backtest.
func Levels(series string, results ...method.Result) (lines []string) {
	for _, r := range results {
		for _, v := range r.Values {
			if v.Status == method.Live || v.Status == method.Backtest {
				v.Status = ""
			}
			if v.Series == series {
				lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %.8g %s", v.Period, v.Level, v.Status)))
			}
		}
	}
	return lines
}

// HasLevels checks a series' [Levels], which are given with commas between them.
func HasLevels(t testing.TB, series, want string, results ...method.Result) {
	t.Helper()
	if got := strings.Join(Levels(series, results...), ", "); got != want {
		t.Errorf("%s is\n%s, not\n%s", series, got, want)
	}
}

// Explains checks that the account of a period, or the method's rules, contain each fragment.
func Explains(t testing.TB, m method.Method, r method.Result, period string, fragments ...string) {
	t.Helper()
	text := fmt.Sprint(testenv.Must(m.Explain(testenv.Must(json.Marshal(r.Report)), Period(period))), m.Rules())
	for _, fragment := range fragments {
		if !strings.Contains(text, fragment) {
			t.Errorf("no %s in %s", fragment, text)
		}
	}
}

// Define returns the method of an index with the id x and the given keys, in YAML's flow style.
func Define(keys string) method.Method {
	return testenv.Must(definition.Parse("test", []byte("{id: x, "+keys+"}"))).Method
}

// File returns sales as a delivery.
func File(sales ...market.Sale) market.Delivery {
	records := &market.Records{Kind: market.KindSales}
	for _, s := range sales {
		records.Sales.Append(s)
	}
	return market.Delivery{Records: records}
}

// Rows returns the sales among some records.
func Rows(records *market.Records) []market.Sale {
	rows := make([]market.Sale, records.Sales.Len())
	for i := range rows {
		rows[i] = records.Sales.At(i)
	}
	return rows
}

// Calc back-tests an index.
func Calc(m method.Method, files ...market.Delivery) (method.Result, error) {
	return method.Determine(m, method.Input{Deliveries: files})
}

// Release determines one month of a live index, after the result given. That is zero for the first.
func Release(m method.Method, previous method.Result, month calendar.Month, files ...market.Delivery) method.Result {
	return testenv.Must(method.Determine(m, method.Input{Deliveries: files, State: previous.State, Period: month.Period()}))
}

// Values returns the values of results by "series month". A later one replaces an earlier.
func Values(results ...method.Result) map[string]method.Value {
	values := map[string]method.Value{}
	for _, r := range results {
		for _, v := range r.Values {
			values[v.Series+" "+v.Period.String()] = v
		}
	}
	return values
}

// Distance returns the largest relative difference of the levels in a from those in b.
func Distance(a, b map[string]method.Value) (worst float64) {
	if len(a) == 0 {
		return math.Inf(1)
	}
	for key, v := range a {
		worst = max(worst, math.Abs(v.Level/b[key].Level-1))
	}
	return worst
}

// Reports checks that a result's report, as JSON, or its notes contain each fragment.
func Reports(t testing.TB, r method.Result, fragments ...string) {
	t.Helper()
	text := string(testenv.Must(json.Marshal(r.Report))) + strings.Join(r.Notes, "\n")
	for _, fragment := range fragments {
		if !strings.Contains(text, fragment) {
			t.Errorf("no %s in %.1500s", fragment, text)
		}
	}
}

// Fails checks that err contains a text.
func Fails(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}
