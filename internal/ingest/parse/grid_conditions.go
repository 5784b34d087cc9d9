package parse

import (
	"errors"
	"slices"
	"strings"

	"lintel/internal/ingest/tabular"
)

// filteredGrid is the rows at the top of a grid that the mapping does not leave out.
type filteredGrid struct {
	whole *tabular.Grid
	rows  int
	// places has each one's row in the whole, and then the first row that has not been judged. It is nil if the mapping leaves none out.
	places []int
	taken  tabular.Vector
}

// column is [tabular.Grid.Column].
func (g *filteredGrid) column(scanned, position int) tabular.Vector {
	if g.places == nil {
		return g.whole.Column(scanned, position)
	}
	g.taken.Take(g.whole.Column(scanned, position), g.places[:g.rows])
	return g.taken
}

// passed returns how many rows of the whole come before one.
func (g *filteredGrid) passed(row int) int {
	if g.places == nil {
		return row
	}
	return g.places[row]
}

// gridTest reads a helper as whether its cells pass a test.
func gridTest(r *reader, title string, passes func(tabular.Cell) (bool, error)) *gridCells[bool] {
	column := &gridCells[bool]{source: r.layout.gridSource(r.layout.helper(title)), parse: passes}
	column.remember()
	return column
}

func passesAll(tests []*gridCells[bool], row int) bool {
	return !slices.ContainsFunc(tests, func(test *gridCells[bool]) bool { return !test.values[row] })
}

// gridFilter is filterOut for a grid.
type gridFilter struct {
	tests  []*gridCells[bool]
	grid   filteredGrid
	places []int
}

var errBlank = errors.New("the whole line may be blank, and is then no row")

func newGridFilter(r *reader) (f gridFilter) {
	for _, title := range r.layout.names[r.layout.helpersFrom():] {
		if _, only := r.mapping.Only[title]; !only && r.mapping.Except[title] == nil {
			continue
		}
		f.tests = append(f.tests, gridTest(r, title, func(cell tabular.Cell) (bool, error) {
			stays := r.mapping.leavesOut(title, cell) == ""
			if !stays && strings.TrimSpace(cell.String()) == "" {
				return false, errBlank
			}
			return stays, nil
		}))
	}
	return f
}

// apply stops at a row that is left out for as long as a receipt has room for it as an example.
func (f *gridFilter) apply(whole *tabular.Grid, receipt *Receipt) *filteredGrid {
	g := &f.grid
	if g.whole, g.rows, g.places = whole, whole.Rows, nil; f.tests == nil {
		return g
	}
	judged, places, wantsExamples := whole.Rows, f.places[:0], receipt.Excluded[filtered] < examplesPerReason
	for _, test := range f.tests {
		judged = test.read(g, judged, nil)
	}
	for row := 0; row < judged; row++ {
		if passesAll(f.tests, row) {
			places = append(places, row)
		} else if wantsExamples {
			judged = row
		}
	}
	g.rows, places = len(places), append(places, judged)
	f.places, g.places = places, places
	return g
}

// gridVAT is addVAT for a grid.
type gridVAT struct {
	factor float64
	tests  []*gridCells[bool]
	prices []*gridCells[float64]
}

func newGridVAT(r *reader) gridVAT {
	vat := gridVAT{factor: 1 + r.mapping.VAT.Percent/100}
	for title := range r.mapping.VAT.Where {
		vat.tests = append(vat.tests, gridTest(r, title, func(cell tabular.Cell) (bool, error) { return r.mapping.VAT.Where.lists(title, cell), nil }))
	}
	return vat
}

// add adds it to the prices that have been read, and returns how many rows it could judge.
func (v gridVAT) add(g *filteredGrid, rows int) int {
	for _, test := range v.tests {
		rows = test.read(g, rows, nil)
	}
	for row := 0; row < rows && v.tests != nil; row++ {
		if !passesAll(v.tests, row) {
			continue
		}
		for _, prices := range v.prices {
			prices.values[row] = scaled(prices.values[row], v.factor)
		}
	}
	return rows
}
