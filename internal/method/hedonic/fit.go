package hedonic

import (
	"fmt"
	"iter"
	"slices"

	"lintel/internal/stats"
)

// fit is a solution for the sales of some periods, without their outliers.
type fit struct {
	*solution
	blocks []*block
	// withPeriods says that each period but the first has a dummy.
	withPeriods bool
	outliers    [][]int // by block, the places of its outliers, ascending
}

// dummy returns the column of the nth period's.
func (f *fit) dummy(n int) int {
	if !f.withPeriods || n == 0 {
		return noDummy
	}
	return f.width - len(f.blocks) + n
}

// span names the fit's periods.
func (f *fit) span() string {
	if n := len(f.blocks); n > 1 {
		return fmt.Sprintf("%s to %s", f.blocks[0].period, f.blocks[n-1].period)
	}
	return f.blocks[0].period.String()
}

// inliers yields the places of the nth block's sales that the fit has kept.
func (f *fit) inliers(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		outliers := f.outliers[n]
		for i := range f.blocks[n].rows {
			if len(outliers) > 0 && outliers[0] == i {
				outliers = outliers[1:]
			} else if !yield(i) {
				return
			}
		}
	}
}

// outlierRows returns the nth block's outliers, as rows of the sample.
func (f *fit) outlierRows(n int) (rows []int32) {
	for _, i := range f.outliers[n] {
		rows = append(rows, f.blocks[n].rows[i])
	}
	return rows
}

// fit fits the blocks, takes out the outliers, and fits afresh. It adds the fit to the figures.
func (r *run) fit(withPeriods bool, blocks ...*block) (*fit, error) {
	width := len(r.columns)
	if withPeriods {
		width += len(blocks) - 1
	}
	all := newProducts(width, len(r.groups))
	f := &fit{solution: &solution{products: all}, blocks: blocks, withPeriods: withPeriods, outliers: make([][]int, len(blocks))}
	for n, b := range blocks {
		all.addAll(b, f.dummy(n))
	}
	err := r.solve(f)
	if err == nil && r.OutlierLimit > 0 && r.markOutliers(f) {
		f.removeOutliers(len(r.numbers))
		err = r.solve(f)
	}
	if err != nil {
		return nil, err
	}
	r.figures.Fits = append(r.figures.Fits, r.describe(f))
	return f, nil
}

// solve solves a fit's products, and refuses a solution that says nothing.
func (r *run) solve(f *fit) error {
	for j, n := range r.numbers {
		if !(f.square(j) < 1e200) {
			return fmt.Errorf("%s has a value in %s that is too large to compute with", n.name, f.span())
		}
	}
	f.solution = solve(f.products, len(r.numbers))
	if f.sales <= f.rank {
		return fmt.Errorf("the fit of %s has %d sales for %d columns, and needs more: raise min_sales, or name fewer columns%s", f.span(), f.sales, f.rank, r.widest())
	}
	for n := 1; n < len(f.blocks) && f.withPeriods; n++ {
		if !f.isKept(f.dummy(n)) {
			return fmt.Errorf("nothing links %s to the other periods of the fit of %s, as when they have no level of a category in common: "+
				"use a longer window, or coarser columns%s", f.blocks[n].period, f.span(), r.widest())
		}
	}
	return nil
}

// widest names the category with the most levels, for the end of a message.
func (d *design) widest() string {
	c := d.grouping
	if c == nil && len(d.categories) > 0 {
		c = new(slices.MaxFunc(d.categories, func(a, b category) int { return len(a.levels) - len(b.levels) }))
	}
	if c == nil {
		return ""
	}
	return fmt.Sprintf(" (%s has %d levels)", c.name, len(c.levels))
}

// markOutliers reports whether there are any.
func (r *run) markOutliers(f *fit) (found bool) {
	r.residuals = slices.Grow(r.residuals[:0], f.sales)
	for n, b := range f.blocks {
		period := f.dummy(n)
		for i := range b.rows {
			r.residuals = append(r.residuals, f.price.residual(b, i, period))
		}
	}
	r.scratch = append(r.scratch[:0], r.residuals...)
	admits, residuals := stats.Inliers(r.scratch, r.OutlierLimit), r.residuals
	for n, b := range f.blocks {
		for i, e := range residuals[:len(b.rows)] {
			if !admits(e) {
				f.outliers[n], found = append(f.outliers[n], i), true
			}
		}
		residuals = residuals[len(b.rows):]
	}
	return found
}

// removeOutliers takes them out of the products. Where they made up nearly all of a number's squares, what is left has lost
// its digits, and is summed anew.
func (f *fit) removeOutliers(numbers int) {
	const leastShare = 1e-3
	before := make([]float64, numbers)
	for j := range before {
		before[j] = f.square(j)
	}
	for n, b := range f.blocks {
		for _, i := range f.outliers[n] {
			f.add(b, i, f.dummy(n), -1)
		}
	}
	for j, was := range before {
		if f.square(j) >= leastShare*was {
			continue
		}
		f.products = newProducts(f.width, len(f.counts))
		for n, b := range f.blocks {
			for i := range f.inliers(n) {
				f.add(b, i, f.dummy(n), 1)
			}
		}
		return
	}
}
