package check

import (
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

// levels judges each series' move from the period before, and how far a release restates earlier ones.
func (r *run) levels() {
	if r.History == nil {
		for _, v := range r.LastLevels {
			r.history.put(key{figure: level, series: v.Series}, v.Period, v.Level, 0)
		}
	}
	type place struct {
		series string
		period calendar.Period
	}
	sizes := map[place]float64{}
	for _, s := range r.Result.Statistics {
		if s.Name == method.SampleSize {
			sizes[place{s.Series, s.Period}] = s.Value
		}
	}
	values := slices.Clone(r.Result.Values)
	slices.SortStableFunc(values, func(a, b method.Value) int { return int(a.Period.Last() - b.Period.Last()) })
	for _, v := range values {
		if v.Status == method.Disrupted || r.Result.CheckData.NoLevels[v.Series] {
			continue
		}
		reading, judged := r.move(key{figure: level, series: v.Series}, v.Period, v.Level, sizes[place{v.Series, v.Period}], v.Series != r.Headline)
		if judged {
			r.note(reading)
		}
	}
}

// move adds a level to the history, and judges it: a new one against the one before, and a restated one against
// what it was. The reading's value is the ratio of the two, so that it gives no level away.
func (r *run) move(k key, p calendar.Period, value, size float64, part bool) (reading Reading, judged bool) {
	from, restated := r.history.at(k, p)
	r.history.put(k, p, value, size)
	earlier := r.history.before(k, p)
	reading = readingOf(k, p, 0)
	switch {
	case restated && !r.Released.Before(p):
		reading.Period, reading.Restates = r.Own, p
	case len(earlier) > 0:
		from = earlier[len(earlier)-1]
	default:
		return reading, false
	}
	if !r.judges(Level, reading.Period) {
		return reading, false
	}
	past, threshold := logarithmic.of(earlier), math.Log(r.Settings.threshold(Level))
	noise := past.noise()
	if size > 0 && len(earlier) > 0 {
		noise *= past.thinner(size)
	}
	width := max(threshold, r.Settings.threshold(deviations)*noise)
	if len(earlier) < minHistory {
		width = max(width, 3*threshold)
	}
	if part { // There are many, and they are thinner.
		width *= 3
	}
	reading.Value, reading.part = value/from.value, part
	return reading.around(logarithmic, 0, min(width, max(math.Log(grossFactor), threshold))).withFactor(), true
}
