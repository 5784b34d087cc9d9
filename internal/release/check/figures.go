package check

import (
	"math"

	"lintel/internal/method"
)

// figures judges the contributed values that the method reports.
func (r *run) figures() {
	for _, f := range r.Result.CheckData.Figures {
		k := key{figure: string(f.Kind), series: f.Series}
		var reading Reading
		var judged bool
		if f.Kind == method.Component {
			was, known := r.history.at(k, f.Period)
			if known && was.value == significant(f.Value, 6) || !known && r.History != nil && !r.Released.Before(f.Period) {
				continue
			}
			reading, judged = r.move(k, f.Period, f.Value, 0, false)
		} else {
			r.history.put(k, f.Period, f.Value, 0)
			reading = readingOf(k, f.Period, f.Value)
			if r.judges(reading.Check, f.Period) {
				reading, judged = figureRules[f.Kind](reading, r.Settings.threshold(reading.Check), r.history.before(k, f.Period))
			}
		}
		if !judged {
			continue
		}
		if f.Date != 0 {
			reading.Days = append(reading.Days, f.Date)
		}
		if f.Date != 0 && r.Source != nil && reading.Period == r.Own {
			var upload string
			if upload, reading.Contributor = r.Source(f.Series, f.Date); upload != "" {
				reading.Uploads = []string{upload}
			}
		}
		r.note(reading)
	}
}

// figureRules have thresholds that no noise widens. A fund's noise says nothing of its next crash, so each
// threshold lies beyond the worst real days, and short of the smallest common mistake.
var figureRules = map[method.FigureKind]func(reading Reading, threshold float64, earlier []point) (Reading, bool){
	method.Median: func(reading Reading, threshold float64, earlier []point) (Reading, bool) {
		if len(earlier) == 0 {
			return reading, false
		}
		// A median of rooms may step from 1 to 2, and feet for metres is a factor of 3.3.
		const step = 2.5
		usual := nearest(logarithmic.of(earlier).expected(reading.Period.Last()), math.Log(reading.Value))
		return reading.around(logarithmic, usual, math.Log(step*threshold)).withFactor(), true
	},
	method.Growth: func(reading Reading, threshold float64, _ []point) (Reading, bool) {
		return reading.around(logarithmic, 0, math.Log(threshold)).withFactor(), true
	},
	method.Rate: func(reading Reading, threshold float64, earlier []point) (Reading, bool) {
		if len(earlier) == 0 {
			return reading, false
		}
		last := earlier[len(earlier)-1].value
		// A low rate in the wrong unit moves by less than the threshold.
		if factor := reading.Value / last; near(factor, 0.01) || near(factor, 0.1) || near(factor, 10) || near(factor, 100) {
			threshold /= 4
		}
		return reading.around(linear, last, threshold).withFactor(), true
	},
	method.Yield: func(reading Reading, threshold float64, earlier []point) (Reading, bool) {
		if len(earlier) == 0 { // Up to a tenth of the NAV, by default.
			const typical = 0.02
			reading.Usual, reading.High, reading.Unusual = typical, typical*threshold, reading.Value > typical*threshold
			return reading, true
		}
		usual := nearest(logarithmic.of(earlier).expected(reading.Period.Last()), math.Log(reading.Value))
		return reading.around(logarithmic, usual, math.Log(threshold)).withFactor(), true
	},
}
