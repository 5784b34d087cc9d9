package hedonic_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	. "lintel/internal/method/methodtest"
	"lintel/internal/stats"
	"lintel/internal/testenv"
)

// denseFit is least squares as a textbook has it: a whole matrix of dummies, and its pseudo-inverse.
type denseFit struct {
	rows       []int
	beta       *mat.VecDense
	covariance *mat.Dense
}

// dense lays the sales of a country out, with a dummy for each district, condition and quarter.
type dense struct {
	*market.Sales
	districts int
	quarters  int // that have a dummy
}

func (d dense) quarter(row int) int {
	return int(calendar.Quarters.Containing(d.Date.At(row)).Ordinal() - start.Ordinal())
}

func (d dense) x(row int) *mat.VecDense {
	x := make([]float64, 5+d.districts+d.quarters)
	x[0], x[1] = d.Numbers("storey")(row), math.Log(d.Area.At(row))
	x[1+d.Categories("condition").Code(row)], x[4+d.District.Code(row)] = 1, 1
	if d.quarters > 0 {
		x[5+d.districts+d.quarter(row)] = 1
	}
	return mat.NewVecDense(len(x), x)
}

func (d dense) solve(rows []int) (f denseFit, residuals []float64) {
	x, y := mat.NewDense(len(rows), 5+d.districts+d.quarters, nil), mat.NewVecDense(len(rows), nil)
	for n, row := range rows {
		x.SetRow(n, d.x(row).RawVector().Data)
		y.SetVec(n, math.Log(d.Price.At(row)))
	}
	var svd mat.SVD
	var v mat.Dense
	svd.Factorize(x, mat.SVDThin)
	svd.VTo(&v)
	f = denseFit{rows: rows, beta: &mat.VecDense{}, covariance: &mat.Dense{}}
	rank := svd.Rank(1e-10)
	svd.SolveVecTo(f.beta, y, rank)
	for n, row := range rows {
		residuals = append(residuals, y.AtVec(n)-mat.Dot(f.beta, d.x(row)))
	}
	values, deviation := svd.Values(nil), math.Sqrt(floats.Dot(residuals, residuals)/float64(len(rows)-rank))
	v.Apply(func(_, j int, entry float64) float64 {
		if j >= rank {
			return 0
		}
		return entry * deviation / values[j]
	}, &v)
	f.covariance.Mul(&v, v.T())
	return f, residuals
}

// fit fits the sales of some quarters without their outliers.
func (d dense) fit(from, to int) denseFit {
	var rows, kept []int
	for row := range d.Len() {
		if q := d.quarter(row); from <= q && q <= to && d.Area.At(row) > 0 {
			rows = append(rows, row)
		}
	}
	_, residuals := d.solve(rows)
	centre, distances := stats.Median(residuals), make([]float64, len(rows))
	for n, e := range residuals {
		distances[n] = math.Abs(e - centre)
	}
	for n, bound := 0, 4*1.4826*stats.Median(distances); n < len(rows); n++ {
		if distances[n] <= bound {
			kept = append(kept, rows[n])
		}
	}
	f, _ := d.solve(kept)
	return f
}

// meanRow averages the sales of one fit whose districts another has.
func (d dense) meanRow(own, other denseFit) *mat.VecDense {
	has, sum, n := map[string]bool{}, mat.NewVecDense(own.beta.Len(), nil), 0.0
	for _, row := range other.rows {
		has[d.District.At(row)] = true
	}
	for _, row := range own.rows {
		if has[d.District.At(row)] {
			sum.AddVec(sum, d.x(row))
			n++
		}
	}
	sum.ScaleVec(1/n, sum)
	return sum
}

// With 90 districts their constants are taken out beforehand, and some are missing from each quarter.
func TestTheLinksAreThoseOfADenseRegression(t *testing.T) {
	for _, districts := range []int{6, 90} {
		file := sales(simulate.Country{Seed: 3, Districts: districts, SalesPerQuarter: 280, Drift: 0.1, Faulty: 0.01}, 4)
		same := func(params string, change, variance float64) {
			t.Helper()
			values := Values(testenv.Must(Calc(Define(keys(columns+", standard_errors: true, "+params)), file)))
			got, gotError := math.Log(values["x 2015-Q4"].Level/values["x 2015-Q3"].Level), values["x.se 2015-Q4"].Level/100
			if math.Abs(got-change) > 1e-11 || math.Abs(gotError-math.Sqrt(variance)) > 1e-11 {
				t.Errorf("%d districts, %s: %v ± %v, not %v ± %v", districts, params, got, gotError, change, math.Sqrt(variance))
			}
		}
		d := dense{&file.Sales, districts, 4}
		contrast := mat.NewVecDense(5+districts+4, nil)
		contrast.SetVec(contrast.Len()-2, -1)
		contrast.SetVec(contrast.Len()-1, 1)
		for params, from := range map[string]int{"estimator: time-dummy": 0, "window: 3": 1, "window: 2": 2} {
			f := d.fit(from, 3)
			same(params, mat.Dot(contrast, f.beta), mat.Inner(contrast, f.covariance, contrast))
		}

		d.quarters = 0
		earlier, later := d.fit(2, 2), d.fit(3, 3)
		x := d.meanRow(earlier, later)
		x.AddVec(x, d.meanRow(later, earlier))
		x.ScaleVec(0.5, x)
		same("estimator: imputation", mat.Dot(x, later.beta)-mat.Dot(x, earlier.beta), mat.Inner(x, earlier.covariance, x)+mat.Inner(x, later.covariance, x))
	}
}
