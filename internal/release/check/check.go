// Package check compares a determination with its index's own past, so that wrong data stop a release.
//
// A figure is one number about one period, such as a county's median price. A reading sets it beside its
// usual range, and a reading outside that range is a finding. The checks never alter a value, and know no
// storage or clock.
package check

import (
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

// Input is all that the checks look at.
type Input struct {
	Settings Settings
	Schedule calendar.Schedule
	// Result has the levels as they would be published, and the method's data for the checks.
	Result method.Result
	// Headline is the id of the index's first series.
	Headline string
	// Released is the last period that has gone out, or zero. Own is the one that findings can stop; it is
	// zero in a back-test.
	Released, Own calendar.Period
	// History is what the checks of the last release recorded. Without one they start from the method's data, and
	// from LastLevels.
	History    History
	LastLevels []method.Value
	// Files are those that no release has seen, in order of receipt.
	Files []File
	// Source returns the upload that a contributed value came from, and its contributor. It may be nil.
	Source func(series string, date calendar.Date) (upload, contributor string)
	// Serves says whether a contributor is expected to have data for a period. It may be nil.
	Serves func(contributor string, p calendar.Period) bool
}

// File is an accepted file, with the number of rows that should have been records, and of those that were not.
type File struct {
	Upload, Contributor string
	Read, Faulty        int
}

// Report is what the checks found.
type Report struct {
	// Readings are those of the release's own period. A segment's are left out, unless they are findings.
	Readings []Reading `json:"readings,omitempty"`
	// Findings stop the release, unless a decision covers them.
	Findings []Reading `json:"findings,omitempty"`
	// Earlier are the findings of back-tested periods, which stop nothing.
	Earlier []Reading `json:"-"`
}

// run is one use of the checks.
type run struct {
	Input
	history  History
	valued   map[calendar.Period]bool // the new periods that have a level
	readings []Reading
}

// Run checks a determination. It returns the history for the next one, which is nil if all checks are off.
func Run(in Input) (Report, History) {
	if in.Settings.AllOff() {
		return Report{}, nil
	}
	r := &run{Input: in, history: in.History.clone(), valued: map[calendar.Period]bool{}}
	var last calendar.Date
	for _, v := range in.Result.Values {
		r.valued[v.Period], last = in.Released.Before(v.Period), max(last, v.Period.Last())
	}
	r.files()
	for _, sample := range in.Result.CheckData.Samples {
		r.sales(sample)
	}
	r.figures()
	if !in.Result.CheckData.LevelsFollow {
		r.levels()
	}
	r.history.trim(last)

	var report Report
	slices.SortStableFunc(r.readings, func(a, b Reading) int { return int(a.Period.Last() - b.Period.Last()) })
	for _, reading := range withoutRepeats(r.readings) {
		switch own := reading.Period == in.Own; {
		case own && reading.Unusual:
			report.Findings = append(report.Findings, reading)
			fallthrough
		case own:
			report.Readings = append(report.Readings, reading)
		default:
			report.Earlier = append(report.Earlier, reading)
		}
	}
	return report, r.history
}

// note keeps a reading if it is of interest.
func (r *run) note(reading Reading) {
	if reading.Unusual || reading.Period == r.Own && reading.Segment == "" && reading.Restates.IsZero() {
		r.readings = append(r.readings, reading.rounded())
	}
}

// judges reports whether a check is on, and a period is one to judge.
func (r *run) judges(check string, p calendar.Period) bool {
	return r.valued[p] && r.Settings.threshold(check) != 0
}

// withoutRepeats leaves out the readings that only repeat another of the same figure and period: the whole
// where it is one contributor, and the parts of something that is a finding itself.
func withoutRepeats(readings []Reading) (kept []Reading) {
	type subject struct {
		figure           string
		period, restates calendar.Period
	}
	wide := map[subject][]Reading{}
	for _, r := range readings {
		if s := (subject{r.Figure, r.Period, r.Restates}); r.Segment == "" && !r.part {
			wide[s] = append(wide[s], r)
		}
	}
	for _, r := range readings {
		if !slices.ContainsFunc(wide[subject{r.Figure, r.Period, r.Restates}], func(other Reading) bool {
			if r.Segment != "" || r.part {
				// A segment whose median is much further off than the whole's is the likely cause.
				further := r.Check == Medians && math.Abs(math.Log(r.Value/r.Usual)) > math.Abs(math.Log(other.Value/other.Usual))+0.5
				return r.Unusual && other.Unusual && other.Contributor == r.Contributor && !further
			}
			return r.Contributor == "" && other.Contributor != "" && other.Value == r.Value && (other.Unusual || !r.Unusual)
		}) {
			kept = append(kept, r)
		}
	}
	return kept
}
