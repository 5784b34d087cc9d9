// Package methodtest drives a monthly method from a definition, for tests.
package methodtest

import (
	"encoding/json"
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
