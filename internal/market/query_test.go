package market_test

import (
	"reflect"
	"slices"
	"testing"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method/methodtest"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

func TestARowOutsideTheSelectionCanRemoveOneInside(t *testing.T) {
	day, q := calendar.NewDate(2024, 3, 1), market.Query{Select: market.Selection{"county": {"a"}}}
	sales := q.Run([]market.Delivery{
		methodtest.File(market.Sale{ID: "1", Date: day, Price: 1, County: "a"}, market.Sale{ID: "2", Date: day, Price: 2, County: "a"}, market.Sale{ID: "3", Date: day, Price: 3, County: "a"}),
		methodtest.File(market.Sale{ID: "1", Delete: true}),
		methodtest.File(market.Sale{ID: "2", Date: day, Price: 2, County: "b"}),
	})
	if selected := q.Select.In(sales.Sales); sales.Len() != 2 || sales.ID.At(0) != "3" || !selected(0) || selected(1) {
		t.Errorf("%+v", methodtest.Rows(&market.Records{Sales: *sales.Sales}))
	}
}

// Sale, Sales.Add and Sales.At spell the columns out for speed, and must agree with the schema.
func TestEachColumnOfTheSchemaKeepsItsValue(t *testing.T) {
	defer func(schema market.Fields) { market.Schema = schema }(market.Schema)
	market.Schema = append(slices.Clone(market.Schema), market.Field{Name: "floors", Type: market.Count}) // A new column is one row.
	for _, f := range market.Schema {
		row, records := market.NewRow(market.Fields{f}), &market.Records{Kind: market.KindSales}
		switch v := reflect.ValueOf(row.Values[0]).Elem(); {
		case v.Kind() == reflect.String:
			v.SetString("x")
		case v.Kind() == reflect.Bool:
			v.SetBool(true)
		default:
			v.Set(reflect.ValueOf(1).Convert(v.Type()))
		}
		records.Sales.AddRow(row)
		stored := testenv.Must(canonical.DecodeParquet(testenv.Must(canonical.EncodeParquet(records))))
		if got := stored.Sales.At(0); got != row.Sale {
			t.Errorf("%s: got %+v, want %+v", f.Name, got, row.Sale)
		}
		for _, other := range market.Schema {
			if stored.Sales.Column(other).Empty() == (other.Name == f.Name) {
				t.Errorf("a value of %s, and the column %s", f.Name, other.Name)
			}
		}
	}
}
