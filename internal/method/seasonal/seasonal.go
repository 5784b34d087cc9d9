// Package seasonal adjusts the monthly methods' series, by the built-in X-13 or by the Census program.
package seasonal

import (
	"errors"
	"fmt"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/seasonal/census"
	"lintel/internal/stats/x13"
)

// Spec is a specification for the Census program. If it is empty, the built-in procedure is used.
type Spec string

// Check refuses a specification that cannot be run, or would have no effect.
func (s Spec) Check(adjusting bool) error {
	switch err := census.CheckSpec(string(s)); {
	case s == "":
		return nil
	case !adjusting:
		return errors.New("x13_spec needs seasonal_adjustment: true")
	case err != nil:
		return fmt.Errorf("x13_spec: %w", err)
	}
	return nil
}

// Rule states the procedure.
func (s Spec) Rule() string {
	if s == "" {
		return "Seasons are taken out by X-13, with an airline model of the logarithms, automatic outliers and X-11."
	}
	return fmt.Sprintf("Seasons are taken out by the Census Bureau's X-13ARIMA-SEATS, with the specification %s", s)
}

// Adjust returns a series adjusted. One that cannot be comes back as it is, and the report's outcome
// says why. A failure of the Census program is an error instead, since it may be the machine's.
func (s Spec) Adjust(start calendar.Month, series []float64) ([]float64, Report, error) {
	adjusted, report, err := slices.Clone(series), Report{}, x13.Check(series)
	switch {
	case err != nil:
	case s != "":
		return s.byProgram(start, series)
	default:
		var result x13.Result
		if result, err = x13.Adjust(series, start.OfYear()); err == nil {
			report = reportOf(result, start)
		}
		for t, factor := range result.Factors {
			adjusted[t] /= factor
		}
	}
	if outcome, named := errors.AsType[x13.Outcome](err); named {
		report.Outcome, err = outcome, nil
	}
	return adjusted, report, err
}

// ProgramFailure is an error of the Census program. Its cause may be the machine's, and not the series'.
type ProgramFailure struct{ error }

func (f ProgramFailure) Unwrap() error { return f.error }

func (s Spec) byProgram(start calendar.Month, series []float64) ([]float64, Report, error) {
	program, err := census.Find()
	if err != nil {
		return nil, Report{}, ProgramFailure{err}
	}
	out, err := program.Run(string(s), start, series)
	if err != nil {
		err = ProgramFailure{err}
	}
	return out.Adjusted, reportOfProgram(program, out.Diagnostics), err
}

const suffix = ".sa"

// WithAdjusted returns the series, and then an adjusted version of each.
func WithAdjusted(series []method.Series) []method.Series {
	all := slices.Clone(series)
	for _, s := range series {
		all = append(all, method.Series{ID: s.ID + suffix, Name: s.Name + ", seasonally adjusted", Adjusted: true})
	}
	return all
}

// AdjustedSeries are the adjusted versions of some series.
type AdjustedSeries struct {
	Values  []method.Value
	Reports map[string]Report
	Notes   []string
}

// hasGaps is the outcome for a series whose months do not follow one another.
const hasGaps x13.Outcome = "has_gaps"

// AdjustAll adjusts whole series, none of them empty.
func (s Spec) AdjustAll(all ...[]method.Value) (adjustedAll AdjustedSeries, err error) {
	adjustedAll.Reports = map[string]Report{}
	for _, series := range all {
		id, start := series[0].Series+suffix, series[0].Period.Month()
		levels, report := make([]float64, len(series)), Report{Outcome: hasGaps}
		for t, v := range series {
			levels[t] = v.Level
		}
		if int(series[len(series)-1].Period.Month()-start) < len(series) {
			if levels, report, err = s.Adjust(start, levels); err != nil {
				return adjustedAll, fmt.Errorf("adjusting %s: %w", series[0].Series, err)
			}
		}
		if adjustedAll.Reports[id] = report; !report.Adjusted() {
			adjustedAll.Notes = append(adjustedAll.Notes, fmt.Sprintf("%s is not adjusted: %s", id, report.Outcome))
		}
		for t, v := range series {
			if v.Series, v.Level = id, levels[t]; v.Status == "" && !report.Adjusted() {
				v.Status = method.Unadjusted
			}
			adjustedAll.Values = append(adjustedAll.Values, v)
		}
	}
	return adjustedAll, nil
}
