package tieredmedian_test

import (
	"fmt"
	"slices"
	"testing"

	"lintel/internal/definition"
	"lintel/internal/market"
	"lintel/internal/method"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

const unadjusted = "method: tiered-median, params: {seasonal_adjustment: false}"

func firstRevision() method.Method {
	return testenv.Must(testenv.Must(definition.Parse("test", []byte("{id: x, "+unadjusted+"}"))).AtRevision(1)).Method
}

func TestStrayDeedsMakeNoBase(t *testing.T) {
	history := sales("2015-01", "2016-12")
	want := Values(testenv.Must(Calc(Define(unadjusted), history)))
	for _, strays := range [][]market.Sale{condos("2008-06", 1), condos("2014-12", 5), condos("2010-01", 60), append(condos("2001-01", 2), condos("2001-02", 1)...)} {
		got := testenv.Must(Calc(Define(unadjusted), history, File(strays...)))
		if Reports(t, got, fmt.Sprintf("the base is 2015-01, the first month with enough sales; the %d before it", len(strays))); Distance(Values(got), want) != 0 {
			t.Errorf("%d deeds of %s move the levels", len(strays), strays[0].Date)
		}
		if old := testenv.Must(Calc(firstRevision(), history, File(strays...))); old.Headline[0].Period.Month() != strays[0].Date.Month() {
			t.Errorf("revision 1 starts in %s", old.Headline[0].Period)
		}
	}
}

func TestAHomeIsKnownByItsAddressToo(t *testing.T) {
	rows := Rows(sales("2015-01", "2016-12").Records)
	for _, s := range rows[:900] { // Each is reported twice, and sold again.
		s.ID = ""
		again := s
		again.Date = s.Date.AddMonths(2)
		rows = append(rows, s, again)
	}
	want := Values(testenv.Must(Calc(Define(unadjusted), File(rows...))))
	for i, s := range rows {
		rows[i].PropertyID, rows[i].Address = "", s.PropertyID+[]string{" Mill Lane", " MILL LN."}[i%2]
	}
	if apart := Distance(want, Values(testenv.Must(Calc(Define(unadjusted), File(rows...))))); apart != 0 {
		t.Errorf("the levels differ by %g", apart)
	}
	if Distance(want, Values(testenv.Must(Calc(firstRevision(), File(rows...))))) == 0 {
		t.Error("revision 1 reads addresses")
	}
}

func TestTheHeadlineIsImputedOnlyIfMuchOfItsWeightIs(t *testing.T) {
	house := func(month string) market.Sale {
		s := condo("house"+month, month+"-10", 120_000)
		s.Type = "single_family"
		return s
	}
	// The houses' one sale leaves two of their tiers empty, and the condos have none in the last month.
	file := File(slices.Concat(condos("2020-01", 30), []market.Sale{house("2020-01"), house("2020-02"), house("2020-03")}, condos("2020-02", 30))...)
	for i := range 2 {
		extra := house("2020-01")
		extra.PropertyID = fmt.Sprint("more", i)
		file.Sales.Append(extra)
	}
	result := testenv.Must(Calc(Define(unadjusted+", base: 2020-01"), file))
	var shares []string
	for _, s := range result.Statistics {
		if s.Name == method.ImputedShare {
			shares = append(shares, fmt.Sprintf("%.3f %s", s.Value, Values(result)["x "+s.Period.String()].Status))
		}
	}
	if want := []string{"0.000 backtest", "0.042 backtest", "0.974 imputed"}; !slices.Equal(shares, want) {
		t.Errorf("got %q", shares)
	}
	if status := Values(testenv.Must(Calc(firstRevision(), file)))["x 2020-02"].Status; status != method.Imputed {
		t.Errorf("revision 1 gives %s", status)
	}
}
