package x13

import (
	"math"
	"slices"
)

const (
	tolerance     = 1e-10 // in the log-likelihood
	maxIterations = 5000  // of one fit
	// roundingNoise is the size of innovation that an exact fit of logarithms leaves.
	roundingNoise = 1e-12
)

// model is the regression on outliers, with airline errors.
type model struct {
	w        []float64 // the differenced logarithms
	theta    vector
	outliers []Outlier
	filter   *airline
	searcher *marquardt

	// These are set by regress.
	precisions [][]float64 // Σ⁻¹x, of each outlier's regressor
	normal     cholesky    // X'Σ⁻¹X
	cleared    []float64   // w - Xβ
	a          []float64   // its innovations
	// inflated multiplies the robust deviation; see fit.
	inflated float64
	penalty  float64 // the residual given to parameters outside the square
}

func newModel(logs []float64) *model {
	n := len(logs)
	m := &model{w: difference(logs), theta: vector{0.1, 0.1}, filter: newAirline(n), cleared: make([]float64, n), a: make([]float64, n)}
	m.searcher = newMarquardt(n, m.residuals)
	return m
}

// effective returns the number of differenced months.
func (m *model) effective() float64 { return float64(len(m.w) - lags) }

func (m *model) variance() float64 { return dot(m.a, m.a) / m.effective() }

// regress finds β by generalised least squares, for the present θ and Θ.
func (m *model) regress() error {
	if !m.filter.set(m.theta) {
		return NotConverged
	}
	m.precisions, m.normal = m.precisions[:0], newCholesky(len(m.outliers))
	beta := make([]float64, len(m.outliers))
	for i, o := range m.outliers {
		x := make([]float64, len(m.w))
		o.addTo(x, 1)
		s := m.filter.precision(x)
		m.precisions, beta[i] = append(m.precisions, s), dot(s, m.w)
		for j := range i + 1 {
			m.normal[i][j] = m.outliers[j].times(s)
		}
	}
	if !m.normal.factor() {
		return NotConverged
	}
	m.normal.solve(beta)
	copy(m.cleared, m.w)
	for i := range m.outliers {
		m.outliers[i].Effect = beta[i]
		m.outliers[i].addTo(m.cleared, -beta[i])
	}
	m.filter.innovations(m.a, m.cleared)
	if !(m.variance() > roundingNoise*roundingNoise) {
		return Constant
	}
	return nil
}

// residuals gives the terms whose squares the likelihood wants small, for the present β.
func (m *model) residuals(r []float64, theta vector, check bool) {
	if check && !(math.Abs(theta[0]) < 1 && math.Abs(theta[1]) < 1) || !m.filter.set(theta) {
		for t := range r {
			r[t] = m.penalty
		}
		return
	}
	m.filter.innovations(r, m.cleared)
	inflation := m.filter.inflation()
	for t := range r {
		r[t] *= inflation
	}
}

// fit maximises the likelihood by turns: β for the present θ and Θ, and those for the present β.
func (m *model) fit() error {
	// The search starts from the last estimates, drawn in if they are near the edge.
	for i, lag := range []float64{1, year} {
		if math.Abs(m.theta[i]) >= 1/1.06 {
			m.theta[i] *= math.Pow(0.9, lag)
		}
	}
	share, previous := 2*tolerance/m.effective(), 0.0
	for turn, steps := 0, 0; ; turn++ {
		if err := m.regress(); err != nil {
			return err
		}
		inflation := m.filter.inflation()
		objective := m.variance() * inflation * inflation
		m.inflated = 1
		switch {
		case steps >= maxIterations:
			return NotConverged
		case turn == 0:
			m.penalty = max(slices.Max(m.a), -slices.Min(m.a)) * inflation
		case len(m.outliers) == 0, turn > 1 && math.Abs(previous/objective-1) < share:
			return nil
		}
		within, most := share, maxIterations
		if len(m.outliers) > 0 {
			if most = 40; turn < 2 {
				within *= 100
			}
		}
		taken := m.searcher.minimise(&m.theta, within, most)
		if taken == 0 {
			// The Census program then goes on with the search's own residuals, which are inflated.
			m.inflated = inflation
			return m.regress()
		}
		steps, previous = steps+taken, objective
	}
}

// extend returns the logarithms, which are clear of outliers, with a year of forecasts.
func (m *model) extend(logs []float64) []float64 {
	y, a := slices.Clone(logs), append(slices.Clone(m.a), make([]float64, year)...)
	theta, seasonal := m.theta[0], m.theta[1]
	for t := len(logs); t < len(a); t++ {
		y = append(y, y[t-1]+y[t-year]-y[t-lags]-theta*a[t-1]-seasonal*a[t-year]+theta*seasonal*a[t-lags])
	}
	return y
}
