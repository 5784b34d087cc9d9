package hedonic

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/stats"
)

// run is the estimation of one chain's links.
type run struct {
	*estimator
	*design
	chain   *periodic.Chain
	figures figures

	residuals, scratch []float64
}

// links has each estimator's way to fill in a chain.
var links = map[string]func(*run) error{timeDummy: (*run).timeDummy, rolling: (*run).rolling, imputation: (*run).imputation, repricing: (*run).repricing}

func (e *estimator) Estimate(c *periodic.Chain) (_ figures, err error) {
	r := &run{estimator: e, chain: c, figures: figures{Links: map[calendar.Period]linkFigures{}}}
	if year := c.Good[0].Year(); e.Estimator == repricing && c.Last.Before(year) {
		if !c.In.Period.IsZero() {
			return r.figures, method.Awaiting(fmt.Sprintf("the sales through the end of %s, whose own fit reprices the first year", year))
		}
		c.Note("%s is not over, so its fit and its levels will change", year)
	}
	if c.New == len(c.Good) {
		return r.figures, nil
	}
	if p := c.Good[c.New-1]; len(c.Sold(p).Rows) == 0 {
		return r.figures, fmt.Errorf("nothing links %s to %s, which no longer has a usable sale", c.Good[c.New], p)
	}
	if r.design, err = newDesign(e.Params, c.Sample, c.Good); err != nil {
		return r.figures, err
	}
	if err := links[e.Estimator](r); err != nil {
		return r.figures, err
	}
	for _, p := range c.Good[c.New:] {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(e.Numeric, e.Log)))) {
			c.CheckMedian(name, p)
		}
	}
	if c.In.Quality {
		c.Result.Tables = r.tables()
	}
	return r.figures, nil
}

// blocks lays out the sales of some good periods.
func (r *run) blocks(periods ...calendar.Period) (blocks []*block) {
	for _, p := range periods {
		blocks = append(blocks, r.block(r.chain.Sample, p))
	}
	return blocks
}

// set records the nth link. Its fits are the last so many.
func (r *run) set(n int, link periodic.Link, fits, unpricedSales int) {
	f := linkFigures{Outliers: len(link.LeftOut[outlier]), Unpriced: unpricedSales}
	for at := len(r.figures.Fits) - fits; at < len(r.figures.Fits); at++ {
		f.Fits = append(f.Fits, at)
	}
	r.chain.Links[n], r.figures.Links[r.chain.Good[n]] = link, f
	r.chain.In.ReportProgress(float64(n+1) / float64(len(r.chain.Good)))
}

// The reasons for which a link leaves a sale out.
const outlier, unpriced = "outlier", "unpriced"

// between returns the link from the period before the fit's nth to that one: the difference of their dummies.
func (f *fit) between(n int) periodic.Link {
	contrast := make([]float64, f.width)
	contrast[f.dummy(n-1)], contrast[f.dummy(n)] = -1, 1
	contrast[noDummy] = 0
	return periodic.Link{
		Change: -floats.Dot(contrast, f.price.weights), Error: math.Sqrt(f.varianceAt(contrast, nil)),
		LeftOut: map[string][]int32{outlier: f.outlierRows(n)}, Reach: f.blocks[0].period,
	}
}

func (r *run) timeDummy() error {
	f, err := r.fit(true, r.blocks(r.chain.Good...)...)
	for n := 1; n < len(r.chain.Good) && err == nil; n++ {
		r.set(n, f.between(n), 1, 0)
	}
	return err
}

// rolling keeps the products of each period in the window, so that a sale is summed only once.
func (r *run) rolling() error {
	var window []*block
	for n := max(r.chain.New-r.Window+1, 0); n < len(r.chain.Good); n++ {
		b, own := r.block(r.chain.Sample, r.chain.Good[n]), newProducts(len(r.columns), len(r.groups))
		if len(b.rows) == 0 { // Its files have been withdrawn since its release.
			continue
		}
		own.addAll(b, noDummy)
		if b.products, window = own, append(window, b); len(window) > r.Window {
			window = slices.Delete(window, 0, 1)
		}
		if n < r.chain.New {
			continue
		}
		f, err := r.fit(true, window...)
		if err != nil {
			return err
		}
		r.set(n, f.between(len(window)-1), 1, 0)
	}
	return nil
}

// imputation is the double-imputation Fisher index: both periods' fits price the sales of each.
func (r *run) imputation() error {
	good := r.chain.Good
	earlier, err := r.fit(false, r.blocks(good[r.chain.New-1])...)
	if err != nil {
		return err
	}
	for n := r.chain.New; n < len(good); n++ {
		later, err := r.fit(false, r.blocks(good[n])...)
		if err != nil {
			return err
		}
		link, lost := periodic.Link{LeftOut: map[string][]int32{outlier: later.outlierRows(0)}}, 0
		values, shares := make([]float64, later.width), make([]float64, len(later.counts)) // of the mean sale
		for _, pair := range [][2]*fit{{earlier, later}, {later, earlier}} {
			own, other, b := pair[0], pair[1], pair[0].blocks[0]
			priced := slices.DeleteFunc(slices.Collect(own.inliers(0)), func(i int) bool { return !other.canPrice(b, i) })
			if lost += own.sales - len(priced); len(priced) < 2 {
				return r.cannotPrice(good[n], other, b, len(priced))
			}
			weight := 0.5 / float64(len(priced))
			for _, i := range priced {
				link.Change += weight * (earlier.price.residual(b, i, noDummy) - later.price.residual(b, i, noDummy))
				numbers, dummies := b.sale(i)
				floats.AddScaled(values[:len(numbers)], weight, numbers)
				for _, j := range dummies {
					values[j] += weight
				}
				shares[b.groups[i]] += weight
			}
		}
		link.Error = math.Sqrt(earlier.varianceAt(values, shares) + later.varianceAt(values, shares))
		r.set(n, link, 2, lost)
		earlier = later
	}
	return nil
}

func (r *run) cannotPrice(p calendar.Period, f *fit, b *block, priced int) error {
	return fmt.Errorf("nothing links %s: the fit of %s can price %d of the sales of %s, as when they have no level of a category in common: use coarser columns%s",
		p, f.span(), priced, b.period, r.widest())
}

// repriced is what a fit leaves of one period's prices.
type repriced struct {
	mean, variance float64 // of the residuals, and of that mean
	leftOut        map[string][]int32
}

// repricing compares two periods' residuals from the fit of an earlier year.
func (r *run) repricing() (err error) {
	var f *fit
	var earlier repriced
	good := r.chain.Good
	for n := r.chain.New; n < len(good); n++ {
		year := good[0].Year()
		for _, p := range good[:n] {
			if p.Year().Before(good[n].Year()) {
				year = p.Year()
			}
		}
		if f == nil || f.blocks[0].period.Year() != year {
			periods := slices.DeleteFunc(slices.Clone(good), func(p calendar.Period) bool { return p.Year() != year })
			if f, err = r.fit(false, r.blocks(periods...)...); err != nil {
				return err
			}
			if earlier, err = r.reprice(f, good[n-1], good[n]); err != nil {
				return err
			}
		}
		later, err := r.reprice(f, good[n], good[n])
		if err != nil {
			return err
		}
		link := periodic.Link{Change: later.mean - earlier.mean, Error: math.Sqrt(earlier.variance + later.variance), LeftOut: later.leftOut, Reach: f.blocks[0].period}
		r.set(n, link, 1, len(later.leftOut[unpriced]))
		earlier = later
	}
	return nil
}

// reprice takes the sales of a period that a fit can price, less the outliers among their residuals.
func (r *run) reprice(f *fit, p, linked calendar.Period) (repriced, error) {
	b, leftOut := r.block(r.chain.Sample, p), map[string][]int32{}
	var priced []int32
	var residuals, kept []float64
	for i, row := range b.rows {
		if f.canPrice(b, i) {
			priced, residuals = append(priced, row), append(residuals, f.price.residual(b, i, noDummy))
		} else {
			leftOut[unpriced] = append(leftOut[unpriced], row)
		}
	}
	admits := stats.Inliers(slices.Clone(residuals), r.OutlierLimit)
	for n, e := range residuals {
		if admits(e) {
			kept = append(kept, e)
		} else {
			leftOut[outlier] = append(leftOut[outlier], priced[n])
		}
	}
	if len(kept) < 2 {
		return repriced{}, r.cannotPrice(linked, f, b, len(kept))
	}
	mean, variance := stat.MeanVariance(kept, nil)
	return repriced{mean: mean, variance: variance / float64(len(kept)), leftOut: leftOut}, nil
}
