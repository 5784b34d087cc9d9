package trend

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method/pairing"
	"lintel/internal/testenv"
)

// The precision is set beside the inverse of the covariance, as the model's description has it.
func TestThePrecisionInvertsTheCovariance(t *testing.T) {
	for _, steps := range []int{1, 2, 40} {
		p, l := prior{noise: 0.004, slope: 0.007, persistence: 0.93}, newLayout(steps+1, 1, 0, nil, 0)
		covariance := mat.NewDense(steps, steps, nil)
		covariance.Apply(func(i, j int, _ float64) float64 {
			if i == j {
				return p.noise*p.noise + p.slope*p.slope
			}
			return p.slope * p.slope * math.Pow(p.persistence, math.Abs(float64(i-j)))
		}, covariance)
		matrix := l.newMatrix()
		got := p.precision(l, matrix)
		var product mat.Dense
		product.Mul(covariance, mat.NewSymDense(steps, matrix))
		if want, _ := mat.LogDet(covariance); math.Abs(got+want) > 1e-9 || !mat.EqualApprox(&product, mat.NewDiagDense(steps, slices.Repeat([]float64{1}, steps)), 1e-10) {
			t.Errorf("%d steps: the logarithm of the determinant is %v, not %v; the product is\n%.3v", steps, got, -want, mat.Formatted(&product))
		}
	}
}

func TestTheEquationsAreThoseOfThePairsRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, l := range []*layout{marketLayout(30, 1), newLayout(30, 3, 2, nil, 0)} {
		pairs, weights := make([]pair, 100), make([]float64, 100)
		want, right := mat.NewSymDense(l.size(), nil), mat.NewVecDense(l.size(), nil)
		contrasts := l.contrasts(0, 0)
		for i := range pairs {
			from := random.IntN(29)
			to := from + 1 + random.IntN(29-from)
			pairs[i], weights[i] = pair{growth: random.NormFloat64(), from: int16(from), to: int16(to), held: int16(to - from)}, random.Float64()
			row := mat.NewVecDense(l.size(), nil)
			for k := range l.size() {
				row.SetVec(k, contrasts[k*30+to]-contrasts[k*30+from])
			}
			if band := pairs[i].band(); band < l.gains {
				row.SetVec(l.size()-l.gains+band, 1)
			}
			want.SymRankOne(want, weights[i], row)
			right.AddScaledVec(right, weights[i]*pairs[i].growth, row)
		}
		e := l.equations(pairs, func(i int) (float64, float64) { return weights[i], pairs[i].growth })
		if !mat.EqualApprox(mat.NewSymDense(l.size(), e.normal), want, 1e-10) || !floats.EqualApprox(e.right, right.RawVector().Data, 1e-10) {
			t.Errorf("the equations differ, with a stride of %d", l.stride)
		}
	}
}

func TestASearchThatFindsNothingSaysSo(t *testing.T) {
	s := search{priorAt: func(at []float64) prior { return prior{noise: at[0]} }, evidence: func(p prior) float64 { return -100 * (p.noise - 1) * (p.noise - 1) }}
	if at, converged := s.best([]float64{0, 0}, 1); !converged || math.Abs(at[0]-1) > 0.05 {
		t.Errorf("it ends at %v", at)
	}
	calls := 0.0
	for _, s.evidence = range []func(prior) float64{func(prior) float64 { return math.Inf(-1) }, func(prior) float64 { calls++; return calls }} {
		if _, converged := s.best([]float64{0, 0}, 1); converged {
			t.Error("it has converged")
		}
	}
	r := &run{index: &index{Pairer: testenv.Must(pairing.New(pairing.Defaults(), market.Query{Select: Book.Select}, calendar.Months, 1, 1))}, runs: [][]pair{nil}}
	r.sales.Sales, r.last, r.report = &market.Sales{}, 24000, report{Market: &marketFit{}, Districts: &districtsFit{}}
	if r.addNotes(); strings.Count(fmt.Sprint(r.Result.Notes), "did not converge") != 2 {
		t.Error(r.Result.Notes)
	}
}
