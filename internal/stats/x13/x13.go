// Package x13 adjusts a monthly series for seasons, as the Census Bureau's X-13ARIMA-SEATS does for
// the specification [Spec]:
//
//  1. The logarithms get an airline model by exact maximum likelihood, with a regressor for each
//     additive outlier and level shift that a stepwise search finds.
//  2. The series is cleared of those effects, and extended by a year of forecasts.
//  3. The passes B, C and D of X-11 split it into trend, season and irregular.
//
// The sources are the program's reference manual; Findley, Monsell, Bell, Otto and Chen (1998), "New
// capabilities and methods of the X-12-ARIMA seasonal-adjustment program"; and Ladiray and Quenneville
// (2001), "Seasonal Adjustment with the X-11 Method". Where the program departs from them this
// package follows the program, and a comment says so.
package x13

import (
	"errors"
	"math"
	"slices"
	"time"
)

// Spec is what this package computes, in the Census program's language.
const Spec = `transform{function=log}
arima{model=(0 1 1)(0 1 1)}
estimate{tol=1e-10 maxiter=5000}
outlier{types=(ao ls)}
forecast{maxlead=12}
x11{}`

const (
	year = 12
	// MinMonths is the length of the shortest series that can be adjusted.
	MinMonths = 3 * year
)

// Outcome names the way in which an adjustment ended. All but Adjusted are errors.
type Outcome string

// The outcomes.
const (
	Adjusted        Outcome = "adjusted"
	TooShort        Outcome = "too_short"         // under MinMonths
	Constant        Outcome = "constant"          // the model fits most months exactly, so there is no noise to measure
	NotConverged    Outcome = "not_converged"     // within maxIterations
	TooManyOutliers Outcome = "too_many_outliers" // over maxOutliers
	Erratic         Outcome = "erratic"           // a trend or a factor came out at or below zero
)

func (o Outcome) Error() string { return string(o) }

// Result is one adjustment.
type Result struct {
	Factors []float64 // table D10: the adjusted series is the series over these
	// The model is (1-B)(1-B¹²) ln y = (1-θB)(1-ΘB¹²) a, apart from the outliers.
	Theta, SeasonalTheta float64
	Variance             float64 // of a
	Outliers             []Outlier
	SeasonalFilter       string  // such as 3x5
	Henderson            int     // terms of the final trend filter
	MSR, ICRatio         float64 // by which those two were chosen
	// M7 is below 1 if the seasons can be told from their drift, and Q if the adjustment as a whole is sound.
	M7, Q float64
}

// Check returns the Outcome of a series that is not worth fitting, or another error if a value is
// not a positive number.
func Check(series []float64) error {
	switch {
	case slices.ContainsFunc(series, func(v float64) bool { return !(v > 0) || math.IsInf(v, 0) }):
		return errors.New("seasonal adjustment needs positive numbers")
	case len(series) < MinMonths:
		return TooShort
	case slices.Min(series) == slices.Max(series):
		return Constant
	}
	return nil
}

// Adjust finds the seasonal factors of a series that starts in the given month of the year. If it
// cannot, the error is that of [Check] or an [Outcome].
func Adjust(series []float64, first time.Month) (Result, error) {
	if err := Check(series); err != nil {
		return Result{}, err
	}
	logs := make([]float64, len(series))
	for t, v := range series {
		logs[t] = math.Log(v)
	}
	m := newModel(logs)
	if err := m.search(); err != nil {
		return Result{}, err
	}
	effects := m.effects()
	for t := range logs {
		logs[t] -= effects[t]
	}
	extended := m.extend(logs)
	for t := range extended {
		extended[t] = math.Exp(extended[t])
	}
	d := decompose(extended, len(series), int(first)-1)
	if d.erratic || slices.ContainsFunc(d.seasonal, func(v float64) bool { return !(v > 0) || math.IsInf(v, 0) }) {
		return Result{}, Erratic
	}
	r := Result{
		Factors: d.seasonal[:len(series)], Theta: m.theta[0], SeasonalTheta: m.theta[1], Variance: m.variance(), Outliers: m.found(),
		SeasonalFilter: d.filter.name, Henderson: d.terms, MSR: d.msr, ICRatio: d.icRatio,
	}
	r.M7, r.Q = d.quality(r.Outliers)
	return r, nil
}
