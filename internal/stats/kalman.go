package stats

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// LocalLevel is a random walk seen through noise:
//
//	x(t) = x(t-1) + η,  y(t) = x(t) + ε
type LocalLevel struct {
	Transition  float64 `json:"transition_variance"`  // of η
	Observation float64 `json:"observation_variance"` // of ε
}

// Kalman fits a LocalLevel to y, and returns the filtered levels E[x(t) | y through t].
//
// With v the sample variance of the first differences over 3, the first level has the mean y(0) and the
// variance v, and both noises start at v. They then get ten rounds of Shumway and Stoffer's (1982) EM
// algorithm. With under three values, or v = 0, the result is y.
func Kalman(y []float64) ([]float64, LocalLevel) {
	const rounds = 10
	n := len(y)
	if n < 3 {
		return slices.Clone(y), LocalLevel{}
	}
	v := stat.Variance(floats.SubTo(make([]float64, n-1), y[1:], y[:n-1]), nil) / 3
	if v == 0 {
		return slices.Clone(y), LocalLevel{}
	}
	m, level, variance := LocalLevel{v, v}, make([]float64, n), make([]float64, n)
	for round := 0; ; round++ {
		x, p := y[0], v
		for t := range y {
			gain := p / (p + m.Observation)
			level[t], variance[t] = x+gain*(y[t]-x), p-gain*p
			x, p = level[t], variance[t]+m.Transition
		}
		if round == rounds {
			return level, m
		}
		m = m.improve(y, level, variance)
	}
}

// improve smooths the filtered levels backwards, and returns the noises' expected mean squares.
func (m LocalLevel) improve(y, level, variance []float64) (next LocalLevel) {
	n := len(y)
	x, p := level[n-1], variance[n-1]
	next.Observation = (y[n-1]-x)*(y[n-1]-x) + p
	for t := n - 2; t >= 0; t-- {
		predicted := variance[t] + m.Transition
		gain, xAfter, pAfter := variance[t]/predicted, x, p
		x, p = level[t]+gain*(xAfter-level[t]), variance[t]+gain*gain*(pAfter-predicted)
		next.Transition += (xAfter-x)*(xAfter-x) + p + pAfter - 2*gain*pAfter
		next.Observation += (y[t]-x)*(y[t]-x) + p
	}
	return LocalLevel{next.Transition / float64(n-1), next.Observation / float64(n)}
}
