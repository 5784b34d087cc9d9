package seasonal

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method/seasonal/census"
	"lintel/internal/stats/x13"
)

// Report is what an adjustment chose.
type Report struct {
	Outcome x13.Outcome `json:"outcome"`
	// Program is the SHA-256 of the Census program, if it did the work.
	Program        string             `json:"census_program,omitempty"`
	Model          string             `json:"model,omitempty"`
	Parameters     map[string]float64 `json:"parameters,omitempty"`
	Outliers       []Outlier          `json:"outliers,omitempty"`
	SeasonalFilter string             `json:"seasonal_filter,omitempty"`
	TrendTerms     int                `json:"trend_terms,omitempty"`
	M7             float64            `json:"m7,omitempty"`
	Q              float64            `json:"q,omitempty"`
}

// Outlier is one regressor that the search added.
type Outlier struct {
	Month  calendar.Month `json:"month"`
	Type   string         `json:"type"` // AO or LS; from the Census program, TC too
	Effect float64        `json:"effect"`
	T      float64        `json:"t"`
}

// Adjusted reports whether the series was adjusted.
func (r Report) Adjusted() bool { return r.Outcome == x13.Adjusted }

func (r Report) String() string {
	if !r.Adjusted() {
		return fmt.Sprintf("Seasons are not taken out: %s.", r.Outcome)
	}
	return fmt.Sprintf("Seasons are taken out with the model %s, %d outliers and a %s filter. M7 is %.3f and Q %.2f.", r.Model, len(r.Outliers), r.SeasonalFilter, r.M7, r.Q)
}

func reportOf(result x13.Result, start calendar.Month) Report {
	r := Report{
		Outcome: x13.Adjusted, Model: "(0 1 1)(0 1 1)", SeasonalFilter: result.SeasonalFilter, TrendTerms: result.Henderson, M7: result.M7, Q: result.Q,
		Parameters: map[string]float64{"ma_1": result.Theta, "ma_12": result.SeasonalTheta, "variance": result.Variance},
	}
	for _, o := range result.Outliers {
		outlier := Outlier{Month: start + calendar.Month(o.At), Type: "AO", Effect: o.Effect, T: o.T}
		if o.Shift {
			outlier.Type = "LS"
		}
		r.Outliers = append(r.Outliers, outlier)
	}
	return r
}

// reportOfProgram reads the Census program's summary, in which an estimate is a line such as
//
//	AutoOutlier$LS2009.Mar: estimate, standard error, t
//	MA$Seasonal$12$12: likewise
func reportOfProgram(program census.Program, diagnostics map[string]string) Report {
	number := func(key string, field int) float64 { // What the program does not give is left out.
		if fields := strings.Fields(diagnostics[key]); field < len(fields) {
			if v, err := strconv.ParseFloat(fields[field], 64); err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
				return v
			}
		}
		return 0
	}
	r := Report{
		Outcome: x13.Adjusted, Program: program.SHA256, Model: diagnostics["arimamdl"], SeasonalFilter: diagnostics["sfmsr"],
		TrendTerms: int(number("finaltrendma", 0)), M7: number("f3.m07", 0), Q: number("f3.q", 0), Parameters: map[string]float64{},
	}
	for key := range diagnostics {
		switch parts := strings.Split(key, "$"); {
		case key == "variance$mle":
			r.Parameters["variance"] = number(key, 0)
		case len(parts) == 4 && (parts[0] == "AR" || parts[0] == "MA"):
			r.Parameters[strings.ToLower(parts[0])+"_"+strings.TrimLeft(parts[3], "0")] = number(key, 0)
		case len(parts) == 2 && parts[0] == "AutoOutlier" && len(parts[1]) > 2:
			if at, err := time.Parse("2006.Jan", parts[1][2:]); err == nil {
				r.Outliers = append(r.Outliers, Outlier{Month: calendar.DateOf(at).Month(), Type: parts[1][:2], Effect: number(key, 0), T: number(key, 2)})
			}
		}
	}
	slices.SortFunc(r.Outliers, func(a, b Outlier) int { return cmp.Or(cmp.Compare(a.Month, b.Month), cmp.Compare(a.Type, b.Type)) })
	return r
}
