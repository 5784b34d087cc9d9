package hedonic

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

// figures are a release's fits and links.
type figures struct {
	Fits  []fitFigures                    `json:"fits"`
	Links map[calendar.Period]linkFigures `json:"links"`
}

type fitFigures struct {
	Periods   string  `json:"periods"`
	Sales     int     `json:"sales"` // without the outliers
	Outliers  int     `json:"outliers"`
	Columns   int     `json:"columns"` // that are kept
	RSquared  float64 `json:"r_squared"`
	Deviation float64 `json:"residual_deviation"`
	// Coefficients are those of the kept columns. A category's levels are measured from the one that is dropped.
	Coefficients map[string]float64 `json:"coefficients"`
	Dropped      []string           `json:"dropped,omitempty"`
}

type linkFigures struct {
	Fits     []int `json:"fits"`     // their places
	Outliers int   `json:"outliers"` // among the period's own sales
	Unpriced int   `json:"unpriced"`
}

func rounded(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 8, 64), 64)
	return v
}

func (r *run) describe(f *fit) fitFigures {
	d := fitFigures{
		Periods: f.span(), Sales: f.sales, Columns: f.rank, RSquared: rounded(f.explains), Deviation: rounded(math.Sqrt(f.variance)), Coefficients: map[string]float64{},
	}
	names, shift := slices.Clip(r.columns), 0.0
	for n, b := range f.blocks {
		if d.Outliers += len(f.outliers[n]); f.dummy(n) != noDummy {
			names = append(names, "period="+b.period.String())
		}
	}
	for _, j := range f.kept {
		d.Coefficients[names[j]] = rounded(-f.price.weights[j])
	}
	for j, n := range r.numbers {
		shift += f.price.weights[j] * n.shift
	}
	for g, name := range r.groups {
		if f.counts[g] > 0 {
			d.Coefficients[name] = rounded(f.price.constants[g] + shift)
		}
	}
	for _, dropped := range f.dropped {
		d.Dropped = append(d.Dropped, names[dropped.column])
	}
	return d
}

// tables sets the links and the fits out for a back-test's report.
func (r *run) tables() []method.Table {
	const shown = 200 // coefficients
	percent := func(v float64) string { return fmt.Sprintf("%.2f%%", 100*v) }
	byLink := method.Table{Title: "Links", Caption: "Each period's change, and its sales", Header: []string{"Period", "Change", "Standard error", "Usable sales", "Outliers", "Unpriced"}}
	for n := r.chain.New; n < len(r.chain.Good); n++ {
		p, link := r.chain.Good[n], r.chain.Links[n]
		byLink.Rows = append(byLink.Rows, []string{
			p.String(), percent(math.Expm1(link.Change)), percent(link.Error),
			strconv.Itoa(len(r.chain.Sold(p).Rows)), strconv.Itoa(r.figures.Links[p].Outliers), strconv.Itoa(r.figures.Links[p].Unpriced),
		})
	}
	names := slices.Concat(r.columns[1:], r.groups)
	byFit := method.Table{Title: "Fits", Caption: "Each fit and its coefficients; a dash is a column that is dropped"}
	if len(names) > shown {
		byFit.Caption += fmt.Sprintf(". These are the first %d of %d; --json gives them all", shown, len(names))
		names = names[:shown]
	}
	byFit.Header = append([]string{"Periods", "Sales", "Outliers", "R²", "Residual deviation"}, names...)
	for _, f := range r.figures.Fits {
		row := []string{f.Periods, strconv.Itoa(f.Sales), strconv.Itoa(f.Outliers), fmt.Sprintf("%.3f", f.RSquared), percent(f.Deviation)}
		for _, name := range names {
			row = append(row, f.coefficient(name))
		}
		byFit.Rows = append(byFit.Rows, row)
	}
	return []method.Table{byLink, byFit}
}

func (f fitFigures) coefficient(name string) string {
	if v, kept := f.Coefficients[name]; kept {
		return strconv.FormatFloat(v, 'g', 4, 64)
	}
	return "–"
}
