package hedonic

import (
	"fmt"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
)

// terms names the numbers of a fit, as its coefficients do.
func (p Params) terms() []string {
	terms := slices.Clone(p.Numeric)
	for _, name := range p.Log {
		terms = append(terms, "log "+name)
	}
	return terms
}

func (e *estimator) Rules() (s method.Steps) {
	terms := e.terms()
	for _, name := range e.Categories {
		terms = append(terms, "a dummy for each "+name)
	}
	s.Add("Fit", "Least squares relates the logarithm of the price to %s. A column that the others explain is dropped.", strings.Join(terms, ", "))
	s.Line("%s", periodic.OutlierRule("its residual", e.OutlierLimit))
	s.Add("Link", "%s", map[string]string{
		timeDummy:  "One fit of all periods has a dummy for each. The link is the difference of two periods' dummies.",
		rolling:    fmt.Sprintf("A fit of the last %d periods has a dummy for each. The link is the difference of the last two dummies.", e.Window),
		imputation: "Each period has a fit of its own. Two periods' fits both price the sales of each, and the link is the mean of the two changes: a Fisher index.",
		repricing:  "A fit of the year before prices the sales of two periods. The link is the difference of their mean residuals. The first year uses its own fit.",
	}[e.Estimator])
	if e.Estimator == imputation || e.Estimator == repricing {
		s.Line("A sale that is unlike all those of a fit, as in a new district, is not priced by it.")
	}
	return s
}

func (e *estimator) Explain(all figures, p calendar.Period) (s method.Steps) {
	link := all.Links[p]
	for _, at := range link.Fits {
		f := all.Fits[at]
		s.Add("Fit of "+f.Periods, "%d sales, without %d outliers, and %d columns. R² is %.4f, and the residuals have a deviation of %.4f.", f.Sales, f.Outliers, f.Columns, f.RSquared, f.Deviation)
		for _, term := range e.terms() {
			if _, kept := f.Coefficients[term]; kept {
				s.Line("The coefficient of %s is %s.", term, f.coefficient(term))
			} else {
				s.Line("%s is dropped, since the other columns explain it.", term)
			}
		}
	}
	if link.Unpriced > 0 {
		s.Line("%d sales could not be priced.", link.Unpriced)
	}
	return s
}
