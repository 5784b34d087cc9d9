package check

import (
	"math"

	"lintel/internal/calendar"
	"lintel/internal/stats"
)

// A figure is usual if it is near any of the values that its past leads one to expect. Near means within
// its check's threshold, or within some standard deviations of its own noise, whichever is wider. All of
// this rests on medians and quantiles, so a few wrong periods in the past do not move it.

// minHistory is how many earlier values it takes to know a figure's noise. With fewer, thresholds are doubled.
const minHistory = 5

// scale is the one on which a figure's changes are alike, whatever its size.
type scale struct{ to, from func(float64) float64 }

var (
	linear      = scale{func(v float64) float64 { return v }, func(x float64) float64 { return x }}
	logarithmic = scale{math.Log, math.Exp}
	counting    = scale{func(n float64) float64 { return math.Log(n + 0.5) }, func(x float64) float64 { return max(math.Exp(x)-0.5, 0) }}
)

// series is a figure's past, on its scale.
type series struct {
	points []point
	values []float64
}

func seriesOf(points []point, value func(point) float64) series {
	s := series{points: points, values: make([]float64, len(points))}
	for i, p := range points {
		s.values[i] = value(p)
	}
	return s
}

func (s scale) of(points []point) series {
	return seriesOf(points, func(p point) float64 { return s.to(p.value) })
}

// recent returns the median of the n values before a place.
func (s series) recent(before, n int) float64 {
	var few [12]float64
	return stats.Select(append(few[:0], s.values[max(before-n, 0):before]...), 0.5)
}

// yearsBefore returns the places of the periods that end within some days of so many years before a day.
func (s series) yearsBefore(day calendar.Date, years, days int) (from, to int) {
	then := day.Add(-365 * years)
	for from = len(s.points); from > 0 && s.points[from-1].end >= then.Add(-days); {
		from--
	}
	for to = from; to < len(s.points) && s.points[to].end <= then.Add(days); {
		to++
	}
	return from, to
}

// expected returns what the period that ends on a day may well have: the median of the last twelve values;
// that of the last three, which follows a lasting change; and for each of the last two years that season's
// value, moved by the change in the first median since.
func (s series) expected(end calendar.Date) []float64 {
	const slack = 16 // days; a season's holidays fall now in one fortnight and now in the next
	n := len(s.values)
	usual := s.recent(n, 12)
	expected := []float64{usual, s.recent(n, 3)}
	for years := 1; years <= 2; years++ {
		for at, to := s.yearsBefore(end, years, slack); at < to; at++ {
			if at >= minHistory {
				expected = append(expected, s.values[at]+usual-s.recent(at, 12))
			} else if years == 1 {
				expected = append(expected, s.values[at])
			}
		}
	}
	return expected
}

// nearLatest reports whether x is clearly within a width of the median of the last three values. That is one of those that are
// [series.expected], so x is then as near the nearest of them, and the rest of its past need not be looked at.
func nearLatest(points []point, value func(point) float64, x, width float64) bool {
	if len(points) < 3 {
		return false
	}
	last := points[len(points)-3:]
	a, b, c := value(last[0]), value(last[1]), value(last[2])
	return math.Abs(x-max(min(a, b), min(max(a, b), c))) < 0.999*width
}

// noise estimates the standard deviation of a figure's change from one period to the next. It takes the
// season out if that explains some of it.
func (s series) noise() float64 {
	changes, unseasonal := make([]float64, 0, 36), make([]float64, 0, 36)
	for i := max(len(s.values)-36, 1); i < len(s.values); i++ {
		change := s.values[i] - s.values[i-1]
		changes = append(changes, change)
		if at, to := s.yearsBefore(s.points[i].end, 1, 6); at > 0 && at+1 == to {
			unseasonal = append(unseasonal, change-(s.values[at]-s.values[at-1]))
		}
	}
	if len(unseasonal) >= 12 {
		return min(deviation(changes), deviation(unseasonal))
	}
	return deviation(changes)
}

// deviation estimates the standard deviation of changes about zero, from the upper quartile of their sizes.
func deviation(changes []float64) float64 {
	const normalQuartile = 1.15 // of |z|
	if len(changes) == 0 {
		return 0
	}
	for i, change := range changes {
		changes[i] = math.Abs(change)
	}
	return stats.Select(changes, 0.75) / normalQuartile
}

// thinner returns how much noisier a period of some size is than the recent ones. It is at least 1.
func (s series) thinner(size float64) float64 {
	sizes := seriesOf(s.points[max(len(s.points)-12, 0):], func(p point) float64 { return p.size })
	return math.Sqrt(max(sizes.recent(len(sizes.values), 12)/max(size, 1), 1))
}

// nearest returns the value that is closest to x.
func nearest(values []float64, x float64) float64 {
	best := values[0]
	for _, v := range values[1:] {
		if math.Abs(v-x) < math.Abs(best-x) {
			best = v
		}
	}
	return best
}

// around completes a reading whose usual value and width are given on a scale.
func (r Reading) around(s scale, usual, width float64) Reading {
	r.Usual, r.Low, r.High = s.from(usual), s.from(usual-width), s.from(usual+width)
	r.Unusual = math.Abs(s.to(r.Value)-usual) > width
	return r
}
