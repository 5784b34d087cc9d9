package hedonic

import (
	"fmt"
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method/periodic"
)

// number is a column of numbers.
type number struct {
	name string
	at   func(row int) float64
	log  bool
	// shift is a usual value, which is taken off all the others so that their squares keep their digits.
	shift float64
}

func (n *number) value(row int) float64 {
	if n.log {
		return math.Log(n.at(row)) - n.shift
	}
	return n.at(row) - n.shift
}

// category is a column with a dummy for each of its levels.
type category struct {
	*market.Coded
	name   string
	levels []int   // the codes that the sales have, in order of name
	place  []int32 // by code: the dummy's column, or the group
}

func (p Params) numbers(sales *market.Sales) (numbers []number) {
	for i, name := range slices.Concat(p.Numeric, p.Log) {
		numbers = append(numbers, number{name: name, at: sales.Numbers(name), log: i >= len(p.Numeric)})
	}
	return numbers
}

func (p Params) categories(sales *market.Sales) (categories []category) {
	for _, name := range p.Categories {
		categories = append(categories, category{Coded: sales.Categories(name), name: name})
	}
	return categories
}

// design lays out the columns of a fit: the price, the numbers, and then the dummies.
//
// Each sale is also in one group, and each group has a constant of its own. Usually there is only one. But a category with
// many levels becomes the groups, since their constants can be taken out beforehand (Frisch, Waugh and Lovell). The fit is
// the same, and its equations stay few.
type design struct {
	numbers    []number // the price first
	categories []category
	grouping   *category // or nil
	columns    []string  // their names
	groups     []string
}

const (
	groupingFrom = 64   // levels
	maxColumns   = 2000 // besides the groups
)

// newDesign lays the columns out for the sales of some periods.
func newDesign(p Params, sample *periodic.Sample, periods []calendar.Period) (_ *design, err error) {
	d := &design{numbers: append([]number{{name: "price", at: sample.Price.At, log: true}}, p.numbers(sample.Sales)...), groups: []string{"constant"}}
	latest := sample.Sold(periods[len(periods)-1]).Rows
	for i := range d.numbers {
		n, some := &d.numbers[i], make([]float64, min(len(latest), 101))
		for k := range some {
			some[k] = n.value(int(latest[k*len(latest)/len(some)]))
		}
		slices.Sort(some)
		if n.shift, d.columns = some[len(some)/2], append(d.columns, n.name); n.log {
			d.columns[i] = "log " + n.name
		}
	}
	all := p.categories(sample.Sales)
	for i := range all {
		if all[i].levels, err = sample.Levels(all[i].name, all[i].Coded, periods); err != nil {
			return nil, err
		}
		if len(all[i].levels) >= groupingFrom && (d.grouping == nil || len(all[i].levels) > len(d.grouping.levels)) {
			d.grouping = &all[i]
		}
	}
	for i := range all {
		if &all[i] == d.grouping {
			d.groups = all[i].number(nil)
			continue
		}
		d.columns = all[i].number(d.columns)
		if d.categories = append(d.categories, all[i]); len(d.columns) > maxColumns {
			return nil, fmt.Errorf("%s has %d levels, and a fit takes only one category with so many: the others may have %d in all", all[i].name, len(all[i].levels), maxColumns)
		}
	}
	return d, nil
}

// number gives each level the next place in a list of names.
func (c *category) number(names []string) []string {
	c.place = make([]int32, c.Codes())
	for _, code := range c.levels {
		c.place[code], names = int32(len(names)), append(names, c.name+"="+c.Name(code))
	}
	return names
}

// block is one period's sales, as a design lays them out.
type block struct {
	period  calendar.Period
	rows    []int32   // in the sample
	numbers []float64 // each sale's, end to end
	dummies []int32   // likewise, the columns in which it has a 1
	groups  []int32
	// products, if not nil, are those of all its sales.
	products *products

	numbersEach, dummiesEach int
}

func (d *design) block(sample *periodic.Sample, p calendar.Period) *block {
	rows := sample.Sold(p).Rows
	b := &block{period: p, rows: rows, groups: make([]int32, len(rows)), numbersEach: len(d.numbers), dummiesEach: len(d.categories)}
	b.numbers, b.dummies = make([]float64, len(rows)*b.numbersEach), make([]int32, len(rows)*b.dummiesEach)
	for k := range d.numbers {
		for i, row := range rows {
			b.numbers[i*b.numbersEach+k] = d.numbers[k].value(int(row))
		}
	}
	for k, c := range d.categories {
		for i, row := range rows {
			b.dummies[i*b.dummiesEach+k] = c.place[c.Code(int(row))]
		}
	}
	for i := 0; i < len(rows) && d.grouping != nil; i++ {
		b.groups[i] = d.grouping.place[d.grouping.Code(int(rows[i]))]
	}
	return b
}

// sale returns the numbers of the block's ith sale, and the columns of its dummies, ascending.
func (b *block) sale(i int) (numbers []float64, dummies []int32) {
	return b.numbers[i*b.numbersEach:][:b.numbersEach], b.dummies[i*b.dummiesEach:][:b.dummiesEach]
}
