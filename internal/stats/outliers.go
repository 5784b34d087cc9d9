package stats

import "math"

// Inliers returns the range within which a residual is no outlier: so many robust standard deviations about the median,
//
//	median ± limit × max(1.4826 × median |e - median|, 0.01)
//
// The floor is for a market in which most prices are alike. A limit of 0 admits everything. The residuals are overwritten.
func Inliers(residuals []float64, limit float64) (admits func(e float64) bool) {
	const consistency, least = 1.4826, 0.01
	if limit == 0 {
		return func(float64) bool { return true }
	}
	centre := Select(residuals, 0.5)
	for i, e := range residuals {
		residuals[i] = math.Abs(e - centre)
	}
	bound := limit * max(consistency*Select(residuals, 0.5), least)
	return func(e float64) bool { return math.Abs(e-centre) <= bound }
}
