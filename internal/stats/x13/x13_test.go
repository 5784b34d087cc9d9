package x13

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"lintel/internal/demo/simulate"
	"lintel/internal/testenv"
)

// The comparison with the Census program is in the package seasonal.

func init() { testenv.Seed() }

// The figures are those that the Census program reports as its defaults.
func TestCriticalValues(t *testing.T) {
	for n, want := range map[int]float64{36: 3.5458, 48: 3.6273, 120: 3.8508, 360: 4.0650} {
		if got := criticalValue(n); math.Abs(got-want) > 0.00005 {
			t.Errorf("%d months: %.4f, want %.4f", n, got, want)
		}
	}
}

// The weights are Henderson's and Musgrave's, as Ladiray and Quenneville table them.
func TestTheThirteenTermTrend(t *testing.T) {
	f := henderson(13, 3.5)
	if !floats.EqualApprox(f.weights[:7], []float64{-0.01935, -0.02786, 0, 0.06549, 0.14736, 0.21434, 0.24006}, 1e-5) ||
		!floats.EqualApprox(f.ends[0], []float64{0.42113, 0.35315, 0.24390, 0.11977, 0.01202, -0.05811, -0.09186}, 1e-5) {
		t.Errorf("%.5f, and at the end %.5f", f.weights, f.ends[0])
	}
}

func TestTheLikelihoodEqualsThatOfTheWholeCovarianceMatrix(t *testing.T) {
	const n = 50
	w := difference(simulate.MonthlySeries(1, n))
	for _, theta := range []vector{{0.4, 0.6}, {-0.8, 0.999}, {0.999, -0.3}} {
		m := mat.NewDense(n-lags, n, nil)
		for i := range n - lags {
			for lag, weight := range map[int]float64{0: 1, 1: -theta[0], year: -theta[1], lags: theta[0] * theta[1]} {
				m.Set(i, i+lags-lag, weight)
			}
		}
		var sigma mat.Dense
		var solved mat.VecDense
		sigma.Mul(m, m.T())
		if err := solved.SolveVec(&sigma, mat.NewVecDense(n-lags, w[lags:])); err != nil {
			t.Fatal(err)
		}
		f, a := newAirline(n), make([]float64, n)
		f.set(theta)
		f.innovations(a, w)
		if math.Abs(dot(a, a)/dot(w[lags:], solved.RawVector().Data)-1) > 1e-9 || math.Abs(math.Pow(f.inflation(), 2*(n-lags))/mat.Det(&sigma)-1) > 1e-9 {
			t.Errorf("they differ at %v", theta)
		}
	}
}

func TestSeriesThatCannotBeAdjustedSayWhy(t *testing.T) {
	trend, spike, spiky := make([]float64, 60), slices.Repeat([]float64{5}, 60), simulate.MonthlySeries(3, 700)
	for i := range trend {
		trend[i] = math.Exp(0.01*float64(i)) * float64(10+i%12)
	}
	spike[30] = 9
	for i, level := 0, 1.0; i < len(spiky); i++ {
		if i >= 580 {
			level *= math.Exp(5 * math.Sin(float64(i*i)))
		}
		spiky[i] *= level
	}
	for _, c := range []struct {
		series []float64
		want   Outcome
	}{
		{nil, TooShort}, {simulate.MonthlySeries(1, 35), TooShort},
		{slices.Repeat([]float64{5}, 48), Constant}, {trend, Constant}, {spike, Constant},
		{spiky, TooManyOutliers},
		{simulate.MonthlySeries(155, 155), NotConverged}, // Nor does the Census program converge on it.
	} {
		if _, err := Adjust(c.series, time.January); !errors.Is(err, c.want) {
			t.Errorf("%d months: %v, want %s", len(c.series), err, c.want)
		}
	}
	if _, err := Adjust(append(trend, 0), time.January); err == nil {
		t.Error("a zero is accepted")
	}
}

func TestAnySeriesGivesFiniteFiguresOrAnOutcome(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.SampledFrom([]*rapid.Generator[float64]{
			rapid.Float64Range(1e-6, 1e12), rapid.Float64Range(100, 101), rapid.SampledFrom([]float64{1, 1, 1, 1, 1, 2, 1000}),
		}).Draw(t, "kind")
		series := rapid.SliceOfN(value, 36, 90).Draw(t, "series")
		r, err := Adjust(series, time.Month(rapid.IntRange(1, 12).Draw(t, "first")))
		if _, named := errors.AsType[Outcome](err); named {
			return
		}
		figures := append([]float64{r.Theta, r.SeasonalTheta, r.Variance, r.M7, r.Q}, r.Factors...)
		for _, o := range r.Outliers {
			figures = append(figures, o.Effect, o.T)
		}
		if sum := floats.Sum(figures); err != nil || math.IsNaN(sum) || math.IsInf(sum, 0) || len(r.Factors) != len(series) {
			t.Fatalf("%+v, %v", r, err)
		}
	})
}
