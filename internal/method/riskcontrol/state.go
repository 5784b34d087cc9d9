package riskcontrol

import (
	"encoding/json"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

const stateFormat = 1

// state is what a release fixes. The next return starts from its NAV, imputed or not, which is why
// a late NAV loses no return.
type state struct {
	Format    int                       `json:"format"`
	Date      calendar.Date             `json:"date"`
	Level     float64                   `json:"level"`
	Exposure  float64                   `json:"exposure"`
	NAV       market.Point              `json:"nav"`
	Rate      market.Point              `json:"rate"`
	Imputed   int                       `json:"imputed"`          // NAVs in a row, up to Date
	Returns   []float64                 `json:"returns"`          // the latest logarithmic ones, oldest first
	Dividends map[calendar.Date]float64 `json:"dividends"`        // those counted, gross, by ex-date
	Splits    map[calendar.Date]float64 `json:"splits,omitempty"` // likewise
}

func newState() *state { return &state{Splits: map[calendar.Date]float64{}} } // A stored state may have no splits.

func decodeState(data json.RawMessage) (*state, error) {
	st := newState()
	return st, method.DecodeState(data, stateFormat, st)
}
