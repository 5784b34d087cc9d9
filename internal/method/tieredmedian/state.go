package tieredmedian

import (
	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/method/seasonal"
	"lintel/internal/stats"
)

const stateFormat = 1

// state is all that the releases have fixed. Its lists run from the base, and only ever grow.
type state struct {
	Format    int                 `json:"format"`
	Base      calendar.Month      `json:"base"`
	Months    []month             `json:"months"`
	Cells     map[string]*history `json:"cells"` // those that have had a sale, by name
	Chain     []float64           `json:"chain"` // Fisher's, before the filter
	Composite []method.Value      `json:"composite"`
}

type month struct {
	Fences *fences        `json:"fences,omitempty"` // its own, before the mean over a year
	Kept   map[string]int `json:"kept"`             // by category
}

// history is one cell's medians.
type history struct {
	Raw      []float64 `json:"raw"`
	Adjusted []float64 `json:"adjusted"`
}

func (s *state) next() calendar.Month { return s.Base + calendar.Month(len(s.Months)) }

// yearTo returns the twelve months that end with the given one, or those that there are.
func (s *state) yearTo(t int) []month { return s.Months[max(t-11, 0) : t+1] }

// report accounts for every sale: it is dropped, or in one of the months.
type report struct {
	Sales   int            `json:"sales"`
	Dropped map[string]int `json:"dropped"`
	Months  []*monthReport `json:"months"`
	// These are the last month's fits, by series.
	Seasonal map[string]seasonal.Report  `json:"seasonal_adjustment,omitempty"`
	Kalman   map[string]stats.LocalLevel `json:"kalman"`
}

type monthReport struct {
	Period   calendar.Month     `json:"period"`
	Kept     map[string]int     `json:"kept"`
	Excluded map[string]int     `json:"excluded"`
	Fences   fences             `json:"fences"`
	Medians  map[string]float64 `json:"medians"` // of the cells that have a sale
	Adjusted map[string]float64 `json:"adjusted_medians"`
	Link     float64            `json:"link,omitempty"`
	Imputed  float64            `json:"imputed_share,omitempty"`
}
