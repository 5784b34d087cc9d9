// Package spar is the sale price appraisal ratio method. It follows the ratio of sale prices to the official appraisals of the same
// homes, which all have one valuation date. The appraisals stand for the homes' quality.
package spar

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/stats"
)

// Params name the columns of appraisals.
type Params struct {
	Appraisal    string        `json:"appraisal"              yaml:"appraisal"`
	Revaluations []Revaluation `json:"revaluations,omitempty" yaml:"revaluations"`
	OutlierLimit float64       `json:"outlier_limit"          yaml:"outlier_limit"`
	MinSales     int           `json:"min_sales"              yaml:"min_sales"`
}

// Revaluation brings another column of appraisals into force.
type Revaluation struct {
	From      calendar.Period `json:"from"      yaml:"from"`
	Appraisal string          `json:"appraisal" yaml:"appraisal"`
}

// Book is the method with its defaults.
var Book = periodic.Official(method.Book{
	Name:         "spar",
	Family:       "Quality-adjusted home prices",
	Revision:     1,
	NamesColumns: true,
	Params:       func(calendar.Frequency) any { return &Params{OutlierLimit: 4, MinSales: 30} },
	Carried:      []string{"revaluations", "outlier_limit", "min_sales"},
	New:          newIndex,
})

type index struct {
	*periodic.Chained[ratios]
	columns market.Fields
}

func (x index) Characteristics() market.Fields { return x.columns }

type estimator struct {
	Params
	valuations []Revaluation // the first from the start
}

func newIndex(c method.Config) (_ method.Method, err error) {
	e, x := &estimator{Params: *c.Params.(*Params)}, index{}
	e.valuations = append([]Revaluation{{Appraisal: e.Appraisal}}, e.Revaluations...)
	if e.Appraisal == "" {
		return nil, errors.New("appraisal is required: the name of the column that has each home's appraised value")
	}
	for i, v := range e.valuations {
		column, err := market.Characteristic(v.Appraisal, market.AnyNumber)
		switch frequency := c.Schedule.Frequency(); {
		case i > 0 && (v.Appraisal == "" || !frequency.Fits(v.From) || !e.valuations[i-1].From.Before(v.From)):
			return nil, fmt.Errorf("revaluation %d needs an appraisal, and as from a %s after that of any before it", i, frequency.Noun())
		case err != nil:
			return nil, fmt.Errorf("appraisal: %w", err)
		case slices.Contains(x.columns.Names(), v.Appraisal):
			return nil, fmt.Errorf("the revaluation of %s needs a column of its own: new values in %s would read as a change in prices", v.From, v.Appraisal)
		}
		x.columns = append(x.columns, column)
	}
	x.Chained, err = periodic.NewChained(c, e, periodic.ChainedOptions{MinSales: e.MinSales})
	return x, errors.Join(err, periodic.CheckOutlierLimit(e.OutlierLimit))
}

// inForce returns the place of the valuation that applies to a day.
func (e *estimator) inForce(day calendar.Date) (n int) {
	for n+1 < len(e.valuations) && e.valuations[n+1].From.First() <= day {
		n++
	}
	return n
}

func (e *estimator) Missing(sales *market.Sales) func(int) string {
	var appraisals []func(int) float64
	for _, v := range e.valuations {
		appraisals = append(appraisals, sales.Numbers(v.Appraisal))
	}
	return func(row int) string {
		if n := e.inForce(sales.Date.At(row)); !(appraisals[n](row) > 0) {
			return e.valuations[n].Appraisal
		}
		return ""
	}
}

// ratios has the figures of each period's link.
type ratios map[calendar.Period]linkFigures

type linkFigures struct {
	Appraisal string `json:"appraisal"`
	Earlier   ratio  `json:"earlier"`
	Own       ratio  `json:"own"`
}

// ratio is Σ price / Σ appraisal over one period's sales, without their outliers.
type ratio struct {
	Value    float64 `json:"ratio"`
	Sales    int     `json:"sales"` // with an appraisal
	Outliers int     `json:"outliers"`
}

func (e *estimator) ratio(c *periodic.Chain, p calendar.Period, column string) (r ratio, outliers []int32) {
	appraisal := c.Numbers(column)
	rows := slices.DeleteFunc(slices.Clone(c.Sold(p).Rows), func(row int32) bool { return !(appraisal(int(row)) > 0) })
	logs := make([]float64, len(rows))
	for n, row := range rows {
		logs[n] = math.Log(c.Price.At(int(row)) / appraisal(int(row)))
	}
	var prices, appraisals float64
	admits := stats.Inliers(slices.Clone(logs), e.OutlierLimit)
	for n, row := range rows {
		if admits(logs[n]) {
			prices, appraisals = prices+c.Price.At(int(row)), appraisals+appraisal(int(row))
		} else {
			outliers = append(outliers, row)
		}
	}
	return ratio{Value: prices / appraisals, Sales: len(rows), Outliers: len(outliers)}, outliers
}

// Estimate takes both ratios of a link from the column that is in force in the later period.
func (e *estimator) Estimate(c *periodic.Chain) (ratios, error) {
	all, table := ratios{}, method.Table{Title: "Ratios", Caption: "Sale prices over appraisals", Header: []string{"Period", "Appraisal", "Sales", "Outliers", "Ratio", "Ratio before"}}
	for n := c.New; n < len(c.Good); n++ {
		s, t := c.Good[n-1], c.Good[n]
		f := linkFigures{Appraisal: e.valuations[e.inForce(t.Last())].Appraisal}
		if f.Earlier = all[s].Own; all[s].Appraisal != f.Appraisal {
			f.Earlier, _ = e.ratio(c, s, f.Appraisal)
		}
		if revalued := e.inForce(s.Last()) != e.inForce(t.Last()); f.Earlier.Sales == 0 || revalued && f.Earlier.Sales < e.MinSales {
			return nil, fmt.Errorf("nothing links %s to %s, which has %d sales with a value in %s and needs %d", t, s, f.Earlier.Sales, f.Appraisal, e.MinSales)
		}
		var outliers []int32
		f.Own, outliers = e.ratio(c, t, f.Appraisal)
		all[t], c.Links[n] = f, periodic.Link{Change: math.Log(f.Own.Value / f.Earlier.Value), LeftOut: map[string][]int32{"outlier": outliers}}
		c.CheckMedian(f.Appraisal, t)
		table.Rows = append(table.Rows, []string{
			t.String(), f.Appraisal, strconv.Itoa(f.Own.Sales), strconv.Itoa(f.Own.Outliers), fmt.Sprintf("%.4f", f.Own.Value), fmt.Sprintf("%.4f", f.Earlier.Value),
		})
	}
	c.Result.Tables = []method.Table{table}
	return all, nil
}

func (e *estimator) Rules() (s method.Steps) {
	s.Add("Ratio", "A period's ratio is the sum of its sale prices over the sum of the same homes' appraisals, from the column %s.", e.Appraisal)
	s.Line("%s", periodic.OutlierRule("the logarithm of its own ratio", e.OutlierLimit))
	s.Add("Link", "The link is the period's ratio over that of the one before, both from the same appraisals.")
	for _, r := range e.Revaluations {
		s.Line("From %s they are those of the column %s.", r.From, r.Appraisal)
	}
	return s
}

func (*estimator) Explain(all ratios, p calendar.Period) (s method.Steps) {
	f := all[p]
	s.Add("Ratio", "Prices are %.6f times the values in %s, without %d outliers among %d sales.", f.Own.Value, f.Appraisal, f.Own.Outliers, f.Own.Sales)
	s.Line("In the period before they are %.6f times those, without %d outliers among %d.", f.Earlier.Value, f.Earlier.Outliers, f.Earlier.Sales)
	return s
}
