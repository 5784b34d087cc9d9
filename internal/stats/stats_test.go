package stats

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"gonum.org/v1/gonum/floats"
)

func TestQuantile(t *testing.T) {
	hundredAndOne := make([]float64, 101)
	for i := range hundredAndOne {
		hundredAndOne[i] = float64(i * i)
	}
	for _, c := range []struct {
		x       []float64
		p, want float64
	}{
		{[]float64{1, 2, 3, 4}, 0.5, 2.5},
		{[]float64{1, 2, 3, 4}, 0.25, 1.75},
		{[]float64{1, 2, 3, 4}, 1, 4},
		{[]float64{7}, 0.99, 7},
		{hundredAndOne, 0.07, 49}, // 100 × 0.07 is not 7 in binary
		{hundredAndOne, 0.57, 57 * 57},
	} {
		if got := Quantile(c.x, c.p); got != c.want {
			t.Errorf("quantile %v of %d values = %v, want exactly %v", c.p, len(c.x), got, c.want)
		}
	}
	if !math.IsNaN(Median(nil)) {
		t.Error("nothing has a median")
	}
}

func TestRoundTakesHalvesAwayFromZero(t *testing.T) {
	a, b := 10.01, 10.02
	for x, want := range map[float64]string{
		9770: "9770.00", 0.125: "0.13", -0.125: "-0.13", 1.005: "1.01", (a + b) / 2: "10.02", 1.00499999999: "1.00", 999.995: "1000.00",
	} {
		if got := Round(x, 2); got != want {
			t.Errorf("Round(%v) = %s, want %s", x, got, want)
		}
	}
}

func TestHoltOnSeriesWorkedOutOnPaper(t *testing.T) {
	for _, c := range []struct {
		why  string
		x    []float64
		want float64
	}{
		{"one value", []float64{5}, 5},
		{"two values", []float64{5, 8}, 8},
		{"three: the forecast 14 moves 0.3 of the way to 24", []float64{10, 12, 24}, 17},
		{"a straight line is followed", []float64{1, 3, 5, 7, 9, 11}, 11},
		{"a constant", []float64{4, 4, 4, 4, 4}, 4},
		{"α(1+β) = 1/2 forecasts the fourth without error", []float64{10, 10, 20, 15}, 15},
		{"noise that reverses is best ignored, α = 0", []float64{10, 10, 11, 9, 11, 9}, 10},
	} {
		if fit, err := Holt(c.x); err != nil || math.Abs(fit.Level-c.want) > 1e-6 {
			t.Errorf("%s: got %+v, %v; want the level %v", c.why, fit, err, c.want)
		}
	}
}

func noisyWalk(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	level, trend, drift, step := 1e4, 0.0, 10*random.Float64(), 100*random.Float64()
	for i := range x {
		trend += drift * random.NormFloat64()
		level += trend + step*random.NormFloat64()
		x[i] = level + 150*random.NormFloat64()
	}
	return x
}

// Short series often have several basins, in one of which a local search would stay.
func TestHoltIsNoWorseThanAnyPointOfAFineGrid(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		x := noisyWalk(random, 4+random.IntN(40))
		fit, err := Holt(x)
		if err != nil || fit.Alpha < 0 || fit.Alpha > 1 || fit.Beta < 0 || fit.Beta > 1 {
			t.Fatalf("%+v, %v", fit, err)
		}
		for i := range 201 {
			for j := range 101 {
				if other := holtAt(x, float64(i)/200, float64(j)/100); other.SSE < fit.SSE*(1-1e-9) {
					t.Fatalf("%v: %+v is better than %+v", x, other, fit)
				}
			}
		}
	}
}

func BenchmarkHoltTwentyYears(b *testing.B) {
	x := noisyWalk(rand.New(rand.NewPCG(1, 1)), 520)
	for b.Loop() {
		if _, err := Holt(x); err != nil {
			b.Fatal(err)
		}
	}
}

// The file has what pykalman 0.11.2 gives for simulated series, from the same starting values, after
// em(n_iter=10) on the two covariances.
func TestKalmanEqualsPykalman(t *testing.T) {
	file, err := os.ReadFile("testdata/pykalman.jsonl")
	if err != nil || len(file) == 0 {
		t.Fatal(err)
	}
	for line := range bytes.Lines(file) {
		var c struct{ Y, Filtered []float64 }
		if err := json.Unmarshal(line, &c); err != nil {
			t.Fatal(err)
		}
		if got, _ := Kalman(c.Y); floats.Distance(got, c.Filtered, math.Inf(1)) > 1e-9 {
			t.Errorf("%d values: got %v", len(c.Y), got)
		}
	}
	for _, y := range [][]float64{{}, {1, 5}, {1, 2, 3, 4}} {
		if got, _ := Kalman(y); !floats.Equal(got, y) {
			t.Errorf("%v became %v", y, got)
		}
	}
}

func TestHoltSaysWhenItsSearchIsCutShort(t *testing.T) {
	x := []float64{100, 103, 101, 108, 107, 113, 111, 118}
	for iterations, want := range map[int]bool{3: true, holtIterations: false} {
		if fit := holtDescend([][]float64{x}, [][]holtStart{{{u: 1, v: 1}}}, iterations)[0][0]; fit.Unconverged != want {
			t.Errorf("%d iterations: %+v", iterations, fit)
		}
	}
}

// Releases were made with Gonum's search and a grid that was worked out anew each time.
func TestTheSmootherTakesTheStepsOfThePlainSearch(t *testing.T) {
	random, tolerance := rand.New(rand.NewPCG(2, 2)), 0.0
	if runtime.GOARCH != "amd64" { // The compiler may fuse other operations in each.
		tolerance = 1e-6
	}
	for range 4 {
		all, smoother := noisyWalk(random, 90), new(Smoother)
		for _, n := range []int{3, 4, 5, 6, 30, 31, 30, 89, 90} {
			x := all[:n]
			smoother.advance(x)
			if got, want := smoother.grid[7][11].sse, holtAt(x, sin2(7*holtStep), sin2(11*holtStep)).SSE; math.Abs(got-want) > tolerance*want {
				t.Fatalf("%d values: the grid has %v for %v", n, got, want)
			}
			starts := smoother.basins()
			for i, got := range holtDescend([][]float64{x}, [][]holtStart{starts}, holtIterations)[0] {
				at := func(angles []float64) HoltFit { return holtAt(x, sin2(angles[0]), sin2(angles[1])) }
				result, err := optimize.Minimize(
					optimize.Problem{Func: func(angles []float64) float64 { return at(angles).SSE }}, []float64{starts[i].u, starts[i].v},
					&optimize.Settings{Converger: &optimize.FunctionConverge{Relative: 1e-15, Iterations: 25}, MajorIterations: holtIterations},
					&optimize.NelderMead{SimplexSize: holtStep / 2},
				)
				if want := at(result.X); err != nil || math.Abs(got.SSE-want.SSE) > tolerance*want.SSE || tolerance == 0 && got != want {
					t.Fatalf("%d values, start %d: got %+v, want %+v", n, i, got, want)
				}
			}
		}
	}
}
