package market

import (
	"slices"
	"testing"
)

func delivery(contributor string, sales ...Sale) Delivery {
	d := Delivery{Contributor: contributor, Records: &Records{Kind: KindSales}}
	for _, s := range sales {
		d.Sales.Append(s)
	}
	return d
}

func TestStandingSales(t *testing.T) {
	one, two := Sale{Date: 1, Price: 1}, Sale{Date: 1, Price: 2}
	named := func(id string, price float64) Sale { return Sale{ID: id, Date: 1, Price: price} }
	in := func(district string) Sale { return Sale{Date: 1, Price: 1, District: district} }
	for _, c := range []struct {
		why        string
		deliveries []Delivery
		want       []float64
	}{
		{"a later row replaces", []Delivery{delivery("a", named("x", 1), named("y", 2)), delivery("a", named("x", 3))}, []float64{2, 3}},
		{"also within a file", []Delivery{delivery("a", named("x", 1), named("x", 3))}, []float64{3}},
		{"a deletion", []Delivery{delivery("a", named("x", 1), named("y", 2)), delivery("a", Sale{ID: "x", Delete: true})}, []float64{2}},
		{"added again after a deletion", []Delivery{delivery("a", Sale{ID: "x", Delete: true}), delivery("a", named("x", 4))}, []float64{4}},
		{"ids belong to their contributor", []Delivery{delivery("a", named("x", 1)), delivery("b", named("x", 2))}, []float64{1, 2}},
		{"same day and price in one file are two sales", []Delivery{delivery("a", one, one)}, []float64{1, 1}},
		{"an overlap counts once", []Delivery{delivery("a", one, one), delivery("a", one, two), delivery("a", one, one, one)}, []float64{1, 1, 2, 1}},
		{"other homes are no overlap", []Delivery{delivery("a", in("c")), delivery("a", in("d"))}, []float64{1, 1}},
		{"a column that one file lacks is not compared", []Delivery{delivery("a", one), delivery("a", in("d"))}, []float64{1}},
		{"nor the other way round", []Delivery{delivery("a", in("c"), in("d")), delivery("a", one, one, one)}, []float64{1, 1, 1}},
		{"a blank in a column that both have is compared", []Delivery{delivery("a", in("c")), delivery("a", one, in("d"))}, []float64{1, 1, 1}},
		{"a sale that gains an id counts once", []Delivery{delivery("a", one), delivery("a", named("x", 1))}, []float64{1}},
	} {
		if got := ReconciledSales(c.deliveries).Price.values; !slices.Equal(got, c.want) {
			t.Errorf("%s: prices %v, want %v", c.why, got, c.want)
		}
	}
}

func TestALaterObservationReplacesTheEarlier(t *testing.T) {
	first := Delivery{Records: &Records{Observations: []Observation{{"NAV", 3, 30}, {"NAV", 1, 10}, {"rate", 1, -1}}}}
	second := Delivery{Records: &Records{Observations: []Observation{{"nav", 3, 31}}}}
	standing := ReconciledSeries(first, second)
	if got := standing.Get("Nav"); !slices.Equal(got, Series{{1, 10}, {3, 31}}) || !slices.Equal(standing.Names(), []string{"NAV", "rate"}) {
		t.Errorf("got %v in %v", got, standing.Names())
	}
}

func TestCodesAreRestored(t *testing.T) {
	for _, c := range [][2]string{
		{County("6037"), "06037"}, {County("6037.0"), "06037"}, {County("6,037"), "06037"}, {County("kent"), "kent"},
		{District("75108.0"), "75108"}, {District("75.108"), "75108"}, {District("75\u00a0108"), "75108"}, {District("08"), "08"},
		{Code("0107000032"), "0107000032"}, {Code("12.345"), "12.345"}, {Code("1,234,567"), "1234567"}, {Code("A.0"), "A.0"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
