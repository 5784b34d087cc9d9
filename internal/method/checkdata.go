package method

import (
	"lintel/internal/calendar"
	"lintel/internal/market"
)

// CheckData is what a determination gives the checks before release to look at. They compare it with the
// index's own past. They look at the levels too.
type CheckData struct {
	Samples []Sample
	Figures []Figure // each series' in order of period
	// LevelsFollow spares the levels: they follow from figures that are checked, here or in another index.
	LevelsFollow bool
	// NoLevels has the series that are no levels, and are spared too. [Determine] sets it.
	NoLevels map[string]bool
}

// Sample is the sales behind some periods.
type Sample struct {
	market.Reconciled
	// From and To are the first and last periods whose sales are all among them.
	From, To calendar.Period
	// Restates is the earliest released period whose sales can still move a level, or zero if none can.
	Restates calendar.Period
	// Final says that they move only the new level, since no released one is restated.
	Final bool
	// Role says what the method did with a sale. Several goroutines call it.
	Role  func(row int) Role
	Pairs bool // the method pairs sales
}

// Role is what a method did with a sale.
type Role uint8

// The roles.
const (
	NotSelected Role = iota
	Excluded
	Eligible
	Paired   // eligible, and the second sale of a pair that was kept
	PairLost // eligible, and the second sale of a pair that was dropped
)

// Figure is a contributed value, as a period's level uses it, or the median of a column of its sales.
type Figure struct {
	Kind   FigureKind
	Series string // as the contributor names it
	Period calendar.Period
	Date   calendar.Date // of the observation
	Value  float64
}

// FigureKind says what a Figure's value is.
type FigureKind string

// The kinds of figure.
const (
	Growth    FigureKind = "growth"    // of a fund's NAV since the last one, as a factor and after any split
	Rate      FigureKind = "rate"      // in percent
	Yield     FigureKind = "yield"     // a dividend, as a share of the NAV before it
	Component FigureKind = "component" // the level of a contributed index
	Median    FigureKind = "median"    // of the size of a characteristic or an appraisal
)
