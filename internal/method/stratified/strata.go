package stratified

import (
	"strings"

	"lintel/internal/market"
	"lintel/internal/method/tree"
)

// column is one of the columns that make the strata.
type column struct {
	*market.Coded
	names []string // by code
}

func (c *column) nameOf(row int) string { return c.names[c.Code(row)] }

func (x *index) strataColumns(sales *market.Sales) (columns []column) {
	for _, name := range x.Strata {
		c := column{Coded: sales.Categories(name)}
		for code := range c.Codes() {
			c.names = append(c.names, market.SeriesName(c.Name(code)))
		}
		columns = append(columns, c)
	}
	return columns
}

// stratum is one period's sales in one leaf.
type stratum struct {
	prices []float64 // those to average
	value  float64   // the sum of the sale prices
}

// sort returns the strata of some sales, by their series.
func (x *index) sort(sales *market.Sales, columns []column, rows []int32) map[string]*stratum {
	strata, id := map[string]*stratum{}, []byte(x.id)
	for _, row := range rows {
		id = id[:len(x.id)]
		for i := range columns {
			id = append(append(id, '.'), columns[i].nameOf(int(row))...)
		}
		s := strata[string(id)]
		if s == nil {
			s = &stratum{}
			strata[string(id)] = s
		}
		s.prices, s.value = append(s.prices, x.price(sales, int(row))), s.value+sales.Price.At(int(row))
	}
	return strata
}

// nest returns the tree of some leaves, which are in order, and the place of each series in it.
func (x *index) nest(leaves []string) (nodes []tree.Node, places map[string]int) {
	nodes, places = []tree.Node{{ID: x.id}}, map[string]int{x.id: 0}
	for _, leaf := range leaves {
		id := x.id
		for _, name := range strings.Split(leaf[len(x.id):], ".")[1:] {
			parent := places[id]
			if id += "." + name; places[id] == 0 {
				places[id], nodes = len(nodes), append(nodes, tree.Node{ID: id, Parent: parent})
			}
		}
	}
	return nodes, places
}
