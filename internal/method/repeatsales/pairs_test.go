package repeatsales_test

import (
	"fmt"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	. "lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

func sale(id, day string, price float64) market.Sale {
	return market.Sale{PropertyID: id, Date: testenv.Must(calendar.ParseDate(day)), Price: price, Type: "single_family"}
}

func with(s market.Sale, change func(*market.Sale)) market.Sale {
	change(&s)
	return s
}

const plain = "method: repeat-sales, base: 2010-01, params: {weights: none, window: 1, estimation: simultaneous}"

// anchor is a pair that keeps a market alive whatever becomes of the others.
var anchor = []market.Sale{sale("anchor", "2010-01-05", 100_000), sale("anchor", "2014-01-05", 200_000)}

func TestPairing(t *testing.T) {
	first, second := sale("a", "2010-08-31", 100_000), sale("a", "2012-01-01", 150_000)
	at := func(address string) func(*market.Sale) {
		return func(s *market.Sale) { s.PropertyID, s.Address = "", address }
	}
	for _, c := range []struct {
		why   string
		sales []market.Sale
		pairs int
		count string
	}{
		{"31 August and six months is the end of February", []market.Sale{first, sale("a", "2011-02-28", 1e5)}, 1, `"sales_paired":4`},
		{"a day sooner", []market.Sale{first, sale("a", "2011-02-27", 1e5)}, 0, `"resold_too_soon":1`},
		{"the pair goes, not the sale", []market.Sale{first, sale("a", "2010-09-30", 1e5), second}, 1, `"no_pair_kept":1`},
		{"ten times", []market.Sale{first, sale("a", "2012-01-01", 1e6)}, 0, `"price_ratio":1`},
		{"a tenth", []market.Sale{sale("a", "2010-02-01", 15e5), second}, 0, `"price_ratio":1`},
		{"on the floor", []market.Sale{sale("a", "2010-02-01", 10_000), sale("a", "2012-01-01", 20_000)}, 0, `"price_floor":1,"sold_once":1`},
		{"the dearest of a day", []market.Sale{first, sale("a", "2012-01-01", 2e6), second}, 0, `"cheaper_on_same_day":1`},
		{"a change of type", []market.Sale{with(first, func(s *market.Sale) { s.Type = "condo" }), second}, 0, `"type_changed":1`},
		{"the second sale is selected", []market.Sale{first, with(second, func(s *market.Sale) { s.Type = "condo" })}, 0, `"not_selected":1`},
		{"a gift between is passed over", []market.Sale{first, with(sale("a", "2011-12-01", 2e4), func(s *market.Sale) { s.ArmsLength = market.No }), second}, 1, `"not_arms_length":1`},
		{"land", []market.Sale{with(first, func(s *market.Sale) { s.LandOnly = market.Yes }), second}, 0, `"land_only":1`},
		{"one address", []market.Sale{with(first, at("12 North 3rd Street, Apt. 4")), with(second, at("12 n 3 st #4"))}, 1, `"sales_paired":4`},
		{"two flats", []market.Sale{with(first, at("12 Main St, Apt 4")), with(second, at("12 Main St, Apt 5"))}, 0, `"sold_once":2`},
		{"two towns", []market.Sale{with(first, at("12 Main St")), with(with(second, at("12 Main St")), func(s *market.Sale) { s.County = "b" })}, 0, `"sold_once":2`},
		{"nothing to go by", []market.Sale{with(first, at("")), with(second, at(""))}, 0, `"no_property_id_or_address":2`},
	} {
		t.Run(c.why, func(t *testing.T) {
			Reports(t, testenv.Must(Calc(Define(plain), File(append(c.sales, anchor...)...))), fmt.Sprintf(`"pairs":%d,`, c.pairs+1), c.count)
		})
	}
}

func TestNames(t *testing.T) {
	for _, c := range []struct{ order, buyer, seller, want string }{
		{"given-first", "John Smith Jr.", "MARY SMITH", "shared_surname"},
		{"given-first", "Smith, John & Mary Ann", "Paul and Jo Smith", "shared_surname"},
		{"given-first", "The Núñez Family Trust", "Ana Nunez", "shared_surname"},
		{"given-first", "SMITH JOHN A", "SMITH MARY B", "shared_surname"},
		{"given-first", "Acme LLC", "ACME, L.L.C.", "shared_surname"},
		{"surname-first", "SMITH JOHN", "SMITH MARY", "shared_surname"},
		{"given-first", "Wells Fargo Bank, N.A.", "Ann Lee", "lender_buyer"},
		{"given-first", "Ann Lee", "Oak Ridge Homes Inc", "developer_seller"},
		{"given-first", "John Smith", "John Brown", ""},
		{"surname-first", "SMITH JOHN", "BROWN JOHN", ""},
		{"given-first", "John & Mary Smith", "Mary & John Brown", ""},
		{"given-first", "Lee, Ann, Jr", "Bob Brown, Jr", ""},
		{"given-first", "Acme LLC", "Zenith LLC", ""},
		{"given-first", "Loan Banks", "Ed Fairbank", ""},
		{"given-first", "Ann Lee", "Secretary of Housing and Urban Development", ""},
		{"given-first", "", "Ann Lee", ""},
	} {
		named := with(sale("a", "2011-01-01", 1e5), func(s *market.Sale) { s.Buyer, s.Seller = c.buyer, c.seller })
		m := Define("method: repeat-sales, base: 2010-01, params: {weights: none, names: " + c.order + "}")
		if c.want == "" {
			c.want = "sold_once"
		}
		t.Run(c.buyer+" from "+c.seller, func(t *testing.T) {
			Reports(t, testenv.Must(Calc(m, File(append(anchor, named)...))), `"sales_excluded":{"`+c.want+`":1}`)
		})
	}
}

func TestAFileWithoutTypesIsAllOfTheSelectedType(t *testing.T) {
	untyped := with(anchor[1], func(s *market.Sale) { s.Type = "" })
	Reports(t, testenv.Must(Calc(Define(plain), File(anchor[0]), File(untyped))), `"pairs":1,`)
	_, err := Calc(Define(plain), File(anchor[0], untyped))
	Fails(t, err, "no property has a pair of sales (1 not_selected, 1 sold_once)")
}
